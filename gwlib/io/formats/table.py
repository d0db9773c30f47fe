"""A table of children and their parents."""

from typing import BinaryIO

import numpy as np

from gwlib.errors import InputError, quoted, warn
from gwlib.io.cells import Cells
from gwlib.io.columns import Layout, find_layout
from gwlib.io.format import Format, Options
from gwlib.io.found import Nodes, as_mark
from gwlib.io.rows import Table
from gwlib.io.source import Source
from gwlib.io.strays import check_for_strays
from gwlib.io.writing import write_table
from gwlib.records.sample import Sample

_MISSING = (
    *("", "NA", "N/A", "#N/A", "<NA>", "NaN", "nan", "NaT"),
    *("NULL", "null", "None", "\\N", "-", "."),
)
# In any case, these mean "no parent" too, unless they have a row: Nan may be somebody's name.
_NO_PARENT = {
    *map(str.lower, _MISSING),
    *["nil", "–", "-1", "-1.0", "?", "unknown", "unk", "missing", "imported"],
}


class Links(Format):
    suffixes = (".csv", ".tsv", ".xlsx")

    def claims(self, source: Source) -> bool:
        return False  # any format may be saved under these names

    def resembles(self, source: Source) -> bool:
        return True

    def read(self, source: Source, options: Options) -> Nodes:
        table, layout = source.table(lambda t: find_layout(t, options.columns, options.header))
        return _read_links(table, layout, options.no_parent, bool(options.columns["tree"]))

    def write(self, sample: Sample, file: BinaryIO, suffix: str) -> None:
        columns = {
            "node": range(1, len(sample) + 1),
            "parent": [parent + 1 or "" for parent in sample.parent.tolist()],
            "observed": np.asarray(sample.observed, int).tolist(),
        }
        write_table(columns, file, suffix)


def _read_links(table: Table, layout: Layout, no_parent: str | None, tree_given: bool) -> Nodes:
    cells = Cells(table, layout)
    cells.merge_numbers()
    is_root = _drop_blanks_and_find_roots(cells, no_parent)
    rows, size = cells.row.size, len(cells.labels)

    # A node is a pair (tree, id). Number them by their first row, those with no row last.
    tree = cells.codes["tree"].astype(np.int64) * size if "tree" in cells.codes else np.int64(0)
    linked = np.flatnonzero(~is_root)
    keys = np.concatenate([tree + cells.codes["node"], (tree + cells.codes["parent"])[linked]])
    first, number = _by_first_appearance(keys)
    listed = int(np.searchsorted(first, rows))
    node_of_row = number[:rows]
    parent_of_row = np.full(rows, -1)
    parent_of_row[linked] = number[rows:]
    first_row = np.concatenate([first[:listed], linked[first[listed:] - rows]])
    label = keys[first] % size
    del keys

    parent = np.full(first.size, -1)
    parent[:listed] = parent_of_row[first[:listed]]
    if (clash := np.flatnonzero(parent[node_of_row] != parent_of_row)).size:
        raise _two_parents(cells, first_row[node_of_row[clash[0]]], clash[0])
    if (own := np.flatnonzero(node_of_row == parent_of_row)).size:
        raise InputError(
            f"node {quoted(cells.text('node', own[0]))} ({cells.place(own[0])}) is its own "
            "parent, which is a cycle; leave the parent of a root empty"
        )
    observed = _marks(cells, node_of_row, first_row) if "observed" in cells.codes else None
    ids = list(map(cells.labels.__getitem__, label.tolist()))
    if "tree" in cells.codes and not tree_given:
        _check_trees_are_separate(cells, label, listed, first_row)

    facts = {"format": table.description, "columns": layout.describe()}
    if rows > listed:
        facts["repeated rows"] = f"{rows - listed:,}, each counted once"
    if first.size > listed:
        facts["roots with no row"] = f"{first.size - listed:,}, such as {quoted(ids[listed])}"
    row, place = cells.row[first_row], table.place
    unlisted = np.arange(listed, first.size)
    nodes = Nodes(parent, observed, ids, lambda i: place(row[i]), facts, unlisted)
    check_for_strays(nodes, listed)
    return nodes


