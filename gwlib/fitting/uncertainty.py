"""What an estimator found, and the intervals and risks that follow from it."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from gwlib import __version__
from gwlib.checks import probability
from gwlib.errors import InputError
from gwlib.fitting.risk import measures
from gwlib.inference import FAMILIES
from gwlib.inference.evidence import Evidence
from gwlib.inference.free_form import SquareRoots
from gwlib.inference.likelihood import Likelihood
from gwlib.inference.profile import Profile
from gwlib.inference.shapes import Draw


@dataclass(frozen=True, eq=False, repr=False)
class Estimate:
    """The numbers of a `Fit`. See there for the attributes."""

    method: str
    family: str | None
    theta: np.ndarray
    mean: float
    parameters: dict[str, float]
    log_likelihood: float
    aic: float | None
    settings: dict[str, Any]
    diagnostics: dict[str, Any]
    warnings: tuple[str, ...]
    summary: Evidence
    free_form_draws: np.ndarray | None = None  # a family's are made from its parameters' draws
    parameter_draws: dict[str, np.ndarray] = field(default_factory=dict)
    version: str = __version__

    @property
    def has_intervals(self) -> bool:
        """False for the paper's methods, which give only an estimate."""
        return self.method in ("posterior", "mle")

    @cached_property
    def draws(self) -> np.ndarray | None:
        """Posterior draws of theta, one a row. None for the other methods."""
        if self.method != "posterior" or self.family is None:
            return self.free_form_draws
        return self._likelihood.theta(self._likelihood.coordinates(self.parameter_draws))

    def interval(self, level: float = 0.9) -> np.ndarray:
        """The lower and upper ends for each entry of theta, with shape (2, W + 1).

        A posterior's intervals have equal tails. Those of "mle" are by profile likelihood.
        """
        if self.draws is not None:
            return np.quantile(self.draws, _tails(level), axis=0)
        low, high = self._profiled("of_theta", level)
        return np.array([np.minimum(low, self.theta), np.maximum(high, self.theta)])

    def mean_interval(self, level: float = 0.9) -> tuple[float, float]:
        """The interval for the mean number of children."""
        if self.method != "posterior":
            return self._profiled("of_mean", level)
        if self.free_form_draws is not None:
            return equal_tails(self.free_form_draws @ np.arange(self.theta.size), level)
        points = self._likelihood.coordinates(self.parameter_draws)
        return equal_tails(self._likelihood.mean(points), level)

    def parameter_intervals(self, level: float = 0.9) -> dict[str, tuple[float, float]]:
        """The interval for each of ``parameters``. An end that the data leave open is infinite."""
        if self.method != "posterior":
            return dict(self._profiled("of_parameters", level))
        return {name: equal_tails(draws, level) for name, draws in self.parameter_draws.items()}

    def risk(self, size: int = 100, seeds: int = 1) -> dict[str, float]:
        """What the fit implies for a new chain from so many seeds.

        "extinction" is the chance that it dies out, and "passes_size" that it grows past ``size``
        members, seeds included; ``size`` may be up to 1,000. "share_80" is the least share of
        individuals who have 80% of the children. From a posterior, each is a mean over draws.
        """
        return {name: float(found.mean()) for name, found in self._risks(size, seeds).items()}

    def risk_intervals(
        self, level: float = 0.9, size: int = 100, seeds: int = 1
    ) -> dict[str, tuple[float, float]]:
        """The interval for each entry of `risk`."""
        if self.method == "posterior":
            return {
                name: equal_tails(found, level) for name, found in self._risks(size, seeds).items()
            }
        return {
            name: self._profiled(
                "of_measure", level, measure, name == "share_80", key=(name, size, seeds)
            )
            for name, measure in measures(size, seeds).items()
        }

    def _risks(self, size: int, seeds: int) -> dict[str, np.ndarray]:
        chosen = measures(size, seeds)
        if (key := ("risks", size, seeds)) not in self._profiles:
            shape, count = self._likelihood.shape, 1 if self.draws is None else len(self.draws)
            draws = self._draws_at(np.arange(0, count, 1 + count // 1500))
            points = np.array([draw.point for draw in draws])
            with np.errstate(all="ignore"):
                self._profiles[key] = {name: one(shape, points)[0] for name, one in chosen.items()}
        return self._profiles[key]

    def likely(self, count: int, random: np.random.Generator) -> list[Draw]:
        """So many of a posterior's draws, or else the one estimate."""
        return self._draws_at(
            () if self.draws is None else random.integers(len(self.draws), size=count)
        )

    def _draws_at(self, places: Any) -> list[Draw]:
        chosen = [(self.theta, self.parameters)]
        if self.draws is not None:
            chosen = [
                (self.draws[i], {name: draws[i] for name, draws in self.parameter_draws.items()})
                for i in places
            ]
        shape = self._likelihood.shape
        return [Draw(shape, shape.point_of(t, named), t, named.get("p")) for t, named in chosen]

    @cached_property
    def _likelihood(self) -> Likelihood:
        least, most = self.settings["min_offspring"], self.theta.size - 1
        if self.family is None:
            return Likelihood(self.summary, SquareRoots(least, most))
        cut = self.settings["max_offspring"] is not None
        return Likelihood(self.summary, FAMILIES[self.family](least, most, cut))

    @cached_property
    def _profiles(self) -> dict[tuple[Any, ...], Any]:
        """What has been worked out so far."""
        return {}

    def _profiled(self, which: str, level: float, *arguments: Any, key: Any = None) -> Any:
        if not self.has_intervals:
            raise InputError(f"method {self.method!r} has no intervals; use 'posterior' or 'mle'")
        level, known = probability("level", level, one_allowed=False), self._profiles
        with np.errstate(all="ignore"):
            if (level,) not in known:
                best = self._likelihood.point_of(self.theta, self.parameters)
                known[level,] = Profile(self._likelihood, best, level)
            if (which, level, key) not in known:
                known[which, level, key] = getattr(known[level,], which)(*arguments)
        return known[which, level, key]


def _tails(level: float) -> list[float]:
    level = probability("level", level, one_allowed=False)
    return [(1 - level) / 2, (1 + level) / 2]


def equal_tails(draws: np.ndarray, level: float) -> tuple[float, float]:
    low, high = np.quantile(draws, _tails(level))
    return float(low), float(high)
