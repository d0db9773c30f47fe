"""From whatever people have to a Sample or a histogram."""

from contextlib import suppress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import one_of
from gwlib.errors import InputError
from gwlib.io import FORMATS
from gwlib.io.columns import Column, find_layout
from gwlib.io.graphs import read_graph
from gwlib.io.histogram import histogram_layout, read_histogram
from gwlib.io.links import read_links
from gwlib.io.newick import looks_like_newick, read_newick
from gwlib.io.nodes import Nodes, ReadSample
from gwlib.io.paths import looks_like_paths, read_paths
from gwlib.io.rows import NoColumnsError
from gwlib.io.source import Source
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.model.sample import OffspringCounts, Sample, as_sampling_probability


class HistogramError(InputError):
    """A sample was asked for, but the table is a histogram."""


def read_sample(
    source: Any,
    p: ArrayLike | None = None,
    *,
    depth: int | None = None,
    trees: int | None = None,
    format: str | None = None,
    node_column: Column = None,
    parent_column: Column = None,
    tree_column: Column = None,
    observed_column: Column = None,
    header: bool | None = None,
    no_parent: str | int | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Sample:
    """Read observed nodes and their ancestors. Print the result to see what was read.

    Parameters
    ----------
    source
        A file's path, an open file, a pandas DataFrame, or a networkx graph directed from parent
        to child.
    p
        The probability that a node is observed: one number, one for each generation, or None to
        estimate it from the observed marks.
    depth
        The last generation that was followed, the root's being 0. None means no limit.
    trees
        How many trees were exposed to sampling, those never seen included. None if unknown:
        each tree is then conditioned on having been seen.
    format
        "table" (delimited text or xlsx), "paths" or "newick". None recognises it.
    node_column, parent_column, tree_column, observed_column
        A column's name, or its number from 1. None recognises the usual names. False ignores the
        tree column, or the observed marks of any format.
    header
        With columns given by number, whether the table has a header. None works it out.
    no_parent
        A value such as 0 that stands for "no parent", besides empty, NA and NULL.
    sheet
        The sheet of a workbook, if more than one holds such a table.
    encoding
        The encoding of a text file. None reads Unicode, or else Windows-1252.

    Returns
    -------
    Sample
        With the extra attribute ``ids``, each node's id as text.
    """
    if p is not None and not isinstance(p, list | tuple) and np.ndim(p) == 0:
        as_sampling_probability(p, depth)  # before a long read
    if format is not None:
        one_of("format", format, FORMATS)
    if node_column is False or parent_column is False:
        raise InputError("node_column and parent_column must each be a name or a number")
    columns = {
        "node": node_column,
        "parent": parent_column,
        "tree": tree_column,
        "observed": observed_column,
    }
    if hasattr(source, "is_directed"):
        nodes = read_graph(source, observed_column)
    else:
        opened = source if isinstance(source, Source) else Source(source, sheet, encoding)
        marker = None if no_parent is None else str(no_parent)
        nodes = _read_nodes(opened, format, columns, header, marker)
        nodes.facts = opened.facts | nodes.facts
    if observed_column is False:
        nodes.observed = None
    if not nodes.ids and trees is None:
        raise InputError(
            "there are no nodes to read; if nothing was observed, give trees=N to say how many "
            "trees were exposed to sampling"
        )
    sample = ReadSample(nodes, p, depth, trees)
    if sample.offspring.max(initial=0) > MAX_OFFSPRING:
        raise InputError(
            f"{sample.node_name(int(sample.offspring.argmax()))} has {sample.offspring.max():,} "
            f"children; the limit is {MAX_OFFSPRING:,}. If it stands for no parent, give no_parent"
        )
    return sample


def read_counts(
    source: Any, *, sheet: str | None = None, encoding: str | None = None
) -> OffspringCounts:
    """Read a histogram of complete counts, from a table with the columns offspring and count.

    Parameters
    ----------
    source
        A file's path, an open file or a pandas DataFrame.
    sheet, encoding
        As in ``read_sample``.
    """
    opened = source if isinstance(source, Source) else Source(source, sheet, encoding)
    return read_histogram(*opened.table(histogram_layout))


def read_data(
    source: Any,
    p: ArrayLike | None,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> Sample | OffspringCounts:
    """A sample or a histogram, whichever the file holds."""
    opened = Source(source, sheet, encoding)
    if options.get("format") != "histogram":
        with suppress(HistogramError):
            return read_sample(opened, p, **options)
    if p not in (None, 1) or any(options.get(name) is not None for name in ("depth", "trees")):
        raise InputError(
            "a histogram is taken to hold complete counts, so p, depth and trees do not apply; "
            "leave them out, or give the sampled trees themselves"
        )
    return read_counts(opened)


def _read_nodes(
    source: Source,
    format: str | None,
    columns: dict[str, Column],
    header: bool | None,
    no_parent: str | None,
) -> Nodes:
    named = any(column is not None and column is not False for column in columns.values())
    chosen = format or ("table" if named else source.format)
    if chosen in ("paths", "newick") and not source.text:
        raise InputError(f"format={chosen} needs a text file")
    if chosen == "paths":
        return read_paths(source.text)
    opens_a_tree = chosen is None and source.text[:99].lstrip().startswith(b"(")
    if chosen == "newick" or (opens_a_tree and looks_like_newick(source.text)):
        return read_newick(source.text)
    try:
        table, layout = source.table(lambda table: find_layout(table, columns, header))
    except NoColumnsError as error:
        if format is None and not named:
            return _read_other(source, error)
        raise
    return read_links(table, layout, no_parent, tree_given=bool(columns["tree"]))


def _read_other(source: Source, error: InputError) -> Nodes:
    try:
        source.table(histogram_layout)
    except NoColumnsError:
        if source.text and looks_like_newick(source.text):
            return read_newick(source.text)
        if source.text and looks_like_paths(source.text):
            return read_paths(source.text)
        raise error from None
    raise HistogramError("the table is a histogram of complete counts; use gwlib.read_counts")
