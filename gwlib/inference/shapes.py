"""Coordinates for offspring distributions. Every method takes a batch: one point a row."""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit, softmax

from gwlib.inference.recursion import Evaluation, evaluate
from gwlib.inference.summary import Summary

# Stands in for a zero mass where the slope at zero is wanted.
TINY = 1e-150


class Parameter(NamedTuple):
    """A named quantity whose coordinate is its log, its log odds or itself."""

    name: str
    scale: str
    lowest: float = -25.0
    highest: float = 25.0

    def value(self, coordinate: np.ndarray) -> np.ndarray:
        return {"log": np.exp, "odds": expit, "linear": np.asarray}[self.scale](coordinate)

    def coordinate(self, value: np.ndarray | float) -> np.ndarray:
        with np.errstate(divide="ignore"):
            raw = {"log": np.log, "odds": logit, "linear": np.asarray}[self.scale](value)
        return np.clip(raw, self.lowest, self.highest)


class Shape(ABC):
    """A set of distributions on ``least`` to ``most`` children."""

    parameters: tuple[Parameter, ...] = ()

    def __init__(self, least: int, most: int) -> None:
        self.least, self.most = least, most
        self.children = np.arange(most + 1.0)

    @property
    def size(self) -> int:
        return len(self.parameters)

    @abstractmethod
    def log_weights(self, points: np.ndarray) -> np.ndarray:
        """Log masses of least..most children, up to a constant."""

    @abstractmethod
    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        """Turn a gradient in the log weights into one in the coordinates."""

    def theta(self, points: np.ndarray) -> np.ndarray:
        return softmax(self._padded(points), axis=1)

    def mean(self, points: np.ndarray) -> np.ndarray:
        return self.theta(points) @ self.children

    def evaluate(
        self, summary: Summary, points: np.ndarray, log_miss: np.ndarray | None
    ) -> Evaluation:
        value, score, miss_score = evaluate(summary, self._padded(points), log_miss)
        return Evaluation(value, self.pull_back(points, score[:, self.least :]), miss_score)

    def _padded(self, points: np.ndarray) -> np.ndarray:
        padded = np.full((len(points), self.most + 1), -np.inf)
        padded[:, self.least :] = self.log_weights(points)
        return padded


class LogRatios(Shape):
    """Any positive distribution, as log(theta[j] / theta[least]). The posterior's coordinates."""

    @property
    def size(self) -> int:
        return self.most - self.least

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        return np.concatenate([np.zeros((len(points), 1)), points], axis=1)

    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        return score[:, 1:]


class SquareRoots(Shape):
    """Any distribution, as the square roots of its masses. The coordinates for maximising.

    A zero mass is an ordinary point here, so a maximum on the simplex's boundary is reached as
    quickly as any other, where log ratios would run off to infinity.
    """

    @property
    def size(self) -> int:
        return self.most - self.least + 1

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        return np.log(points * points + TINY)

    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        return 2 * points * score / (points * points + TINY)
