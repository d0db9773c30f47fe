"""The likelihood without a sum over trees, and its gradient.

Let f be the generating function of theta and q[l] the probability that nobody is observed in the
subtree of a node at depth l: q[L] = 1 - p[L] and q[l] = (1 - p[l]) f(q[l+1]). A node of the sample
at depth l with k sampled children contributes the k-th derivative of f at q[l+1]. With no depth
limit, q is the same at every depth and solves q = (1 - p) f(q).

Only log q is carried. It cannot underflow in a deep tree, and where q is near 1 it is close to
-(1 - q) and is computed to full relative precision, so 1 - q loses nothing to cancellation.

The gradient is taken in reverse: one pass up the levels for q, one pass down for its effect.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numba import njit

compiled = njit(cache=True, error_model="numpy")

# The rows of a law's work array. A closed-form law keeps (mean, 1 / dispersion) in the first.
LOG_THETA, THETA, LOG_FACTORIAL, SCRATCH, SCORE = range(5)


class Laws(NamedTuple):
    """A batch of offspring distributions, one a row of log weights that need not sum to 1.

    With ``closed``, a row is (mean, 1 / dispersion) of an untruncated negative binomial.
    """

    rows: np.ndarray
    closed: bool = False


class Evaluation(NamedTuple):
    """One row for each law evaluated."""

    value: np.ndarray  # the log-likelihood, without the factor for the marks
    score: np.ndarray  # its gradient in the log weights, or in the logs of the closed form's pair
    miss_score: np.ndarray  # its derivative in log(1 - p)


def evaluate(
    laws: Laws,
    rows: np.ndarray,
    log_miss: np.ndarray,
    shifts: np.ndarray | None,
    endless: bool,
    unseen: int,
    conditioned: int,
) -> Evaluation:
    """The likelihood of nodes counted in ``rows`` of (level, sampled children, nodes).

    ``shifts`` is added to ``log_miss`` for each law. Of the trees, ``unseen`` were missed, and
    ``conditioned`` are known only because they were not.
    """
    shifts = np.zeros(len(laws.rows)) if shifts is None else shifts
    design = (log_miss, shifts, endless, rows, unseen, conditioned)
    value, score, miss_score = _evaluate(np.ascontiguousarray(laws.rows), laws.closed, *design)
    if laws.closed:
        # The k-th derivative also has the factors mean * (1 + i * spread) for i below k.
        exceeding = np.cumsum(np.bincount(rows[:, 1], rows[:, 2])[:0:-1], dtype=float)[::-1]
        steps = np.arange(exceeding.size) * laws.rows[:, 1:]
        value += exceeding.sum() * np.log(laws.rows[:, 0]) + np.log1p(steps) @ exceeding
        score[:, 0] += exceeding.sum()
        score[:, 1] += (steps / (1 + steps)) @ exceeding
    return Evaluation(value, score, miss_score)


def log_unseen(theta: np.ndarray, log_miss: np.ndarray, endless: bool) -> np.ndarray:
    """log q at depths 0 to L. With no limit it has two equal entries: a node's and its child's."""
    law = np.zeros((5, theta.size))
    law[THETA] = theta
    with np.errstate(divide="ignore"):
        law[LOG_THETA] = np.log(theta)
    log_q = np.empty(log_miss.size + endless)
    _fill_log_q(law, False, log_miss, 0.0, endless, log_q)
    return log_q


@compiled
def _term(
    law: np.ndarray, closed: bool, k: int, log_q: float, weight: float
) -> tuple[float, float]:
    """log f^(k)(q) and its slope in log q. Adds ``weight`` times its gradient to the score."""
    size = law.shape[1]
    if closed:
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


@compiled
def _fill_log_q(
    law: np.ndarray,
    closed: bool,
    log_miss: np.ndarray,
    shift: float,
    endless: bool,
    log_q: np.ndarray,
) -> None:
    zero: Any = np.int64(0)  # a literal 0 would have numba compile _term a second time
    last = log_miss[-1] + shift
    log_q[-1] = last
    if not endless:
        for level in range(log_q.size - 2, -1, -1):
            log_f, _ = _term(law, closed, zero, log_q[level + 1], 0.0)
            log_q[level] = log_miss[level] + shift + log_f
        return
    # log f is convex in log q, so Newton's method climbs from below straight to the smaller root.
    root = last + _term(law, closed, zero, -math.inf, 0.0)[0]
    for _ in range(1000 if root > -math.inf else 0):
        log_f, slope = _term(law, closed, zero, root, 0.0)
        if slope >= 1:  # only by rounding, when the root is already reached
            break
        step = (last + (log_f - root)) / (1 - slope)
        root = root + step if root + step < last else last
        if abs(step) <= -1e-10 * root:
            break
    log_q[0] = log_q[1] = root


@compiled
def _load(law: np.ndarray, closed: bool, row: np.ndarray) -> None:
    peak, total = -math.inf, 0.0
    for j in range(row.size):
        law[SCORE, j] = 0.0
        law[LOG_THETA, j] = row[j]
        if row[j] > peak:
            peak = row[j]
    if closed:
        return
    for j in range(row.size):
        law[THETA, j] = math.exp(row[j] - peak)
        total += law[THETA, j]
    log_total = math.log(total)
    for j in range(row.size):
        law[THETA, j] /= total
        law[LOG_THETA, j] = row[j] - peak - log_total


@compiled
def _evaluate(
    laws: np.ndarray,
    closed: bool,
    log_miss: np.ndarray,
    shifts: np.ndarray,
    endless: bool,
    rows: np.ndarray,
    unseen: int,
    conditioned: int,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count, size = laws.shape
    values, scores, miss_scores = np.empty(count), np.empty((count, size)), np.empty(count)
    law, log_q = np.empty((5, size)), np.empty(log_miss.size + endless)
    for j in range(size):
        law[LOG_FACTORIAL, j] = math.lgamma(j + 1.0)
    zero: Any = np.int64(0)
    for index in range(count):
        _load(law, closed, laws[index])
        _fill_log_q(law, closed, log_miss, shifts[index], endless, log_q)
        # ``effect`` is the derivative of the log-likelihood in the current level's log q.
        value, effect = unseen * log_q[0] if unseen else 0.0, float(unseen)
        if conditioned:
            value -= conditioned * math.log(-math.expm1(log_q[0]))
            effect += conditioned / math.expm1(-log_q[0])
        miss_score, row = 0.0, 0
        for level in range(log_q.size - 1):
            below, effect_below = log_q[level + 1], 0.0
            while row < rows.shape[0] and rows[row, 0] == level:
                nodes = float(rows[row, 2])
                term, slope = _term(law, closed, rows[row, 1], below, nodes)
                value += nodes * term
                effect_below += nodes * slope
                row += 1
            if endless:  # the implicit function theorem, at the fixed point
                effect = (effect + effect_below) / (1 - _term(law, closed, zero, below, 0.0)[1])
            miss_score += effect
            effect = effect_below + effect * _term(law, closed, zero, below, effect)[1]
        values[index] = value
        miss_scores[index] = miss_score if endless else miss_score + effect
        for j in range(size):
            scores[index, j] = law[SCORE, j]
    return values, scores, miss_scores
