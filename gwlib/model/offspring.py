"""Offspring distributions: ``theta[j]`` is the probability of j children, j = 0..W."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammaln, softmax

from gwlib.errors import InputError

MAX_OFFSPRING = 100_000


def as_distribution(theta: ArrayLike, name: str = "theta") -> np.ndarray:
    try:
        values = np.array(theta, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of probabilities, not {theta!r}") from None
    if values.ndim != 1 or not 2 <= values.size <= MAX_OFFSPRING + 1:
        raise InputError(
            f"{name} must list the probabilities of 0, 1, ..., W children, "
            f"with W from 1 to {MAX_OFFSPRING:,}"
        )
    if not np.all(np.isfinite(values) & (values >= 0)):
        raise InputError(f"{name} must hold finite, non-negative probabilities")
    if abs(values.sum() - 1) > 1e-6:
        raise InputError(f"{name} must sum to 1, but sums to {values.sum():.6g}")
    return values / values.sum()


def mean_offspring(theta: np.ndarray) -> float:
    return float(np.arange(theta.size) @ theta)


def expected_size(theta: np.ndarray, depth: int) -> float:
    """The mean number of nodes at depths 0 to ``depth``."""
    with np.errstate(over="ignore"):
        return float(np.sum(mean_offspring(theta) ** np.arange(depth + 1.0)))


def _on_one_to_w(log_weights: np.ndarray) -> np.ndarray:
    return np.concatenate([[0.0], softmax(log_weights)])


def uniform(max_offspring: int) -> np.ndarray:
    """Equal mass on 1..W."""
    return _on_one_to_w(np.zeros(max_offspring))


def truncated_poisson(rate: float, max_offspring: int) -> np.ndarray:
    """The Poisson masses of 1..W, rescaled to sum to 1."""
    children = np.arange(1, max_offspring + 1)
    return _on_one_to_w(children * np.log(rate) - gammaln(children + 1))


def truncated_zipf(exponent: float, max_offspring: int) -> np.ndarray:
    """Mass proportional to ``j ** -exponent`` on 1..W."""
    return _on_one_to_w(-exponent * np.log(np.arange(1, max_offspring + 1)))


def shifted_binomial(mean: float, max_offspring: int) -> np.ndarray:
    """1 + Binomial(W - 1, (mean - 1) / (W - 1)): a binomial on 1..W, for 1 < mean < W."""
    extra = np.arange(max_offspring)
    log_odds = np.log(mean - 1) - np.log(max_offspring - mean)
    return _on_one_to_w(extra * log_odds - gammaln(extra + 1) - gammaln(max_offspring - extra))


def paper_distributions() -> dict[str, np.ndarray]:
    """The three distributions of the paper's experiments."""
    return {
        "theta1": np.array([0.0, 0.2, 0.5, 0.3]),
        "theta2": truncated_poisson(3.0, 10),
        "theta3": truncated_zipf(1.132, 10),
    }
