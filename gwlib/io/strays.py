"""Any text makes a valid id, so a footer or a misspelt parent would pass for a root."""

import re

import numpy as np

from gwlib.errors import InputError, quoted, warn
from gwlib.io.found import Nodes

# These may be ids or may stand for no parent, so they are read as ids, with a warning.
_PLACEHOLDERS = {
    *("0", "0.0", "-9", "-99", "-999", "999", "9999", "--", "—", "n.a.", "(null)", "false"),
    *("index", "index case", "primary", "root", "seed", "community", "not known"),
}
_DIGIT = re.compile(r"\d")
_FOOTER = re.compile(r"((grand )?totals?|sum):?|\(\d+ rows?\)|(total|source|notes?): .*", re.I)
_JOINED = re.compile(r" ?[,;|/&+] ?| (?:or|and) ", re.I)


def check_for_strays(nodes: Nodes, listed: int) -> None:
    """The first ``listed`` nodes have rows, and the rest appear only as parents."""
    ids, is_root = nodes.ids, nodes.parent < 0
    has_children = np.bincount(nodes.parent + 1, minlength=len(ids) + 1)[1:] > 0

    def named(node: int) -> str:
        return f"{quoted(ids[node])} ({nodes.place(node)})"

    if listed and not has_children[listed - 1] and _FOOTER.fullmatch(ids[listed - 1]):
        raise InputError(f"{named(listed - 1)} looks like a footer and not a node; remove it")
    if listed > 1 and is_root.all():
        warn("no node has a parent; check that the parent column is the right one")
    alone = is_root & ~has_children
    wordy = next((i for i in np.flatnonzero(alone).tolist() if " " in ids[i]), None)
    if wordy is not None and not any(" " in ids[i] for i in np.flatnonzero(~alone)[:1000]):
        warn(f"{named(wordy)} was counted as a childless root; remove it if it is a note")

    unlisted = range(listed, len(ids))
    joined = [i for i in unlisted if _JOINED.search(ids[i])]
    if joined and not any(map(_JOINED.search, ids[:listed])):
        known = set(ids)
        for node in joined:
            if known.issuperset(_JOINED.split(ids[node])):
                raise InputError(f"{named(node)} names two parents or more for one node; keep one")
    numbered = all(map(_DIGIT.search, ids[: min(listed, 1000)]))  # then a word is no id
    doubtful = (
        i
        for i in unlisted
        if ids[i].lower() in _PLACEHOLDERS or (numbered and not _DIGIT.search(ids[i]))
    )
    if (i := next(doubtful, None)) is not None:
        warn(
            f"the parent {named(i)} has no row and was read as one node; if it stands for no "
            f"parent, give no_parent={quoted(ids[i])}"
        )
    elif miss := _near_miss(ids, unlisted):
        warn(
            f"the parent {named(miss[0])} has no row and was read as a root, not as "
            f"{quoted(miss[1])}; if they are one, spell them alike"
        )
    elif unlisted and np.any((is_root & has_children)[:listed]):
        warn(
            f"the parent {named(listed)} has no row, though other roots do; it was read as a "
            f"root ({len(unlisted):,} in all). If it is a slip, correct it"
        )


def _near_miss(ids: list[str], unlisted: range) -> tuple[int, str] | None:
    roots = {_loosely(ids[i]): i for i in unlisted}
    for other in ids if roots else ():
        i = roots.get(_loosely(other), -1)
        if i >= 0 and ids[i] != other:
            return i, other
    return None


def _loosely(label: str) -> str:
    if not label.isalnum():
        label = re.sub(r"[\W_]+", "", label.removesuffix(".0")) or label
    return label.lower().lstrip("0")
