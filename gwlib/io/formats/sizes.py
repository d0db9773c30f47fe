"""A table of the sizes of chains."""

from typing import BinaryIO

import numpy as np

from gwlib.errors import quoted, warn
from gwlib.io import names
from gwlib.io.cells import Cells
from gwlib.io.columns import layout_by
from gwlib.io.format import Format
from gwlib.io.found import refuse_faults
from gwlib.io.options import Options
from gwlib.io.source import Source
from gwlib.io.tallies import read_tally
from gwlib.io.writing import write_table
from gwlib.records.sizes import MAX_SIZE, ChainSizes

_NEEDS = "chain sizes need a header with a column called size, and perhaps count, seeds and ongoing"
_ENDED = {"complete", "completed", "ended", "finished", "extinct", "closed", "over"}
_ROLES = {
    "size": names.SIZES,
    "count": names.CHAINS,
    "seeds": names.SEEDS,
    "ongoing": names.ONGOING,
}


class Sizes(Format):
    def resembles(self, source: Source) -> bool:
        return True

    def advice(self, source: Source) -> str:
        return ". For chain sizes, call their column size, and for counts of children, offspring"

    def read(self, source: Source, options: Options) -> ChainSizes:
        table, layout = source.table(lambda table: layout_by(table, _columns, _NEEDS))
        options.allow_only("chain sizes", "p", "keep", "smallest")
        cells = Cells(table, layout, options.wanted)
        sizes, counts = read_tally(cells, layout, "size", MAX_SIZE)
        seeds = cells.whole_numbers("seeds", "seeds") if "seeds" in cells.codes else 1
        ongoing = cells.marks("ongoing") if "ongoing" in cells.codes else None
        refuse_faults(cells.faults)
        p = 1 if options.p is None else options.p
        smallest = 1 if options.smallest is None else options.smallest
        chains = ChainSizes(
            sizes, counts, seeds, False if ongoing is None else ongoing, p, smallest
        )
        chains._source_facts = source.facts | cells.facts
        if options.p is None:
            warn(
                "p cannot be learnt from chain sizes, so every member was taken to be counted; "
                "give p=P to say"
            )
        if ongoing is None and (title := _tells_of_ending(layout.header, layout.body(table))):
            warn(
                f"every chain was taken to have ended, and {quoted(title)} was not used; if some "
                "have not, add a column called ongoing, of yes and no"
            )
        least = sizes[counts > 0].min()
        if options.smallest is None and least > np.max(seeds) and counts.sum() >= 5:
            warn(
                f"no chain is smaller than {least}, which the fit takes as a finding; if smaller "
                f"ones would not have been recorded, give smallest={least}"
            )
        return chains

    def write(self, sample: ChainSizes, file: BinaryIO, suffix: str) -> None:
        columns = (sample.sizes, sample.counts, sample.seeds, sample.ongoing.astype(int))
        write_table(
            {role: one.tolist() for role, one in zip(_ROLES, columns, strict=True)}, file, suffix
        )


def _tells_of_ending(titles: list[str], body: list[list[str]]) -> str | None:
    for i, title in enumerate(titles):
        cells = {row[i].lower() for row in body}
        if cells & names.ONGOING or (len(cells) > 1 and _ENDED & {*names.words(title)}):
            return title
    return None


def _columns(titles: list[str]) -> dict[str, list[int]] | None:
    found = {role: names.exactly(titles, options) for role, options in _ROLES.items()}
    return found if found["size"] else None
