"""What every reader returns, and the Sample made from it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gwlib.errors import InputError, quoted
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.model.tree import node_depths
from gwlib.records.sample import Sample, as_sampling_probability

MARKS = {
    **dict.fromkeys(["1", "1.0", "1,0", "yes", "y", "true", "t", "x", "observed", "sampled"], True),
    **dict.fromkeys(["0", "0.0", "0,0", "no", "n", "false", "f", "unobserved", "unsampled"], False),
}


def as_mark(value: object, place: str) -> bool:
    mark = MARKS.get(str(value).strip().lower())
    if mark is None:
        raise InputError(
            f"{place} has the observed mark {quoted(value)}; write yes or no, TRUE or FALSE, "
            "or 1 or 0"
        )
    return mark


@dataclass
class Nodes:
    parent: np.ndarray
    observed: np.ndarray | None
    ids: list[str]
    place: Callable[[int], str]  # where a node is in the source, such as "row 7"
    facts: dict[str, str] = field(default_factory=dict)
    unlisted: np.ndarray | None = None  # nodes that appear only as ancestors and have no mark

    def sample(self, p: ArrayLike | None, depth: int | None, trees: int | None) -> Sample:
        observed = self.observed
        if not self.ids and trees is None:
            raise InputError(
                "there are no nodes to read; if nothing was observed, give trees=N to say how "
                "many trees were exposed to sampling"
            )
        if observed is None and p is None:
            raise InputError(
                "nothing marks which nodes were observed, so only the shape can be used, which "
                "needs p; give p=P, or name the marks with observed_column"
            )
        if observed is not None and self.unlisted is not None and p is not None:
            chance = as_sampling_probability(p, depth)
            if isinstance(chance, np.ndarray):
                chance = chance.take(node_depths(self.parent)[self.unlisted], mode="clip")
            observed[self.unlisted] = chance == 1  # unobserved, unless nobody can be missed
        design = {"observed": observed, "p": p, "depth": depth, "trees": trees}
        sample = Sample._as_read(self.ids, self.place, self.facts, parent=self.parent, **design)
        if sample.offspring.max(initial=0) > MAX_OFFSPRING:
            raise InputError(
                f"{sample.busiest_node(False)} has {sample.offspring.max():,} children; the limit "
                f"is {MAX_OFFSPRING:,}. If it stands for no parent, give no_parent"
            )
        return sample
