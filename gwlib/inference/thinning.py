"""What sampling does to a family: each child stays in the sample only if its subtree is seen."""

import numpy as np
from scipy.special import gammaln

from gwlib.inference.recursion import log_unseen
from gwlib.inference.summary import Summary, log_miss_by_level


def log_thinning(max_offspring: int, kept: np.ndarray, log_q: float) -> np.ndarray:
    """Entry [i, j] is the log probability that ``kept[i]`` of j children are in the sample."""
    kept = kept[:, None]
    lost = np.arange(max_offspring + 1) - kept
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = np.where(kept > 0, kept * np.log(-np.expm1(log_q)), 0.0)
        chance = chance + np.where(lost > 0, lost * log_q, 0.0)
        ways = gammaln(kept + lost + 1) - gammaln(kept + 1) - gammaln(lost + 1)
    return np.where(lost >= 0, ways + chance, -np.inf)


def expected_histogram(summary: Summary, theta: np.ndarray, p: float | None = None) -> np.ndarray:
    """What theta expects of ``summary.histogram()``, given the sample's nodes at each depth.

    ``p`` is for a summary that has none.
    """
    log_miss = summary.log_miss if p is None else log_miss_by_level(p, summary.depth)
    log_q = log_unseen(theta, log_miss, summary.depth is None)
    nodes = np.bincount(summary.rows[:, 0], summary.rows[:, 2])
    expected = np.zeros(theta.size)
    blocks = np.array_split(np.arange(theta.size), 1 + theta.size**2 // 1_000_000)
    for level in np.flatnonzero(nodes):
        below = log_q[level + 1]
        if below == -np.inf:
            chances = theta.copy()
        else:
            chances = np.concatenate(
                [np.exp(log_thinning(theta.size - 1, kept, below)) @ theta for kept in blocks]
            )
        chances[0] *= -np.expm1(log_miss[level])  # with no sampled child, it was itself observed
        expected += nodes[level] * chances / chances.sum()
    return expected
