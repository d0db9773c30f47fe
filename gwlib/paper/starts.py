"""The best of many starts. A rough pass in single precision rules out all but a few."""

import numpy as np
from scipy.special import logsumexp

from gwlib.compiling import compiler
from gwlib.paper.terms import Terms, log_softmax

BLOCK_ENTRIES = 2**16  # a block stays in the processor's cache


def best_start(terms: Terms, starts: np.ndarray) -> np.ndarray:
    # Column by column, since NumPy is slow to reduce many short rows.
    rows = np.ones((len(starts), starts.shape[1] + 2), order="F")
    rows[:, :-1] = log_softmax(np.asfortranarray(starts))
    columns = np.vstack([terms.counts[:, 1:].T, terms.log_coefficients])
    # The rough sums are out by less than this, through their exponential and through rounding.
    slack = 0.02 + 2e-7 * (len(columns) + 2) * np.abs(rows).max(axis=0) @ np.abs(columns).max(
        axis=1
    )
    block = 1 + BLOCK_ENTRIES // len(terms.counts)

    rough, best = np.full(len(starts), -np.inf), -1e300
    short_rows, short_columns = rows.astype(np.float32, "C"), columns.astype(np.float32, "C")
    for first in range(0, len(starts), block):
        logs = short_rows[first : first + block] @ short_columns
        best = _fill_rough_sums(logs, logs.max(axis=1), best, slack, rough[first:])

    rivals = np.flatnonzero(rough >= best - slack)
    parts = np.array_split(rivals, 1 + rivals.size // block)
    sums = [logsumexp(rows[part] @ columns, axis=1) for part in parts if part.size]
    return starts[rivals[np.concatenate(sums).argmax()]]


@compiler(fastmath=True)
def _fill_rough_sums(
    logs: np.ndarray, largest: np.ndarray, best: float, slack: float, rough: np.ndarray
) -> float:
    """Nearly log(sum(exp(row))) for each row that could rival the best. Returns the new best."""
    rows, count = logs.shape
    for row in range(rows):
        if largest[row] + np.log(count) >= best - slack:
            total = np.float32(0)
            for term in range(count):
                # exp(gap) by a series and six squarings, which a processor can do eight at a time.
                x = max(logs[row, term] - largest[row], np.float32(-40)) * np.float32(1 / 64)
                power = np.float32(1) + x + x * x * (np.float32(1 / 2) + x * np.float32(1 / 6))
                for _ in range(6):
                    power *= power
                total += power
            rough[row] = largest[row] + np.log(total)
            best = max(best, rough[row])
    return best
