"""What was seen of a population, together with how it was collected."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import xlog1py, xlogy

from gwlib.checks import flag, probability, whole_number
from gwlib.errors import InputError, quoted
from gwlib.inference.shapes import Draw
from gwlib.model.timing import Timing, as_timing
from gwlib.model.tree import MAX_DEPTH, Forest, frozen, parents_among, with_ancestors
from gwlib.records.dated import check_dates, date_facts, heads, stages_by_day
from gwlib.records.record import FitCheck, Record
from gwlib.records.replicates import check_families
from gwlib.records.summary import Summary, tally
from gwlib.report.text import aligned


def check_design(traced: bool, linked: float, depth: int | None, trees: int | None) -> None:
    """Refuse what has no meaning in a record that is not the paper's."""
    broken = "traced=False" if not traced else f"linked={linked:g}" if linked < 1 else ""
    if broken and depth is not None:
        raise InputError(
            f"{broken} cannot go with depth={depth}: a root may then be of any generation, so "
            "nobody's generation is known. For a process that is still running, use dates"
        )
    if trees not in (None, 1):
        why = "the roots are then not the trees" if broken else "a missed tree has no date"
        raise InputError(
            f"{broken or 'until'} cannot go with trees={trees}: {why}; leave trees out"
        )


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
    """Who is known to be whose child. By default: observed nodes and all their ancestors.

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
        each tree is then conditioned on having been seen. It does not apply with dates, lost
        links or no tracing, where the default is taken as None.
    observed_count
        With ``observed=None``, how many nodes were observed, if that much is known.
    traced
        False if only the observed are recorded, so that a link is known only when both ends are.
    linked
        The chance that a link is known at all. A node whose link is lost appears as a root.
    dates, until, interval
        For a process that is still running: each node's date, the last day of the record, and the
        mean and standard deviation of the days from a parent's date to its child's. Dates are day
        numbers, date objects or ISO text. A node dated after ``until`` is left out, and one with
        no date counts only as its parent's child.
    """

    traced, linked = True, 1.0  # for samples that were pickled before these existed
    ids: Sequence[str] = ()  # of a sample that was read from somewhere
    _place: Callable[[int], str] | None = None  # where a node is in that source, such as "row 7"

    def __init__(
        self,
        parent: ArrayLike,
        observed: ArrayLike | None = None,
        p: ArrayLike | None = None,
        depth: int | None = None,
        trees: int | None = 1,
        *,
        observed_count: int | None = None,
        traced: bool = True,
        linked: float = 1.0,
        dates: Any = None,
        until: Any = None,
        interval: tuple[float, float] | None = None,
    ) -> None:
        super().__init__(parent, depth)
        self.p = None if p is None else as_sampling_probability(p, self.depth)
        self.traced, self.linked = flag("traced", traced), probability("linked", linked)
        self.timing = as_timing(dates, until, interval, len(self))
        if self.timing or not self.traced or self.linked < 1:
            check_design(self.traced, self.linked, self.depth, trees)
            trees = None
        self.trees = None if trees is None else whole_number("trees", trees, 1)
        if self.trees is not None and self.roots > self.trees:
            raise InputError(
                f"the sample has {self.roots:,} roots but trees={self.trees:,}; give the number "
                "of trees exposed to sampling, or None if it is unknown"
            )
        self.observed = None if observed is None else self._checked_marks(observed)
        self.observed_count = self._checked_count(observed_count)
        self._check_possible_under_p()
        if self.timing and not isinstance(dates, Timing):
            check_dates(self, self.timing)
            self._in_time()  # so that any refusal comes now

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
        cls,
        ids: Sequence[str],
        place: Callable[[int], str] | None,
        facts: Mapping[str, str],
        **arguments: Any,
    ) -> "Sample":
        """A sample that knows its source from the start, so that even a refusal names rows."""
        sample = cls.__new__(cls)
        sample.ids, sample._place, sample._source_facts = ids, place, dict(facts)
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
            "links": f"{len(self) - self.roots:,}, and {self.roots:,} roots",
            "observed": "not recorded: the shape alone" if marked is None else f"{marked:,}",
            "depth": f"{self.height:,} ({limit})",
            "largest family": f"{self.offspring.max(initial=0):,}",
            "p": p,
            **({"dates": date_facts(self.timing)} if self.timing else {}),
        }

    def design(self) -> dict[str, Any]:
        timing = self.timing
        until = timing and (timing.name(timing.until) if timing.by_calendar else timing.until)
        found = {"p": self.p, "depth": self.depth, "trees": self.trees, "traced": self.traced}
        return found | {
            "linked": self.linked,
            "until": until,
            "interval": timing and timing.interval,
        }

    def cut(self, depth: int) -> "Sample":
        """The sample that would have been collected had the process stopped at this generation.

        An ancestor who is here only for a descendant below the cut goes too, so it needs marks.
        """
        depth = whole_number("cut", depth, 0, MAX_DEPTH)
        if not self.traced or self.linked < 1:
            raise InputError(
                "cut cannot go with traced=False or with lost links: a root may then be of any "
                "generation, so nobody's generation is known"
            )
        if self.depth is not None and self.depth <= depth:
            return self
        p = self.p[: depth + 1] if isinstance(self.p, np.ndarray) else self.p
        kept = self._still_seen(self.node_depth <= depth, f"cutting at generation {depth}")
        return self._part(kept, p, depth, self.trees)

    def count_trees_seen(self) -> int:
        return self.roots

    def busiest_node(self, skip_roots: bool) -> str:
        counted = self.offspring * (self.parent >= 0) if skip_roots else self.offspring
        return self.node_name(int(counted.argmax())) if len(self) else "an individual"

    def summarise(self, skip_roots: bool = False) -> Summary:
        if self.trees is not None:
            whole_number("trees", self.trees, 1, 10**18)  # the recursion counts in 64 bits
        part = self._in_time()
        if flag("skip_roots", skip_roots):
            return part._without_roots().summarise()
        if part is not self:
            return part.summarise()
        stages, days = self._stages()
        fitted = (stages >= 0) & (self.node_depth != self.depth)
        conditioned = self.roots if self.trees is None and self.traced else 0
        summary = Summary(
            rows=tally(stages[fitted], self.offspring[fitted]),
            depth=self.depth,
            p=self.p,
            nodes=len(self),
            unseen_trees=0 if self.trees is None else self.trees - self.roots,
            conditioned_trees=conditioned,
            observed=self.observed_count,
            log_marks=0.0 if self.p is None else self.log_marks_probability(),
            traced=self.traced,
            linked=self.linked,
        )
        if not self.timing:
            return summary
        # An undated node's own mark is left out with its family, lest it tell on an unknown p.
        undated = stages < 0
        return replace(
            summary,
            nodes=len(self) - int(undated.sum()),
            observed=None if self.observed is None else int(self.observed[~undated].sum()),
            conditioned_trees=0,
            days=days,
            interval=self.timing.interval,
            heads=heads(self.parent, stages) if self.traced else None,
        )

    def check(
        self, draws: Sequence[Draw], skip_roots: bool, random: np.random.Generator
    ) -> FitCheck:
        part = self._in_time()._without_roots() if skip_roots else self._in_time()
        stages, _ = part._stages()
        fitted = (stages >= 0) & (part.node_depth != part.depth)
        families = tally(
            (part.node_depth + skip_roots)[fitted], stages[fitted], part.offspring[fitted]
        )
        seen = self.roots if (self.trees or 0) > 1 else None
        return check_families(part.summarise(), families, draws, random, seen)

    def log_marks_probability(self) -> float:
        """The factor of the likelihood from which of the sample's own nodes were observed.

        It is free of theta. Marks that were not recorded are summed over: every leaf was
        observed, and any of the other nodes may have been.
        """
        if self.p is None:
            raise InputError("the likelihood needs p; give it to the Sample")
        leaves = (self.offspring == 0) | (not self.traced)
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

    def _stages(self) -> tuple[np.ndarray, int]:
        """Each node's stage, which is -1 if it has no date, and the number of days."""
        level = self.node_depth * (self.depth is not None)
        return stages_by_day(self.timing, level, self.depth) if self.timing else (level, 1)

    def _part(self, kept: np.ndarray, p: Any, depth: int | None, trees: int | None) -> "Sample":
        place = self._place
        return Sample._as_read(
            [self.ids[node] for node in kept.tolist()] if self.ids else [],
            place and (lambda node: place(kept[node])),
            self._source_facts,
            parent=parents_among(self.parent, kept),
            observed=None if self.observed is None else self.observed[kept],
            p=p,
            depth=depth,
            trees=trees,
            traced=self.traced,
            linked=self.linked,
            dates=self.timing and self.timing.of(kept),
        )

    def _still_seen(self, allowed: np.ndarray, doing: str) -> np.ndarray:
        """The allowed nodes that would be in the record if the others had never been."""
        if allowed.all() or not self.traced or (self.p is not None and np.all(self.p == 1)):
            return np.flatnonzero(allowed)
        if self.observed is None:
            raise InputError(
                f"{doing} needs marks of which nodes were observed, because an ancestor who was "
                "found only through a later descendant must go too; add a column called observed"
            )
        parent = np.where(allowed[self.parent], self.parent, -1)
        return np.flatnonzero(with_ancestors(parent, self.observed & allowed))

    def _in_time(self) -> "Sample":
        if not self.timing or not (late := self.timing.days > self.timing.until).any():
            return self
        kept = self._still_seen(~late, "leaving out the nodes dated after until")
        if self.depth is not None and late[self.parent[kept]][self.parent[kept] >= 0].any():
            raise InputError(
                "a node dated after until has a child that is not, whose generation would be lost; "
                "correct the dates, or set no limit on depth"
            )
        return self._part(kept, self.p, self.depth, None)

    def _without_roots(self) -> "Sample":
        """The subtrees of the roots' children, each known only because it was seen."""
        kept = np.flatnonzero(self.parent >= 0)
        if not kept.size:
            raise InputError("the sample has only roots, so skipping them leaves nothing to fit")
        p = self.p[1:] if isinstance(self.p, np.ndarray) else self.p
        return self._part(kept, p, None if self.depth is None else self.depth - 1, None)

    def _node_p(self) -> np.ndarray:
        return self.p[self.node_depth] if isinstance(self.p, np.ndarray) else np.asarray(self.p)

    def _checked_marks(self, observed: ArrayLike) -> np.ndarray:
        given = np.asarray(observed)
        if given.shape != self.parent.shape:
            raise InputError(f"observed must have one value for each of the {len(self)} nodes")
        if given.dtype.kind not in "biuf" or np.any((given != 0) & (given != 1)):
            raise InputError("observed must hold only True and False, or 1 and 0")
        marks = given.astype(bool)
        if not self.traced and not marks.all():
            raise InputError(
                f"{self.node_name(int(marks.argmin()))} is marked unobserved, but traced=False "
                "says that only the observed are recorded; if ancestors were traced, leave it out"
            )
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
        leaves = int(np.count_nonzero(self.offspring == 0)) if self.traced else len(self)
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
