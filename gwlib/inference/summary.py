"""All that the likelihood needs of a sample: its nodes, counted by depth and sampled children."""

from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any

import numpy as np
from scipy.special import gammaln

from gwlib.checks import whole_number
from gwlib.errors import InputError
from gwlib.model.sample import OffspringCounts, Sample


@dataclass(frozen=True, eq=False)
class Summary:
    """A sufficient statistic, with the design under which it was collected."""

    rows: np.ndarray  # (level, sampled children, nodes), sorted; no depth limit means one level
    depth: int | None
    p: float | np.ndarray | None
    nodes: int
    unseen_trees: int = 0  # known to have been missed
    conditioned_trees: int = 0  # in the sample only because they were seen
    observed: int | None = None
    log_marks: float = 0.0  # the factor free of theta; left at 0 if p is unknown

    @property
    def largest(self) -> int:
        """The most children that any node has in the sample."""
        return int(self.rows[:, 1].max(initial=0))

    def histogram(self) -> np.ndarray:
        """How many nodes above the depth limit have 0, 1, 2, ... children in the sample."""
        return np.bincount(self.rows[:, 1], self.rows[:, 2], minlength=1).astype(np.int64)

    @cached_property
    def log_miss(self) -> np.ndarray:
        return log_miss_by_level(0.0 if self.p is None else self.p, self.depth)

    def to_dict(self) -> dict[str, Any]:
        return {item.name: np.asarray(getattr(self, item.name)).tolist() for item in fields(self)}

    @classmethod
    def from_dict(cls, values: dict[str, Any]) -> "Summary":
        rows = np.array(values["rows"], dtype=np.int64).reshape(-1, 3)
        p = np.array(values["p"], dtype=float) if isinstance(values["p"], list) else values["p"]
        return cls(**{**values, "rows": rows, "p": p})


def log_miss_by_level(p: float | np.ndarray, depth: int | None) -> np.ndarray:
    """log(1 - p) at depths 0 to ``depth``; a single entry if there is no limit."""
    with np.errstate(divide="ignore"):
        return np.log1p(-p * np.ones((depth or 0) + 1))


def summarise(sample: Sample | OffspringCounts, skip_roots: bool = False) -> Summary:
    if isinstance(sample, OffspringCounts):
        if skip_roots:
            raise InputError("a histogram has no roots to skip; leave them out of the counts")
        return _summarise_histogram(sample.counts)
    if not isinstance(sample, Sample):
        raise InputError(
            f"sample must be a gwlib.Sample or gwlib.OffspringCounts, not {type(sample).__name__}"
        )
    if sample.trees is not None:
        whole_number("trees", sample.trees, 1, 10**18)  # the recursion counts in 64 bits
    if skip_roots:
        sample = _without_roots(sample)
    width = int(sample.offspring.max(initial=0)) + 1
    keys = sample.offspring
    if sample.depth is not None:
        fertile = sample.node_depth < sample.depth
        keys = sample.node_depth[fertile] * width + keys[fertile]
    kinds, counts = np.unique(keys, return_counts=True)
    return Summary(
        rows=np.column_stack([kinds // width, kinds % width, counts]).astype(np.int64),
        depth=sample.depth,
        p=sample.p,
        nodes=len(sample),
        unseen_trees=0 if sample.trees is None else sample.trees - sample.roots,
        conditioned_trees=sample.roots if sample.trees is None else 0,
        observed=sample.observed_count,
        log_marks=0.0 if sample.p is None else sample.log_marks_probability(),
    )


def _summarise_histogram(counts: np.ndarray) -> Summary:
    children = np.flatnonzero(counts)
    rows = np.column_stack([np.zeros_like(children), children, counts[children]]).astype(np.int64)
    # At p = 1 the recursion gives k! theta[k] for each individual; a histogram has no k!.
    orderings = float(counts[children] @ gammaln(children + 1))
    return Summary(rows, None, 1.0, int(counts.sum()), log_marks=-orderings)


def _without_roots(sample: Sample) -> Sample:
    """The subtrees of the roots' children, each known only because it was seen."""
    kept = np.flatnonzero(sample.parent >= 0)
    if not kept.size:
        raise InputError("the sample has only roots, so skipping them leaves nothing to fit")
    renumbered = np.full(len(sample), -1)
    renumbered[kept] = np.arange(kept.size)
    return Sample(
        renumbered[sample.parent[kept]],
        None if sample.observed is None else sample.observed[kept],
        sample.p[1:] if isinstance(sample.p, np.ndarray) else sample.p,
        None if sample.depth is None else sample.depth - 1,
        trees=None,
    )