def _by_first_appearance(keys: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    is_first = np.zeros(keys.size, dtype=bool)
    is_first[first] = True
    return np.flatnonzero(is_first), (np.cumsum(is_first) - 1)[first][inverse]


def _drop_blanks_and_find_roots(cells: Cells, no_parent: str | None) -> np.ndarray:
    missing = np.zeros(len(cells.labels), dtype=bool)
    missing[[cells.code(word, 0) for word in _MISSING]] = True
    nobody = missing | (cells.among(_NO_PARENT) & ~cells.where("node"))
    if no_parent is not None:
        nobody |= cells.among({no_parent.lower(), no_parent + ".0"})
    no_node, is_root = missing[cells.codes["node"]], nobody[cells.codes["parent"]]
    if (no_node & ~is_root).any() and not (is_root & ~no_node).any():
        lone = _turn_lone_parents_into_roots(cells, no_node & ~is_root)
        no_node[lone], is_root[lone] = False, True
    if (found := np.flatnonzero(no_node & ~is_root)).size:
        i = found[0]
        raise InputError(
            f"{cells.place(i)} has the parent {quoted(cells.text('parent', i))} but no node id "
            f"({quoted(cells.text('node', i))} reads as missing); give it an id or remove the "
            "row. A childless root goes in the node column, with an empty parent"
        )
    if "tree" in cells.codes:
        if (found := np.flatnonzero(~no_node & (cells.codes["tree"] == 0))).size:
            raise InputError(
                f"{cells.place(found[0])} names no tree; fill it in, or give tree_column=False "
                "if ids are unique without it"
            )
        if (found := np.flatnonzero(no_node & ~missing[cells.codes["tree"]])).size:
            warn(f"{cells.place(found[0])} has no node id; rows like it were skipped")
    cells.keep(~no_node)
    return is_root[~no_node]


def _turn_lone_parents_into_roots(cells: Cells, no_child: np.ndarray) -> np.ndarray:
    """A list of edges may write a childless root as an edge to nobody. Returns those rows."""
    node, parent = cells.codes["node"], cells.codes["parent"]
    tree = cells.codes.get("tree", np.zeros_like(node)).astype(np.int64) * len(cells.labels)
    linked = np.concatenate([(tree + node)[~no_child], (tree + parent)[~no_child]])
    lone = np.flatnonzero(no_child & ~np.isin(tree + parent, linked))
    if lone.size:
        warn(
            f"{cells.place(lone[0])} has a parent and no child, so it was counted as a childless "
            f"root ({lone.size:,} in all); if the child's id is missing, give it one"
        )
    node[lone], parent[lone] = parent[lone], 0
    return lone


def _two_parents(cells: Cells, one: int, other: int) -> InputError:
    both = " and ".join(
        f"{quoted(cells.text('parent', i)) if cells.text('parent', i) else 'none'} "
        f"({cells.place(i)})"
        for i in (one, other)
    )
    hint = "" if "tree" in cells.codes else ", or give tree_column if ids restart in each tree"
    return InputError(
        f"node {quoted(cells.text('node', one))} has two parents, {both}; keep one{hint}"
    )


def _marks(cells: Cells, node_of_row: np.ndarray, first_row: np.ndarray) -> np.ndarray | None:
    codes, first, inverse = np.unique(
        cells.codes["observed"], return_index=True, return_inverse=True
    )
    values = {
        code: as_mark(cells.labels[code], cells.place(i))
        for code, i in zip(codes, first, strict=True)
        if code
    }
    if codes.size and not values:
        return None
    # Ticks and blanks are marks. A blank among yes and no is a gap.
    if len(values) < codes.size and not all(values.values()):
        raise InputError(
            f"{cells.place(first[0])} has no observed mark; fill it in, or give "
            "observed_column=False to use the shape alone"
        )
    marks = np.array([values.get(code, False) for code in codes], dtype=bool)[inverse]
    observed = marks[first_row]
    observed[node_of_row.max(initial=-1) + 1 :] = False  # roots with no row
    if (clash := np.flatnonzero(observed[node_of_row] != marks)).size:
        i = clash[0]
        raise InputError(
            f"node {quoted(cells.text('node', i))} is marked both observed and unobserved "
            f"({cells.place(first_row[node_of_row[i]])} and {cells.place(i)}); keep one"
        )
    return observed


def _check_trees_are_separate(
    cells: Cells, label: np.ndarray, listed: int, first_row: np.ndarray
) -> None:
    """A column called cluster may be a place, with transmission from one to another."""
    uses = np.bincount(label[:listed], minlength=len(cells.labels))
    crossing = np.flatnonzero(uses[label[listed:]])
    if crossing.size and uses.max() == 1:
        i = first_row[listed + crossing[0]]
        raise InputError(
            f"the parent {quoted(cells.text('parent', i))} in {cells.place(i)} belongs to another "
            "tree, so the tree column is ambiguous; give tree_column=False to link across it, or "
            "name it with tree_column if ids restart in each tree"
        )
