"""What sampling does to a family: each child stays in the sample only if its subtree is seen."""

import numpy as np
from scipy.special import gammaln


def log_thinning(max_offspring: int, kept: np.ndarray, log_q: float) -> np.ndarray:
    """Entry [i, j] is the log probability that ``kept[i]`` of j children are in the sample."""
    kept = kept[:, None]
    lost = np.arange(max_offspring + 1) - kept
    with np.errstate(divide="ignore", invalid="ignore"):
        chance = np.where(kept > 0, kept * np.log(-np.expm1(log_q)), 0.0)
        chance = chance + np.where(lost > 0, lost * log_q, 0.0)
        ways = gammaln(kept + lost + 1) - gammaln(kept + 1) - gammaln(lost + 1)
    return np.where(lost >= 0, ways + chance, -np.inf)
