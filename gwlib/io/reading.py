"""From whatever people have to a Sample or a histogram."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import one_of
from gwlib.errors import InputError
from gwlib.io import FORMATS
from gwlib.io.columns import Column
from gwlib.io.format import Options
from gwlib.io.found import Nodes
from gwlib.io.graphs import read_graph
from gwlib.io.rows import NoColumnsError
from gwlib.io.source import Source
from gwlib.records.counts import OffspringCounts
from gwlib.records.record import Record
from gwlib.records.sample import Sample, as_sampling_probability


class NotTreesError(InputError):
    """Trees were asked for, and the file holds another kind of ``record``."""

    record: Record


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

    Examples
    --------
    >>> cases = pandas.DataFrame({"id": ["Ann", "Bob"], "infector": [None, "Ann"]})
    >>> gwlib.read_sample(cases, p=0.2).parent
    array([-1,  0])
    """
    found = read_data(**locals())
    if not isinstance(found, Sample):
        error = NotTreesError("the table is a histogram of complete counts; use gwlib.read_counts")
        error.record = found
        raise error
    return found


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

    Examples
    --------
    >>> gwlib.read_counts(pandas.DataFrame({"offspring": [0, 2], "count": [5, 1]})).counts
    array([5, 0, 1])
    """
    return FORMATS["histogram"]().read(Source(source, sheet, encoding), Options({}))


def read_data(
    source: Any,
    p: ArrayLike | None,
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
) -> Record:
    """Whichever kind of record the file holds."""
    if p is not None and not isinstance(p, list | tuple) and np.ndim(p) == 0:
        as_sampling_probability(p, depth)  # before a long read
    if format is not None:
        one_of("format", format, FORMATS)
    if node_column is False or parent_column is False:
        raise InputError("node_column and parent_column must each be a name or a number")
    columns = {"node": node_column, "parent": parent_column}
    columns |= {"tree": tree_column, "observed": observed_column}
    found: Nodes | Record
    if hasattr(source, "is_directed"):
        found = read_graph(source, observed_column)
    else:
        options = Options(columns, header, None if no_parent is None else str(no_parent))
        named = any(column is not None and column is not False for column in columns.values())
        opened = Source(source, sheet, encoding)
        found = _read(opened, format or ("table" if named else None), options)
        if isinstance(found, Nodes):
            found.facts = opened.facts | found.facts
    if isinstance(found, Nodes):
        if observed_column is False:
            found.observed = None
        return found.sample(p, depth, trees)
    if p not in (None, 1) or (depth, trees) != (None, None):
        raise InputError(
            "the table is a histogram, which is taken to hold complete counts, so p, depth and "
            "trees do not apply; leave them out and use gwlib.read_counts, or give the sampled "
            "trees themselves"
        )
    return found


def _read(source: Source, name: str | None, options: Options) -> Nodes | Record:
    formats = [format() for format in FORMATS.values()]
    chosen = FORMATS[name]() if name else next((f for f in formats if f.claims(source)), None)
    if chosen:
        return chosen.read(source, options)
    errors = []
    for format in formats:
        try:
            if format.resembles(source):
                return format.read(source, options)
        except NoColumnsError as error:
            errors.append(error)
    raise errors[0]
