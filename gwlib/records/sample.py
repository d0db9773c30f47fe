"""What was seen of a population, together with how it was collected."""

import math
from collections.abc import Callable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlog1py, xlogy

from gwlib.checks import probability, whole_number
from gwlib.errors import InputError, quoted
from gwlib.inference.shapes import Draw
from gwlib.model.tree import Forest, frozen
from gwlib.records.record import FitCheck, Record
from gwlib.records.replicates import check_families
from gwlib.records.summary import Summary
from gwlib.report.text import aligned


def as_sampling_probability(p: ArrayLike, depth: int | None) -> float | np.ndarray:
    """One probability for all nodes, or one for each generation 0..depth."""
    if not isinstance(p, list | tuple) and np.ndim(p) == 0:
        return probability("p", p)
    try:
        values = np.array(p, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"p must be a number or a list of numbers, not {p!r}") from None
    if depth is None:
        raise InputError("one p per generation needs a depth limit; give depth")
    if values.shape != (depth + 1,):
        raise InputError(f"p must have {depth + 1} values, one for each depth from 0 to {depth}")
    if not (np.all((values >= 0) & (values <= 1)) and values.any()):
        raise InputError("each generation's p must lie in [0, 1], and one must be above 0")
    return frozen(values)


class Sample(Forest, Record):
    """Observed nodes and all their ancestors.

    Parameters
    ----------
    parent
        Each node's parent as an index, in any order, with -1 for a root. May be empty.
    observed
        For each node, whether it was observed itself or is known only as an ancestor. None if
        only the shape is known.
    p
        The probability that a node is observed: one number, one for each generation from 0 to
        ``depth``, or None if unknown.
    depth
        The last generation, the root's being 0. None means no limit.
    trees
        How many trees were exposed to sampling, those never seen included. None if unknown:
        each tree is then conditioned on having been seen.
    observed_count
        With ``observed=None``, how many nodes were observed, if that much is known.
    """

    ids: Sequence[str] = ()  # of a sample that was read from somewhere
    _place: Callable[[int], str] | None = None  # where a node is in that source, such as "row 7"
    _source_facts: Mapping[str, str] = MappingProxyType({})

    def __init__(
        self,
        parent: ArrayLike,
        observed: ArrayLike | None = None,
        p: ArrayLike | None = None,
        depth: int | None = None,
        trees: int | None = 1,
        *,
        observed_count: int | None = None,
    ) -> None:
        super().__init__(parent, depth)
        self.p = None if p is None else as_sampling_probability(p, self.depth)
        self.trees = None if trees is None else whole_number("trees", trees, 1)
        if self.trees is not None and self.roots > self.trees:
            raise InputError(
                f"the sample has {self.roots:,} roots but trees={self.trees:,}; give the number "
                "of trees exposed to sampling, or None if it is unknown"
            )
        self.observed = None if observed is None else self._checked_marks(observed)
        self.observed_count = self._checked_count(observed_count)
        self._check_possible_under_p()

    def __repr__(self) -> str:
        return (
            f"Sample(nodes={len(self)}, observed={self.observed_count}, p={self.p}, "
            f"depth={self.depth}, trees={self.trees})"
        )

    def __str__(self) -> str:
        return aligned(self.facts()) if self._source_facts else repr(self)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_place": None}  # a closure cannot be sent to another process

    @classmethod
    def _as_read(
        cls, ids: list[str], place: Callable[[int], str], facts: dict[str, str], **arguments: Any
    ) -> "Sample":
        """A sample that knows its source from the start, so that even a refusal names rows."""
        sample = cls.__new__(cls)
        sample.ids, sample._place, sample._source_facts = ids, place, facts
        cls.__init__(sample, **arguments)
        return sample

    def node_name(self, node: int) -> str:
        if not self.ids:
            return super().node_name(node)
        name = f"node {quoted(self.ids[node])}" if self.ids[node] else "an unlabelled node"
        return f"{name} ({self._place(node)})" if self._place else name

    def facts(self) -> dict[str, str]:
        """The sample's size and how it was collected, in words."""
        exposed = "an unknown number" if self.trees is None else f"{self.trees:,}"
        marked = self.observed_count
        limit = "no limit" if self.depth is None else f"limit {self.depth:,}"
        p = "unknown" if self.p is None else ", ".join(f"{p:g}" for p in np.ravel(self.p))
        return {
            **self._source_facts,
            "trees": f"{self.roots:,} seen, of {exposed} exposed to sampling",
            "nodes": f"{len(self):,}",
            "observed": "not recorded: the shape alone" if marked is None else f"{marked:,}",
            "depth": f"{self.height:,} ({limit})",
            "largest family": f"{self.offspring.max(initial=0):,}",
            "p": p,
        }

    def design(self) -> dict[str, Any]:
        return {"p": self.p, "depth": self.depth, "trees": self.trees}

    def count_trees_seen(self) -> int:
        return self.roots

    def busiest_node(self, skip_roots: bool) -> str:
        counted = self.offspring * (self.parent >= 0) if skip_roots else self.offspring
        return self.node_name(int(counted.argmax())) if len(self) else "an individual"

    def summarise(self, skip_roots: bool = False) -> Summary:
        if self.trees is not None:
            whole_number("trees", self.trees, 1, 10**18)  # the recursion counts in 64 bits
        if skip_roots:
            return self._without_roots().summarise()
        width = int(self.offspring.max(initial=0)) + 1
        keys = self.offspring
        if self.depth is not None:
            fertile = self.node_depth < self.depth
            keys = self.node_depth[fertile] * width + keys[fertile]
        kinds, counts = np.unique(keys, return_counts=True)
        return Summary(
            rows=np.column_stack([kinds // width, kinds % width, counts]).astype(np.int64),
            depth=self.depth,
            p=self.p,
            nodes=len(self),
            unseen_trees=0 if self.trees is None else self.trees - self.roots,
            conditioned_trees=self.roots if self.trees is None else 0,
            observed=self.observed_count,
            log_marks=0.0 if self.p is None else self.log_marks_probability(),
        )

    def check(
        self, draws: Sequence[Draw], skip_roots: bool, random: np.random.Generator
    ) -> FitCheck:
        fitted = (self.node_depth >= skip_roots) & (self.node_depth != self.depth)
        width = int(self.offspring.max(initial=0)) + 1
        keys = (self.node_depth * width + self.offspring)[fitted]
        kinds, nodes = np.unique(keys, return_counts=True)
        families = (kinds // width, kinds % width, nodes)
        seen = self.roots if (self.trees or 0) > 1 else None
        return check_families(self.summarise(skip_roots), families, draws, random, skip_roots, seen)

    def log_marks_probability(self) -> float:
        """The factor of the likelihood from which of the sample's own nodes were observed.

        It is free of theta. Marks that were not recorded are summed over: every leaf was
        observed, and any of the other nodes may have been.
        """
        if self.p is None:
            raise InputError("the likelihood needs p; give it to the Sample")
        leaves = self.offspring == 0
        if self.observed is not None:
            p = self._node_p()
            return float(np.sum(xlogy(self.observed, p) + xlog1py(~self.observed, -p)))
        if self.observed_count is None:
            return float(xlogy(leaves, self._node_p()).sum())
        unobserved = len(self) - self.observed_count
        inner = int(np.count_nonzero(~leaves))
        log_placements = (
            math.lgamma(inner + 1)
            - math.lgamma(unobserved + 1)
            - math.lgamma(inner - unobserved + 1)
        )
        marks = xlogy(self.observed_count, self.p) + xlog1py(unobserved, -self.p)
        return float(log_placements + marks)

    def _without_roots(self) -> "Sample":
        """The subtrees of the roots' children, each known only because it was seen."""
        kept = np.flatnonzero(self.parent >= 0)
        if not kept.size:
            raise InputError("the sample has only roots, so skipping them leaves nothing to fit")
        renumbered = np.full(len(self), -1)
        renumbered[kept] = np.arange(kept.size)
        return Sample(
            renumbered[self.parent[kept]],
            None if self.observed is None else self.observed[kept],
            self.p[1:] if isinstance(self.p, np.ndarray) else self.p,
            None if self.depth is None else self.depth - 1,
            trees=None,
        )

    def _node_p(self) -> np.ndarray:
        return self.p[self.node_depth] if isinstance(self.p, np.ndarray) else np.asarray(self.p)

    def _checked_marks(self, observed: ArrayLike) -> np.ndarray:
        given = np.asarray(observed)
        if given.shape != self.parent.shape:
            raise InputError(f"observed must have one value for each of the {len(self)} nodes")
        if given.dtype.kind not in "biuf" or np.any((given != 0) & (given != 1)):
            raise InputError("observed must hold only True and False, or 1 and 0")
        marks = given.astype(bool)
        stray = np.flatnonzero(~marks & (self.offspring == 0))
        if stray.size:
            raise InputError(
                f"{self.node_name(stray[0])} is a leaf but is marked unobserved; a sample holds "
                "only observed nodes and their ancestors, so mark it observed or remove it"
            )
        return frozen(marks)

    def _checked_count(self, count: int | None) -> int | None:
        if count is None:
            return None if self.observed is None else int(self.observed.sum())
        if self.observed is not None:
            raise InputError("give observed or observed_count, not both")
        if isinstance(self.p, np.ndarray):
            raise InputError("observed_count needs a single p, not one per generation")
        leaves = int(np.count_nonzero(self.offspring == 0))
        return whole_number("observed_count", count, leaves, len(self))

    def _check_possible_under_p(self) -> None:
        if self.p is None:
            return
        p = self._node_p()
        surely_observed = self.offspring == 0 if self.observed is None else self.observed
        if (clash := np.flatnonzero(surely_observed & (p == 0))).size:
            raise InputError(
                f"{self.node_name(clash[0])} is observed, but p is 0 in its generation"
            )
        if self.observed is not None:
            if (clash := np.flatnonzero(~self.observed & (p == 1))).size:
                raise InputError(
                    f"{self.node_name(clash[0])} is marked unobserved, but its p is 1; lower p"
                )
        elif self.observed_count not in (None, len(self)) and np.all(p == 1):
            raise InputError("observed_count leaves nodes unobserved, but p is 1; lower p")
        if self.trees is not None and self.roots < self.trees and np.ravel(self.p)[0] == 1:
            raise InputError(
                f"trees={self.trees:,} but {self.roots:,} were seen, and a root with p=1 cannot "
                "be missed; lower trees or p"
            )
