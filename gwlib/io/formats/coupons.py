"""A respondent-driven survey: each row has the coupon that it came with, and those it was given."""

import numpy as np

from gwlib.errors import InputError, quoted
from gwlib.io import names
from gwlib.io.cells import Cells
from gwlib.io.columns import Layout, layout_by
from gwlib.io.format import Format
from gwlib.io.found import Nodes
from gwlib.io.ids import plain_number
from gwlib.io.options import Options
from gwlib.io.rows import Table
from gwlib.io.source import Source
from gwlib.io.words import MISSING, in_any_case

_OWN = {"own", "redeemed", "received", "used", "in", "recruit", "recruiter", "presented", "brought"}
_NONE = MISSING | in_any_case("0", "0.0", "-1", "seed")


class Coupons(Format):
    def resembles(self, source: Source) -> bool:
        return True

    def read(self, source: Source, options: Options) -> Nodes:
        table, layout = source.table(_layout)
        options.refuse("coupons", "cases", "several_parents", "until", "no_parent", "parent_column")
        cells = Cells(table, layout, options.wanted)
        cells.keep(np.any([~cells.among(MISSING)[one] for one in cells.codes.values()], axis=0))
        # A column with a gap is read by pandas and R as decimals.
        text = {
            role: cells.each(role, lambda one: "" if one in _NONE else plain_number(one), object)
            for role in cells.codes
        }
        holder: dict[str, int] = {}
        shared = np.zeros(cells.row.size, bool)
        for role in (role for role in text if role.startswith("given")):
            for i, coupon in enumerate(text[role]):
                shared[i] |= bool(coupon) and holder.setdefault(coupon, i) != i
        cells.fault(
            shared,
            lambda i: f"{cells.place(i)} was given a coupon that another row was too",
            "correct it",
        )
        parent = np.array([holder.get(own, -1) if own else -1 for own in text["coupon"]], int)
        ids = list(text.get("node", text["coupon"]))
        given = len(text) - len(text.keys() & {"node", "coupon"})
        cells.facts["format"] += f", linked by coupons: up to {given} each, which caps the children"
        nodes = Nodes(
            parent, None, ids, cells.place, cells.facts, listed=len(ids), faults=cells.faults
        )
        if (unknown := np.flatnonzero((parent < 0) & (text["coupon"] != ""))).size:
            nodes.doubts.append(
                f"rows whose coupon was given to nobody were read as seeds: {unknown.size:,}, "
                f"such as {nodes.name(unknown[0])} with {quoted(text['coupon'][unknown[0]])}"
            )
        return nodes


def _layout(table: Table) -> Layout:
    def find(titles: list[str]) -> dict[str, list[int]] | None:
        coupons = [
            i for i, title in enumerate(titles) if {"coupon", "voucher"} & {*names.words(title)}
        ]
        if len(coupons) < 2:
            return None
        own = [i for i in coupons if _OWN & {*names.words(titles[i])}]
        own = own or [i for i in coupons if not any(map(str.isdigit, titles[i]))]
        if len(own) != 1:
            raise InputError(
                "the table has coupons, but it is not clear which column is the one that a person "
                "came with; call that own_coupon, and the others coupon_1, coupon_2 and so on"
            )
        given = {f"given {i}": [i] for i in coupons if i not in own}
        return {"node": names.exactly(titles, names.NODES)[:1], "coupon": own} | given

    return layout_by(
        table, find, "a survey needs the columns own_coupon, coupon_1, coupon_2 and so on"
    )
