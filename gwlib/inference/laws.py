"""Offspring distributions as every likelihood sees them: derivatives of a generating function."""

import math
from typing import NamedTuple

import numpy as np

from gwlib.compiling import compiled, lean
from gwlib.inference.lognormal import lognormal_term

# The forms of a law, by what its row holds.
MASSES = 0  # log weights of 0..W children, which need not sum to 1
NEGBIN = 1  # the mean and 1 / dispersion of an uncut negative binomial
LOGNORMAL = 2  # the mean and sigma of an uncut Poisson-lognormal
# The rows of a law's work array. The first holds the law's own row.
LOG_THETA, THETA, LOG_FACTORIAL, SCRATCH, SCORE = range(5)


class Laws(NamedTuple):
    """A batch of offspring distributions, one a row."""

    rows: np.ndarray
    form: int = MASSES
    # Of negative binomials. Taking log(mean) would round, and change what a stored seed gives.
    log_means: np.ndarray | None = None


class Evaluation(NamedTuple):
    """One row for each law evaluated."""

    value: np.ndarray  # the log-likelihood, without the factor for the marks
    score: np.ndarray  # its gradient in the log weights, or in the logs of another form's pair
    miss_score: np.ndarray  # its derivative in log(1 - p)


def rising_factors(laws: Laws, largest: int) -> tuple[np.ndarray, np.ndarray]:
    """A negative binomial's k-th derivative has the factors mean * (1 + i * spread) for i below k.

    These are log(1 + i * spread) for each law and each i below ``largest``, and its slopes in the
    log of the spread.
    """
    steps = np.arange(largest) * laws.rows[:, 1:]
    return np.log1p(steps), steps / (1 + steps)


@compiled
def work_array(size: int) -> np.ndarray:
    law = np.zeros((5, size))
    for j in range(size):
        law[LOG_FACTORIAL, j] = math.lgamma(j + 1.0)
    return law


@lean
def load(law: np.ndarray, form: int, row: np.ndarray) -> None:
    peak, total = -math.inf, 0.0
    for j in range(row.size):
        law[SCORE, j] = 0.0
        law[LOG_THETA, j] = row[j]
        if row[j] > peak:
            peak = row[j]
    if form != MASSES:
        return
    for j in range(row.size):
        law[THETA, j] = math.exp(row[j] - peak)
        total += law[THETA, j]
    log_total = math.log(total)
    for j in range(row.size):
        law[THETA, j] /= total
        law[LOG_THETA, j] = row[j] - peak - log_total


@lean
def term(law: np.ndarray, form: int, k: int, log_q: float, weight: float) -> tuple[float, float]:
    """log f^(k)(q) and its slope in log q. Adds ``weight`` times its gradient to the score.

    For a negative binomial it leaves out the factors that are free of q: see `rising_factors`.
    """
    size = law.shape[1]
    if form == LOGNORMAL:
        return lognormal_term(law[LOG_THETA], law[SCORE], k, log_q, weight)
    if form == NEGBIN:
        mean, spread = law[0, 0], law[0, 1]
        seen = -mean * math.expm1(log_q)
        log_base = math.log1p(spread * seen)
        exponent = log_base / spread if spread > 0 else seen
        rate = (1 + k * spread) / (1 + spread * seen)
        law[SCORE, 0] -= weight * rate * seen
        law[SCORE, 1] += weight * (exponent - rate * seen)
        return -exponent - k * log_base, rate * mean * math.exp(log_q)

    if k == 0 and log_q > -0.5:
        # Near q = 1 sum f(q) - 1, whose terms share a sign.
        q, first = math.exp(log_q), math.expm1(log_q)
        power_less_one = deficit = moment = 0.0
        for j in range(size):
            law[SCRATCH, j] = power_less_one
            deficit += law[THETA, j] * power_less_one
            moment += j * law[THETA, j] * (1 + power_less_one)
            power_less_one = power_less_one * q + first
        if deficit > -0.5:
            scale = weight / (1 + deficit)
            for j in range(size if weight else 0):
                law[SCORE, j] += scale * law[THETA, j] * (law[SCRATCH, j] - deficit)
            return math.log1p(deficit), moment / (1 + deficit)

    stop = size if log_q > -math.inf else min(k + 1, size)
    peak = -math.inf
    for j in range(k, stop):
        log_term = law[LOG_THETA, j] + law[LOG_FACTORIAL, j] - law[LOG_FACTORIAL, j - k]
        law[SCRATCH, j] = log_term + (j - k) * log_q if j > k else log_term
        if law[SCRATCH, j] > peak:
            peak = law[SCRATCH, j]
    if peak == -math.inf:
        return peak, 0.0
    total = hidden = 0.0
    for j in range(k, stop):
        law[SCRATCH, j] = math.exp(law[SCRATCH, j] - peak)
        total += law[SCRATCH, j]
        hidden += (j - k) * law[SCRATCH, j]
    for j in range(size if weight else 0):
        share = law[SCRATCH, j] / total if k <= j < stop else 0.0
        law[SCORE, j] += weight * (share - law[THETA, j])
    return peak + math.log(total), hidden / total
