"""Parametric families. Limits on the number of children cut a family and rescale the rest."""

import numpy as np
from scipy.special import gammaln

from gwlib.inference.recursion import Evaluation, evaluate
from gwlib.inference.shapes import Parameter, Shape
from gwlib.inference.summary import Summary

FAMILIES = ("poisson", "negbin", "geometric", "binomial", "zipf")
UNBOUNDED_FAMILIES = FAMILIES[:3]


class NegativeBinomial(Shape):
    """Variance mean + mean² / dispersion. Geometric is dispersion 1; Poisson is its limit."""

    def __init__(self, family: str, least: int, most: int) -> None:
        super().__init__(least, most)
        self.family = family
        self.parameters = (Parameter("rate" if family == "poisson" else "mean", "log"),)
        if family == "negbin":
            self.parameters += (Parameter("dispersion", "log", -18.0, 18.0),)

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        mean, spread = self._mean_and_spread(points)
        log_zero = -mean if self.family == "poisson" else -np.log1p(spread * mean) / spread
        before = self.children[:-1]
        log_ratios = np.log(mean * (1 + before * spread) / ((1 + spread * mean) * (before + 1)))
        return np.cumsum(np.concatenate([log_zero, log_ratios], axis=1), axis=1)[:, self.least :]

    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        mean, spread = self._mean_and_spread(points)
        children = self.children[self.least :]
        by_mean = (score @ children)[:, None] / (1 + spread * mean)
        rising = np.cumsum(self.children * spread / (1 + self.children * spread), axis=1)
        rising = np.concatenate([np.zeros_like(mean), rising[:, :-1]], axis=1)[:, self.least :]
        by_dispersion = spread * mean * by_mean - np.sum(score * rising, axis=1, keepdims=True)
        return np.concatenate([by_mean, by_dispersion], axis=1)[:, : self.size]

    def _mean_and_spread(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        mean = np.exp(points[:, :1])
        if self.family == "negbin":
            return mean, np.exp(-points[:, 1:2])
        return mean, np.full_like(mean, self.family == "geometric")


class Untruncated(NegativeBinomial):
    """The same on all of 0, 1, 2, ..., by its generating function. ``most`` limits only display."""

    def theta(self, points: np.ndarray) -> np.ndarray:
        masses = np.exp(self.log_weights(points))
        masses[:, -1] = np.maximum(1 - masses[:, :-1].sum(axis=1), masses[:, -1])
        return masses

    def mean(self, points: np.ndarray) -> np.ndarray:
        return np.exp(points[:, 0])

    def evaluate(
        self, summary: Summary, points: np.ndarray, log_miss: np.ndarray | None
    ) -> Evaluation:
        mean, spread = self._mean_and_spread(points)
        laws = np.concatenate([mean, spread], axis=1)
        value, score, miss_score = evaluate(summary, laws, log_miss, closed=True)
        # The k-th derivative also has the factors mean * (1 + i * spread) for i below k.
        exceeding = np.cumsum(summary.histogram()[:0:-1], dtype=float)[::-1]
        steps = np.arange(exceeding.size) * spread
        value += exceeding.sum() * points[:, 0] + np.log1p(steps) @ exceeding
        score[:, 0] += exceeding.sum()
        score[:, 1] = -score[:, 1] - (steps / (1 + steps)) @ exceeding
        return Evaluation(value, score[:, : self.size], miss_score)


class Binomial(Shape):
    """Successes in ``most`` trials."""

    parameters = (Parameter("probability", "odds"),)

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        children = self.children[self.least :]
        return points * children - gammaln(children + 1) - gammaln(self.most - children + 1)

    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        return score @ self.children[self.least :, None]


class Zipf(Shape):
    """Mass proportional to j ** -exponent from 1 up, and a free mass at 0 if that is allowed."""

    def __init__(self, least: int, most: int) -> None:
        super().__init__(least, most)
        self.parameters = (Parameter("exponent", "linear", -40.0, 40.0),)
        if least == 0:
            self.parameters += (Parameter("zero", "odds"),)
        self._logs = np.log(self.children[max(least, 1) :])

    def log_weights(self, points: np.ndarray) -> np.ndarray:
        tail = -points[:, :1] * self._logs
        tail -= np.logaddexp.reduce(tail, axis=1, keepdims=True)
        return np.concatenate([points[:, 1:], tail], axis=1)

    def pull_back(self, points: np.ndarray, score: np.ndarray) -> np.ndarray:
        free = self.size - 1
        mean_log = np.exp(self.log_weights(points)[:, free:]) @ self._logs
        by_exponent = np.sum(score[:, free:] * (mean_log[:, None] - self._logs), axis=1)
        return np.column_stack([by_exponent, score[:, :free]])


def family_shape(family: str, least: int, most: int, truncated: bool) -> Shape:
    if family == "binomial":
        return Binomial(least, most)
    if family == "zipf":
        return Zipf(least, most)
    return (NegativeBinomial if truncated else Untruncated)(family, least, most)
