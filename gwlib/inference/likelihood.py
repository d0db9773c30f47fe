"""The log-likelihood of a sample, as a function of theta or of a model's coordinates."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, log_expit, xlog1py, xlogy

from gwlib.checks import one_of
from gwlib.errors import InputError
from gwlib.inference.recursion import evaluate
from gwlib.inference.shapes import TINY, Parameter, Shape
from gwlib.inference.summary import Summary, summarise
from gwlib.model.offspring import as_distribution
from gwlib.model.sample import OffspringCounts, Sample


def log_likelihood(
    sample: Sample | OffspringCounts, theta: ArrayLike, method: str = "recursion"
) -> float:
    """The paper's log P(S | theta).

    With f the generating function of theta and q[l] the probability that nobody is observed in
    the subtree of a node at depth l, P(S | theta) is the product of p for each observed node,
    1 - p for each other node of the sample, f^(k)(q[l+1]) for each node above the depth limit
    with k sampled children, and q[0] for each tree that was missed. If the number of trees is
    unknown, each tree's probability is divided by 1 - q[0] instead.

    As in the paper, a sample whose branches can be swapped is counted once for each swap, which
    adds a constant. For a histogram the result is the sum of log theta[j] over individuals.

    Parameters
    ----------
    sample
        The sample, which must know its p, or a histogram of complete counts.
    theta
        ``theta[j]`` is the probability of j children.
    method
        "recursion", in time linear in the sample, or the paper's "enumeration" of all trees.

    Returns
    -------
    float
        Minus infinity if theta cannot produce the sample.
    """
    if one_of("method", method, ("recursion", "enumeration")) == "recursion":
        return log_likelihood_of(_with_known_p(sample), as_distribution(theta))
    from gwlib.paper.exact import log_likelihood_by_enumeration

    if not isinstance(sample, Sample):
        raise InputError(f"enumeration needs a gwlib.Sample, not {type(sample).__name__}")
    return log_likelihood_by_enumeration(sample, theta)


def log_likelihood_gradient(sample: Sample | OffspringCounts, theta: ArrayLike) -> np.ndarray:
    """The analytic gradient of `log_likelihood` on the simplex.

    Parameters
    ----------
    sample, theta
        As for `log_likelihood`. The sample must be possible under theta.

    Returns
    -------
    numpy.ndarray
        Entry j is the slope as theta moves straight towards "always j children". The slope along
        any change d that sums to 0 is ``gradient @ d``. At a maximum the entries are 0 where
        theta is positive, and at most 0 elsewhere.
    """
    summary, masses = _with_known_p(sample), as_distribution(theta)
    if log_likelihood_of(summary, masses) == -np.inf:
        raise InputError("theta cannot produce this sample, so there is no gradient")
    return simplex_slopes(summary, masses)


def log_likelihood_of(summary: Summary, theta: np.ndarray, p: float | None = None) -> float:
    """The log-likelihood of a summary. ``p`` is for a summary that has none."""
    with np.errstate(divide="ignore"):
        value = float(evaluate(summary, np.log(theta)[None], _log_miss(p, 1)).value[0])
    if p is not None and summary.observed is not None:
        value += float(xlogy(summary.observed, p) + xlog1py(summary.nodes - summary.observed, -p))
    # Not finite only if theta rules the sample out, which conditioning can turn into 0 / 0.
    return value + summary.log_marks if np.isfinite(value) else -np.inf


def simplex_slopes(summary: Summary, theta: np.ndarray, p: float | None = None) -> np.ndarray:
    lifted = np.maximum(theta, TINY)
    with np.errstate(divide="ignore"):
        exact, nearby = evaluate(summary, np.log([theta, lifted]), _log_miss(p, 2)).score
    return np.where(theta >= TINY, exact, nearby) / lifted


def _log_miss(p: float | None, laws: int) -> np.ndarray | None:
    return None if p is None else np.full(laws, np.log1p(-p))


def _with_known_p(sample: Sample | OffspringCounts) -> Summary:
    summary = summarise(sample)
    if summary.p is None:
        raise InputError("the likelihood needs p; give it to the Sample")
    return summary


class Likelihood:
    """The log-likelihood over a shape's coordinates, followed by the log odds of an unknown p."""

    def __init__(self, summary: Summary, shape: Shape) -> None:
        self.summary, self.shape = summary, shape
        unknown = (Parameter("p", "odds"),) if summary.p is None else ()
        self.size = shape.size + len(unknown)
        named = shape.parameters + unknown
        self.parameters = dict(enumerate(named, start=self.size - len(named)))  # by coordinate
        self.lowest, self.highest = np.full(self.size, -np.inf), np.full(self.size, np.inf)
        for index, parameter in self.parameters.items():
            self.lowest[index], self.highest[index] = parameter.lowest, parameter.highest

    def __call__(self, points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The value and the gradient at each row of ``points``."""
        summary = self.summary
        if summary.p is not None:
            value, gradient, _ = self.shape.evaluate(summary, points, None)
            return value + summary.log_marks, gradient
        odds, observed = points[:, -1], summary.observed or 0
        p, log_miss = expit(odds), log_expit(-odds)
        value, gradient, miss_score = self.shape.evaluate(summary, points[:, :-1], log_miss)
        value += observed * log_expit(odds) + (summary.nodes - observed) * log_miss
        by_odds = observed - (summary.nodes + miss_score) * p
        return value, np.column_stack([gradient, by_odds])

    def theta(self, points: np.ndarray) -> np.ndarray:
        return self.shape.theta(points[:, : self.shape.size])

    def mean(self, points: np.ndarray) -> np.ndarray:
        return self.shape.mean(points[:, : self.shape.size])

    def named(self, points: np.ndarray) -> dict[str, np.ndarray]:
        return {one.name: one.value(points[:, index]) for index, one in self.parameters.items()}

    def coordinates(self, named: dict[str, np.ndarray] | dict[str, float]) -> np.ndarray:
        """The named coordinates, which come last, from their values."""
        columns = [one.coordinate(named[one.name]) for one in self.parameters.values()]
        return np.column_stack(columns) if columns else np.empty((1, 0))
