"""A column of whole numbers, in a table whose rows may each stand for several."""

import numpy as np

from gwlib.errors import quoted, warn
from gwlib.io import names
from gwlib.io.cells import Cells
from gwlib.io.columns import Layout

_NOT_COUNTS = {*names.NODES, *names.TREES, *names.DATES, "year", "age", "generations"}


def read_tally(
    cells: Cells, layout: Layout, role: str, limit: int
) -> tuple[np.ndarray, np.ndarray]:
    """The values of a column, and how many each row stands for. Faults are left in ``cells``."""
    body = layout.body(cells.table)
    blank = ~np.any(list(cells.codes.values()), axis=0)
    column = layout.columns[role]
    if gaps := sum(
        not row[column] and not row[0].startswith(("#", "```"))
        for row in body
        if "count" not in cells.codes
    ):
        warn(f"rows with no {role} were left out: {gaps:,} or more. If they mean 0, write that")
    cells.keep(~blank)
    last = body[-1] if body and cells.table.all_in_head else []
    if (
        any(cell.lower().rstrip(":") in ("total", "sum") for cell in last)
        and last[column].isdigit()
    ):
        cells.faults.append(
            f"the last row, which begins {quoted(last[0])}, looks like a total; remove it"
        )
    values = cells.whole_numbers(role, role)
    cells.fault(
        values > limit,
        lambda i: f"{cells.place(i)} has the {role} {values[i]:,}",
        f"the limit is {limit:,}",
    )
    if "count" in cells.codes:
        return values, cells.whole_numbers("count", "count")
    _doubt_repeats(layout.header, body, column, role)
    steps = np.diff(values)
    in_order = np.all(steps > 0) or np.all(steps < 0) or len(layout.header) == 2
    if values.size > 2 and in_order and np.unique(values).size == values.size:
        for i, title in enumerate(layout.header):
            is_id = not {*names.words(title)}.isdisjoint(_NOT_COUNTS)
            if (
                title
                and not is_id
                and i not in layout.columns.values()
                and all(row[i][:1].isdigit() for row in body)
            ):
                cells.faults.append(
                    f"each {role} has just one row, so {quoted(title)} may say how many had it; if "
                    "so call that column count, and if not remove it"
                )
    return values, np.ones_like(values)


def _doubt_repeats(titles: list[str], body: list[list[str]], column: int, role: str) -> None:
    """A line list may give each member the size of its chain, or one individual several rows."""
    for i in names.exactly(titles, names.TREES if role == "size" else names.NODES)[:1]:
        rows = [(row[i], row[column]) for row in body if row[i]]
        if 1 < len(dict(rows)) == len(set(rows)) < len(rows):
            warn(
                f"some rows have the same {quoted(titles[i])} and the same {role}, and each was "
                "counted; if they are one, keep one row for each"
            )
