"""Complete counts of children: a row for each number of them, or for each individual."""

import re
from typing import BinaryIO

import numpy as np

from gwlib.errors import InputError, quoted, warn
from gwlib.io import names
from gwlib.io.cells import Cells
from gwlib.io.columns import layout_by
from gwlib.io.format import Format
from gwlib.io.found import refuse_faults
from gwlib.io.options import Options
from gwlib.io.source import Source
from gwlib.io.tallies import read_tally
from gwlib.io.writing import write_table
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.records.counts import OffspringCounts
from gwlib.records.sample import Sample

_LIST = re.compile(r"\w[;|] ?\w|^\[.*\]$|[A-Za-z]\d+, ?[A-Za-z]+\d")
_NEEDS = (
    "a histogram needs a header with one column called offspring, children or secondary cases, and "
    "one called count, frequency or cases unless each row is an individual; add or rename them"
)


class Histogram(Format):
    def resembles(self, source: Source) -> bool:
        return True

    def read(self, source: Source, options: Options) -> OffspringCounts:
        table, layout = source.table(lambda table: layout_by(table, _columns, _NEEDS))
        options.allow_only("complete counts", "p", "keep")
        if options.p not in (None, 1):
            raise InputError(
                "a histogram is taken to hold complete counts, so p= does not apply; leave it out "
                "(in Python, use gwlib.read_counts), or give the sampled trees themselves"
            )
        cells = Cells(table, layout, options.wanted)
        children, weights = read_tally(cells, layout, "offspring", MAX_OFFSPRING)
        if "count" in cells.codes:
            first = {count: i for i, count in reversed(list(enumerate(children.tolist())))}
            cells.fault(
                np.array([first[count] != i for i, count in enumerate(children.tolist())]),
                lambda i: (
                    f"{cells.place(first[children[i]])} and {cells.place(i)} both count those "
                    f"with {children[i]} children"
                ),
                "add them up in one row",
            )
        if cells.faults and np.any(cells.each("offspring", _LIST.search, bool)):
            title = quoted(layout.header[layout.columns["offspring"]])
            raise InputError(
                f"{title} holds ids, and not counts; if they are each row's children, give "
                f"node_column={title}, and name the column of the row's own id with parent_column"
            )
        refuse_faults(cells.faults)
        if not weights.any():
            raise InputError("the histogram counts nobody; add a row for each number of children")
        counts = np.zeros(children.max() + 1, np.int64)
        np.add.at(counts, children, weights)
        if not counts[0] and counts.sum() >= 5 and not options.min_offspring:
            warn(
                "nobody has 0 children, which a fit takes as a finding; if those with none were "
                "not recorded, add them, or fit with min_offspring=1"
            )
        found = OffspringCounts(counts)
        found._source_facts = source.facts | {
            name: fact for name, fact in cells.facts.items() if name != "format"
        }
        return found

    def write(self, sample: Sample, file: BinaryIO, suffix: str) -> None:
        if np.any(sample.p != 1) or sample.linked < 1:
            raise InputError("a histogram holds complete counts, so it needs p=1 and every link")
        counts = sample.summarise().histogram().tolist()
        write_table({"offspring": range(len(counts)), "count": counts}, file, suffix)


def _columns(titles: list[str]) -> dict[str, list[int]] | None:
    offspring = [i for i, title in enumerate(titles) if names.OFFSPRING & {*names.words(title)}]
    counts = [i for i in names.exactly(titles, names.COUNTS) if i not in offspring]
    # A title above the header may say "secondary" too, so a lone column must be named plainly.
    plain = [
        i
        for i in offspring
        if names.is_column_name(titles[i]) and "ids" not in names.words(titles[i])
    ]
    if len(offspring) == 1 and (counts or plain):
        return {"offspring": offspring, "count": counts}
    return None
