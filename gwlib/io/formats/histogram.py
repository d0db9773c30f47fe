"""A table of how many individuals had each number of children."""

import re
from typing import BinaryIO

import numpy as np

from gwlib.errors import InputError, quoted
from gwlib.io import names
from gwlib.io.cells import Cells
from gwlib.io.columns import Layout
from gwlib.io.format import Format, Options
from gwlib.io.rows import HEADER_ROWS, NoColumnsError, Table
from gwlib.io.source import Source
from gwlib.io.writing import write_table
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.records.counts import OffspringCounts
from gwlib.records.sample import Sample

_WHOLE = re.compile(r"\d{1,15}([.,]00?)?|\d([.,]\d+)?[eE]\+0?\d")


class Histogram(Format):
    def resembles(self, source: Source) -> bool:
        return True

    def read(self, source: Source, options: Options) -> OffspringCounts:
        return _read_histogram(*source.table(_layout))

    def write(self, sample: Sample, file: BinaryIO, suffix: str) -> None:
        if np.any(sample.p != 1):
            raise InputError("a histogram holds complete counts, so it needs p=1")
        counts = sample.summarise().histogram().tolist()
        write_table({"offspring": range(len(counts)), "count": counts}, file, suffix)


def _layout(table: Table) -> Layout:
    for start, row in enumerate(table.head[:HEADER_ROWS], 1):
        offspring = [i for i, name in enumerate(row) if _is_offspring(name)]
        counts = [
            i
            for i, name in enumerate(row)
            if i not in offspring and names.best_match(name, names.COUNTS) == names.EXACT
        ]
        if len(offspring) == len(counts) == 1:
            return Layout(start, row, {"offspring": offspring[0], "count": counts[0]})
    raise NoColumnsError(
        "a histogram needs a header with one column called offspring, children or secondary "
        "cases, and one called count, frequency or cases; add or rename them"
    )


def _is_offspring(name: str) -> bool:
    return not names.OFFSPRING.isdisjoint(names.words(name))


def _read_histogram(table: Table, layout: Layout) -> OffspringCounts:
    cells = Cells(table, layout)
    cells.keep((cells.codes["offspring"] > 0) | (cells.codes["count"] > 0))
    rows: dict[int, int] = {}
    for i in range(cells.row.size):
        children = _whole(cells, "offspring", i)
        if children > MAX_OFFSPRING:
            raise InputError(
                f"{cells.place(i)} has {children:,} children; the limit is {MAX_OFFSPRING:,}"
            )
        if rows.setdefault(children, i) != i:
            raise InputError(
                f"{cells.place(rows[children])} and {cells.place(i)} both count those with "
                f"{children} children; add them up in one row"
            )
    counts = np.zeros(max(rows, default=0) + 1, dtype=np.int64)
    counts[list(rows)] = [_whole(cells, "count", i) for i in rows.values()]
    if not counts.any():
        raise InputError("the histogram counts nobody; add a row for each number of children")
    return OffspringCounts(counts)


def _whole(cells: Cells, role: str, i: int) -> int:
    text = cells.text(role, i)
    if _WHOLE.fullmatch(text) and (value := float(text.replace(",", "."))).is_integer():
        return int(value)
    raise InputError(
        f"{cells.place(i)} has {quoted(cells.text(role, i))} as its {role}; write a whole number "
        "in digits alone, with no ranges or totals"
    )
