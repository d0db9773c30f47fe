"""What every reader returns, and the Sample made from it."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import ArrayLike

from gwlib.errors import InputError
from gwlib.io.text import quoted
from gwlib.model.sample import Sample, as_sampling_probability
from gwlib.model.tree import node_depths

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


class ReadSample(Sample):
    """A Sample that remembers its nodes' ids and says what was read."""

    def __init__(
        self, nodes: Nodes, p: ArrayLike | None, depth: int | None, trees: int | None
    ) -> None:
        self.ids = nodes.ids
        self._source_facts = nodes.facts
        self._place: Callable[[int], str] | None = nodes.place
        observed = nodes.observed
        if observed is None and p is None:
            raise InputError(
                "nothing marks which nodes were observed, so only the shape can be used, which "
                "needs p; give p=P, or name the marks with observed_column"
            )
        if observed is not None and nodes.unlisted is not None and p is not None:
            chance = as_sampling_probability(p, depth)
            if isinstance(chance, np.ndarray):
                chance = chance.take(node_depths(nodes.parent)[nodes.unlisted], mode="clip")
            observed[nodes.unlisted] = chance == 1  # unobserved, unless nobody can be missed
        super().__init__(nodes.parent, observed, p, depth, trees)

    def __getstate__(self) -> dict[str, object]:
        return {**vars(self), "_place": None}  # a closure cannot be sent to another process

    def __str__(self) -> str:
        return aligned(self.facts())

    def node_name(self, node: int) -> str:
        name = f"node {quoted(self.ids[node])}" if self.ids[node] else "an unlabelled node"
        return f"{name} ({self._place(node)})" if self._place else name

    def facts(self) -> dict[str, str]:
        return self._source_facts | super().facts()


def aligned(facts: dict[str, str]) -> str:
    width = max(map(len, facts))
    return "\n".join(f"{name:<{width}}  {value}" for name, value in facts.items())
