"""The paper's maximisation: the best of many random starts, then BFGS."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from scipy.special import logsumexp

from gwlib.checks import positive_number, whole_number
from gwlib.paper.terms import Terms, log_softmax

BLOCK_ENTRIES = 2**17


@dataclass(frozen=True)
class Search:
    """The defaults are the paper's, except for two things that it leaves open.

    It draws starts from all of R^(W-1), and we from a ``box``. It reports estimates of zero,
    which a softmax never reaches: with ``snap_to_zero``, entries under the tolerance become zero.
    """

    starts: int = 10_000
    box: float = 10.0
    max_iterations: int = 100
    tolerance: float = 1e-8
    snap_to_zero: bool = True

    def __post_init__(self) -> None:
        whole_number("starts", self.starts, 1, 1_000_000)
        positive_number("box", self.box)
        whole_number("max_iterations", self.max_iterations)
        positive_number("tolerance", self.tolerance)


PAPER_SEARCH = Search()


class PaperEstimate(NamedTuple):
    theta: np.ndarray
    diagnostics: dict[str, Any]
    warnings: tuple[str, ...] = ()


def best_start(terms: Terms, starts: np.ndarray) -> np.ndarray:
    log_thetas = log_softmax(starts)
    exponents = np.ascontiguousarray(terms.counts[:, 1:].T)

    def logs(rows: np.ndarray) -> np.ndarray:
        return rows @ exponents + terms.log_coefficients

    blocks = -(-len(starts) * len(terms.counts) // BLOCK_ENTRIES)
    largest = np.concatenate(
        [logs(rows).max(axis=1) for rows in np.array_split(log_thetas, blocks)]
    )
    # A sum is at most its number of terms times its largest, which rules out most starts
    # before any exponential is taken.
    to_beat = logsumexp(logs(log_thetas[largest.argmax()]))
    rivals = np.flatnonzero(largest + np.log(len(terms.counts)) >= to_beat - 1e-9)
    blocks = -(-len(rivals) * len(terms.counts) // BLOCK_ENTRIES)
    sums = [
        np.log(np.exp(logs(rows) - to_beat).sum(axis=1))
        for rows in np.array_split(log_thetas[rivals], blocks)
    ]
    return starts[rivals[np.concatenate(sums).argmax()]]


def maximise(terms: Terms, rng: np.random.Generator, search: Search) -> PaperEstimate:
    from scipy.optimize import minimize  # slow to import

    free = terms.counts.shape[1] - 2
    alpha = best_start(terms, rng.uniform(-search.box, search.box, (search.starts, free)))
    values = [terms.log_sum_and_gradient(alpha)[0]]

    def negated(point: np.ndarray) -> tuple[float, np.ndarray]:
        value, gradient = terms.log_sum_and_gradient(point)
        return -value, -gradient

    def stop_when_flat(intermediate_result: Any) -> None:
        # A relative change in the sum is an absolute change in its logarithm.
        values.append(-intermediate_result.fun)
        if values[-1] - values[-2] < search.tolerance:
            raise StopIteration

    if free and search.max_iterations:
        limits = {"maxiter": search.max_iterations, "gtol": 0.0}
        alpha = minimize(
            negated, alpha, jac=True, method="BFGS", callback=stop_when_flat, options=limits
        ).x
    theta = np.concatenate([[0.0], np.exp(log_softmax(alpha))])
    snapped = np.where(theta < search.tolerance, 0.0, theta)
    if search.snap_to_zero and terms.log_sum(snapped) > -np.inf:
        theta = snapped / snapped.sum()
    return PaperEstimate(theta, {"terms": len(terms.counts), "iterations": len(values) - 1})
