"""What was seen of a population, together with how it was collected."""

import math
from html import escape

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlog1py, xlogy

from gwlib.checks import probability, whole_number
from gwlib.errors import InputError
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.model.tree import Forest, frozen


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


class Sample(Forest):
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

    def _repr_html_(self) -> str:
        rows = "".join(
            f"<tr><th>{escape(name)}</th><td>{escape(value)}</td></tr>"
            for name, value in self.facts().items()
        )
        # The classes keep MathJax away from dollar signs in users' names.
        return f'<table class="tex2jax_ignore mathjax_ignore">{rows}</table>'

    def facts(self) -> dict[str, str]:
        """The sample's size and how it was collected, in words."""
        exposed = "an unknown number" if self.trees is None else f"{self.trees:,}"
        marked = self.observed_count
        limit = "no limit" if self.depth is None else f"limit {self.depth:,}"
        p = "unknown" if self.p is None else ", ".join(f"{p:g}" for p in np.ravel(self.p))
        return {
            "trees": f"{self.roots:,} seen, of {exposed} exposed to sampling",
            "nodes": f"{len(self):,}",
            "observed": "not recorded: the shape alone" if marked is None else f"{marked:,}",
            "depth": f"{self.height:,} ({limit})",
            "largest family": f"{self.offspring.max(initial=0):,}",
            "p": p,
        }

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


class OffspringCounts:
    """A histogram of complete counts: ``counts[j]`` individuals had exactly j children."""

    def __init__(self, counts: ArrayLike) -> None:
        values = np.asarray(counts)
        if (
            values.ndim != 1
            or values.dtype.kind not in "iuf"
            or not np.all((values >= 0) & (values <= 2**53) & (values == np.floor(values)))
            or not values.any()
        ):
            raise InputError("counts must be a list of non-negative whole numbers, not all zero")
        if values.size > MAX_OFFSPRING + 1:
            raise InputError(f"counts may go up to {MAX_OFFSPRING:,} children, no further")
        self.counts = frozen(values.astype(np.int64))

    def __len__(self) -> int:
        return int(self.counts.sum())

    def facts(self) -> dict[str, str]:
        """The histogram's size, in words."""
        return {
            "format": "histogram of complete counts",
            "individuals": f"{len(self):,}",
            "largest family": f"{self.counts.nonzero()[0][-1]:,}",
        }

    def __repr__(self) -> str:
        return f"OffspringCounts(individuals={len(self)}, largest={self.counts.nonzero()[0][-1]})"
