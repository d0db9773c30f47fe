"""networkx graphs, through their methods alone, so that networkx need not be installed."""

from typing import Any

import numpy as np

from gwlib.errors import InputError, quoted
from gwlib.io import names
from gwlib.io.columns import Column
from gwlib.io.found import Nodes, as_mark


def read_graph(graph: Any, attribute: Column) -> Nodes:
    if not graph.is_directed():
        raise InputError(
            "the graph is undirected, so it does not say who is whose parent; direct it with "
            "networkx.bfs_tree(graph, root)"
        )
    index = {node: i for i, node in enumerate(graph.nodes)}
    parent = np.full(len(index), -1)
    for node, i in index.items():
        above = list(graph.predecessors(node))
        if len(above) > 1:
            raise InputError(
                f"node {quoted(node)} has two parents, {quoted(above[0])} and {quoted(above[1])}; "
                "keep one, or pass graph.reverse() if edges run from child to parent"
            )
        if above:
            parent[i] = index[above[0]]

    facts = {"format": "directed graph, from parent to child"}
    observed = None
    if (key := _marks_attribute(graph, attribute)) is not None:
        marks = graph.nodes(data=key, default="")
        observed = np.array([as_mark(mark, f"node {quoted(node)}") for node, mark in marks])
        facts["columns"] = f"observed = {quoted(key)}"
    return Nodes(parent, observed, list(map(str, index)), lambda _: "in the graph", facts)


def _marks_attribute(graph: Any, attribute: Column) -> Any:
    if attribute is False:
        return None
    keys = {key for _, data in graph.nodes(data=True) for key in data}
    if attribute is not None:
        if attribute not in keys:
            raise InputError(f"observed_column is {quoted(attribute)}, but no node has it")
        return attribute
    found = [key for key in keys if names.best_match(str(key), names.OBSERVED) == names.EXACT]
    if len(found) > 1:
        options = " or ".join(sorted(map(quoted, found)))
        raise InputError(f"the marks are ambiguous: {options}; give one as observed_column")
    return found[0] if found else None
