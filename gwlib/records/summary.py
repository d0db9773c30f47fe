"""All that the likelihood needs of a sample: its nodes, counted by depth and sampled children."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from gwlib.errors import InputError
from gwlib.inference.evidence import Evidence
from gwlib.inference.recursion import Evaluation, Laws, evaluate


@dataclass(frozen=True, eq=False)
class Summary(Evidence):
    """A sufficient statistic, with the design under which it was collected."""

    rows: np.ndarray  # (level, sampled children, nodes), sorted; no depth limit means one level
    depth: int | None
    p: float | np.ndarray | None
    nodes: int
    unseen_trees: int = 0  # known to have been missed
    conditioned_trees: int = 0  # in the sample only because they were seen
    observed: int | None = None
    log_marks: float = 0.0

    @property
    def largest(self) -> int:
        return int(self.rows[:, 1].max(initial=0))

    def histogram(self) -> np.ndarray:
        """How many nodes above the depth limit have 0, 1, 2, ... children in the sample."""
        return np.bincount(self.rows[:, 1], self.rows[:, 2], minlength=1).astype(np.int64)

    @cached_property
    def log_miss(self) -> np.ndarray:
        return log_miss_by_level(0.0 if self.p is None else self.p, self.depth)

    @property
    def is_informative(self) -> bool:
        if self.p is not None and not self.log_miss[self.depth is not None :].any():
            return False  # nobody below the roots could have been observed
        return bool(self.rows.size or self.unseen_trees)

    def evaluate(self, laws: Laws, log_miss: np.ndarray | None = None) -> Evaluation:
        trees = self.unseen_trees, self.conditioned_trees
        return evaluate(laws, self.rows, self.log_miss, log_miss, self.depth is None, *trees)

    def check_p_is_identified(self) -> None:
        """Leaves are observed whatever p is, so only the marks of ancestors tell p from theta."""
        if self.observed is None:
            raise InputError(
                "p cannot be estimated from the sample's shape alone; give p, or say which nodes "
                "were observed"
            )
        ancestors = int(self.histogram()[1:].sum())
        if self.observed == self.nodes - ancestors:
            raise InputError(
                f"p cannot be estimated: none of the sample's {ancestors:,} ancestors was itself "
                "observed, so a smaller p with larger families may fit just as well; give p"
            )

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> Self:
        return super().from_dict(
            values | {"rows": np.array(values["rows"], np.int64).reshape(-1, 3)}
        )


def log_miss_by_level(p: float | np.ndarray, depth: int | None) -> np.ndarray:
    """log(1 - p) at depths 0 to ``depth``; a single entry if there is no limit."""
    with np.errstate(divide="ignore"):
        return np.log1p(-p * np.ones((depth or 0) + 1))
