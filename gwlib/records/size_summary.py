"""The likelihood of a table of chain sizes."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gwlib.errors import InputError
from gwlib.inference.evidence import Evidence
from gwlib.inference.laws import Evaluation, Laws
from gwlib.inference.progeny import has_closed_form, log_size_probabilities

# The sum of the squares of all sizes whose probability is needed, where there is no closed form.
MAX_WORK = 400_000_000
ROUGH = 1e-7  # 1 less a sum keeps too few digits of a chance under this


@dataclass(frozen=True, eq=False)
class SizeSummary(Evidence):
    rows: np.ndarray  # (seeds, size, 1 if the size is only a least one, chains)
    p: float
    smallest: int
    observed = None
    log_marks = 0.0
    largest = 0  # a size shows no one family

    @property
    def nodes(self) -> int:  # type: ignore[override]
        return int(self.rows[:, 1].astype(float) @ self.rows[:, 3])

    @property
    def is_informative(self) -> bool:
        seeds, sizes, ongoing, _ = self.rows.T
        return bool(
            np.any((ongoing == 0) | (sizes > np.maximum(self.smallest, seeds * (self.p == 1))))
        )

    def describe(self) -> str:
        who = "every member" if self.p == 1 else f"each member with the chance {self.p:g}"
        ongoing = self.rows[:, 2] @ self.rows[:, 3]
        ends = f"{ongoing:,} had not ended" if ongoing else "all have ended"
        return f"sizes of chains, counting {who}; recorded from size {self.smallest}; {ends}"

    def evaluate(self, laws: Laws, log_miss: np.ndarray | None = None) -> Evaluation:
        if not has_closed_form(laws, self.p) and self._work > MAX_WORK:
            raise InputError(
                f"chains of up to {self.rows[:, 1].max():,} pass the limit on work: the squares of "
                "the sizes, with all the smaller ones for an ongoing chain, may add up to "
                f"{MAX_WORK:,}. Record the largest as ongoing at a size of 1,000 or less. With "
                "p=1, the families negbin, poisson and geometric have no such limit"
            )
        value, score = np.empty(len(laws.rows)), np.empty_like(laws.rows)
        with np.errstate(all="ignore"):
            for index, row in enumerate(laws.rows):
                value[index], score[index] = self._of_law(Laws(row[None], laws.form))
        return Evaluation(value, score, np.zeros_like(value))

    @cached_property
    def _tails(self) -> list[tuple[int, np.ndarray, np.ndarray]]:
        """For each number of seeds, the sizes n and the likelihood's powers of P(size >= n)."""
        found = []
        for seeds in np.unique(self.rows[:, 0]).tolist():
            _, sizes, ongoing, chains = self.rows[self.rows[:, 0] == seeds].T
            least = np.append(sizes[ongoing == 1], self.smallest)
            powers = np.append(chains[ongoing == 1], -chains.sum())
            if (unsure := least > (seeds if self.p == 1 else 0)).any():
                found.append((seeds, least[unsure], powers[unsure]))
        return found

    @cached_property
    def _needed(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, list[np.ndarray]]:
        """The seeds and sizes whose probabilities are needed, their own powers, and for each of
        `_tails` where the sizes from 0 up are among them."""
        ended = self.rows[self.rows[:, 2] == 0]
        parts = [ended[:, [1, 0]]]
        for seeds, least, _ in self._tails:
            parts.append(np.column_stack([np.arange(least.max()), np.full(least.max(), seeds)]))
        pairs, place = np.unique(np.concatenate(parts), axis=0, return_inverse=True)
        own, *below = np.split(place.ravel(), np.cumsum([len(part) for part in parts])[:-1])
        powers = np.bincount(own, ended[:, 3], minlength=len(pairs)).astype(float)
        return pairs[:, 1].copy(), pairs[:, 0].copy(), powers, below

    @cached_property
    def _work(self) -> float:
        seeds, sizes = (column.astype(float) for column in self._needed[:2])
        return np.sum(np.unique(sizes) ** 2) + sizes @ np.minimum(seeds, sizes)

    def _of_law(self, law: Laws) -> tuple[float, np.ndarray]:
        seeds, sizes, powers, below = self._needed
        score = np.zeros(law.rows.shape[1])
        if not sizes.size:
            return 0.0, score
        logs, pull_back = log_size_probabilities(law, self.p, seeds, sizes)
        value, weights = logs[powers > 0] @ powers[powers > 0], powers.copy()
        for (founders, least, tail_powers), smaller in zip(self._tails, below, strict=True):
            log_tails = np.log(np.maximum(-np.expm1(np.logaddexp.accumulate(logs[smaller])), 0))[
                least - 1
            ]
            scales = tail_powers * np.exp(-log_tails)
            for rough in np.flatnonzero(log_tails < np.log(ROUGH)):
                log_tail, gradient = self._summed_tail(law, founders, least[rough])
                if abs(np.exp(log_tail) - np.exp(log_tails[rough])) < 1e-12:
                    log_tails[rough], scales[rough] = log_tail, 0.0
                    score += tail_powers[rough] * gradient
            value += log_tails @ tail_powers
            above = np.cumsum(np.bincount(least - 1, scales)[::-1])[::-1]
            weights[smaller] -= np.exp(logs[smaller]) * above
        return value, score + pull_back(weights)

    def _summed_tail(self, law: Laws, seeds: int, least: int) -> tuple[float, np.ndarray]:
        """A tail so small that it must be added up. Its terms fall about geometrically, and once
        they are negligible, or too costly, the rest is taken to fall just so."""
        longest = (
            10**6 if has_closed_form(law, self.p) else max(16, 20_000_000 // (least + 300) ** 2)
        )
        count = 16
        while True:
            sizes = np.arange(least, least + count)
            logs, pull_back = log_size_probabilities(law, self.p, np.full(count, seeds), sizes)
            if not logs[-1] > logs.max() - 30 or 4 * count > longest:
                break
            count *= 4
        if logs[-1] < logs[-2]:
            logs[-1] -= np.log(-np.expm1(logs[-1] - logs[-2]))
        total = np.logaddexp.reduce(logs)
        return total, pull_back(np.exp(logs - total))
