"""An estimated offspring distribution, with its uncertainty and how it was obtained."""

from dataclasses import dataclass, field, fields
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

import gwlib
from gwlib.checks import probability
from gwlib.errors import InputError
from gwlib.inference.families import family_shape
from gwlib.inference.likelihood import Likelihood
from gwlib.inference.profile import Profile
from gwlib.inference.shapes import SquareRoots
from gwlib.inference.summary import Summary

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure


@dataclass(frozen=True, eq=False, repr=False)
class Fit:
    """What `estimate` returns.

    Attributes
    ----------
    method, family
        As given to `estimate`. A family of None is free-form.
    theta
        ``theta[j]`` is the estimated probability of j children: the posterior mean, or the
        maximum. For an untruncated family the last entry holds the whole remaining tail.
    mean
        The mean number of children.
    parameters
        The family's parameters by name, and "p" if it was estimated. From a posterior they are
        means, except for the dispersion, whose long tail makes the median the better summary.
    log_likelihood
        At ``theta``; for a family's posterior, at ``parameters``.
    aic
        Akaike's criterion, always from the maximum of the likelihood; lower is better. None for a
        free-form posterior and for the paper's methods, which do not find that maximum.
    settings
        The arguments as used, with the seed that repeats the fit.
    diagnostics
        Figures on convergence, which depend on the method.
    warnings
        Reasons to read the fit with care.
    parameter_draws
        Posterior draws of each of ``parameters``.
    version
        The version of gwlib that made the fit.
    """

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
    summary: Summary
    free_form_draws: np.ndarray | None = None  # a family's are made from its parameters' draws
    parameter_draws: dict[str, np.ndarray] = field(default_factory=dict)
    version: str = gwlib.__version__

    def __repr__(self) -> str:
        named = "".join(f", {name}={value:.4g}" for name, value in self.parameters.items())
        mean = "" if "mean" in self.parameters else f", mean={self.mean:.4g}"
        return f"Fit(method={self.method!r}, family={self.family!r}{mean}{named})"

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

    def to_frame(self, level: float = 0.9) -> "pd.DataFrame":
        """A table of offspring, estimate, lower and upper. Ends are NaN without intervals."""
        import pandas as pd

        lower, upper = self.interval(level) if self.has_intervals else (np.nan, np.nan)
        offspring = np.arange(self.theta.size)
        return pd.DataFrame(
            {"offspring": offspring, "estimate": self.theta, "lower": lower, "upper": upper}
        )

    def plot(self, **options: Any) -> "Figure":
        """Draw theta with its intervals."""
        from gwlib.io.plot import plot_fit

        return plot_fit(self, **options)

    def save(self, path: str | Path) -> None:
        """Write a JSON file that `load_fit` reads back."""
        from gwlib.io.fits import save_fit

        save_fit(self, path)

    def _repr_html_(self) -> str:
        from gwlib.io.display import fit_html

        return fit_html(self)

    def to_dict(self) -> dict[str, Any]:
        """Every field, as plain lists, numbers and strings."""
        return {item.name: plain(getattr(self, item.name)) for item in fields(self)}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Fit":
        """The inverse of `to_dict`."""
        draws = values["free_form_draws"]
        rebuilt: dict[str, Any] = {
            "theta": np.array(values["theta"], dtype=float),
            "warnings": tuple(values["warnings"]),
            "summary": Summary.from_dict(values["summary"]),
            "free_form_draws": None if draws is None else np.array(draws, dtype=float),
            "parameter_draws": {k: np.array(v) for k, v in values["parameter_draws"].items()},
        }
        return cls(**{item.name: values[item.name] for item in fields(cls)} | rebuilt)

    @cached_property
    def _likelihood(self) -> Likelihood:
        least, most = self.settings["min_offspring"], self.theta.size - 1
        if self.family is None:
            return Likelihood(self.summary, SquareRoots(least, most))
        truncated = self.settings["max_offspring"] is not None
        return Likelihood(self.summary, family_shape(self.family, least, most, truncated))

    @cached_property
    def _profiles(self) -> dict[tuple[str, float], Any]:
        return {}

    def _profiled(self, which: str, level: float) -> Any:
        if not self.has_intervals:
            raise InputError(f"method {self.method!r} has no intervals; use 'posterior' or 'mle'")
        key = which, probability("level", level, one_allowed=False)
        if key not in self._profiles:
            best = self._likelihood.coordinates(self.parameters)[0]
            if self.family is None:
                best = np.concatenate([np.sqrt(self.theta[self.settings["min_offspring"] :]), best])
            with np.errstate(all="ignore"):
                self._profiles[key] = getattr(Profile(self._likelihood, best, level), which)()
        return self._profiles[key]


def _tails(level: float) -> list[float]:
    level = probability("level", level, one_allowed=False)
    return [(1 - level) / 2, (1 + level) / 2]


def equal_tails(draws: np.ndarray, level: float) -> tuple[float, float]:
    low, high = np.quantile(draws, _tails(level))
    return float(low), float(high)


def plain(value: Any) -> Any:
    if isinstance(value, Summary):
        return value.to_dict()
    if isinstance(value, dict):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, tuple | list):
        return [plain(item) for item in value]
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
