"""A table's cells as integer codes, equal wherever two cells mean the same id."""

import re
from array import array
from collections import defaultdict
from decimal import Decimal
from itertools import count
from operator import itemgetter

import numpy as np

from gwlib.errors import InputError, quoted
from gwlib.io.columns import Layout
from gwlib.io.rows import Table
from gwlib.io.text import tidy
from gwlib.io.workbook import UNCOMPUTED

# 7.0, 1e+05 and 1,200 are numbers respelt. 1.000 could be one or a thousand, so is neither.
_FLOAT = re.compile(r"-?(0|[1-9]\d*)([.,](00?|0{4,})|([.,]\d+)?[eE]\+\d{1,3})", re.ASCII)
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(?![.,]000$)([., ]\d{3})+", re.ASCII)
_FAULTS = {
    UNCOMPUTED: "a formula with no stored value; open the workbook in a spreadsheet and save it, "
    "or format the cell as text",
    **{
        error: f"the spreadsheet error {error}; correct the cell"
        for error in ("#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!")
    },
}


class Cells:
    """The chosen columns. ``labels[codes[role][i]]`` is a cell, and the code 0 is an empty one."""

    def __init__(self, table: Table, layout: Layout) -> None:
        self.table = table
        index: defaultdict[str, int] = defaultdict(count().__next__)
        index[""]
        matrix = _coded_rows(table, layout, index)
        self._text = "\0".join(index)  # one search of this saves a pass over millions of labels
        if not self._text.isascii() or re.search(r"\s", self._text):
            tidied = np.arange(len(index), dtype=np.int32)
            for code, label in enumerate(list(index)):
                if (clean := tidy(label)) != label:
                    tidied[code] = index[clean]
            matrix = tidied[matrix]
        self.labels = list(index)
        self.code = index.get
        self.codes = dict(zip(layout.columns, matrix.T, strict=True))
        self.row = np.arange(layout.start, layout.start + len(matrix))
        if layout.header:  # files joined end to end repeat their header
            titles = [index.get(layout.header[c], -1) for c in layout.columns.values()]
            self.keep((matrix != titles).any(axis=1))
        for label in filter(index.__contains__, _FAULTS):
            for codes in self.codes.values():
                if (found := np.flatnonzero(codes == index[label])).size:
                    raise InputError(f"{self.place(found[0])} has {_FAULTS[label]}")

    def keep(self, wanted: np.ndarray) -> None:
        if not wanted.all():
            self.codes = {role: codes[wanted] for role, codes in self.codes.items()}
            self.row = self.row[wanted]

    def place(self, i: int) -> str:
        return self.table.place(self.row[i])

    def text(self, role: str, i: int) -> str:
        return self.labels[self.codes[role][i]]

    def where(self, *roles: str) -> np.ndarray:
        """For each label, whether it occurs in one of these columns."""
        found = np.zeros(len(self.labels), dtype=bool)
        for role in roles:
            found[self.codes[role]] = True
        return found

    def among(self, words: set[str]) -> np.ndarray:
        """For each label, whether it is one of these words, in any case."""
        return np.fromiter(map(words.__contains__, map(str.lower, self.labels)), dtype=bool)

    def merge_numbers(self) -> None:
        """Make 7.0 the same id as 7, unless both have rows of their own."""
        if not any(mark in self._text for mark in ".,+ \xa0\u202f"):
            return
        spellings: dict[str, list[int]] = {}
        is_id, listed = self.where("node", "parent"), self.where("node")
        for code, label in enumerate(self.labels):
            if label.isalnum() or not label[-1:].isdigit() or len(label) > 40:
                continue
            if _THOUSANDS.fullmatch(label):
                spellings.setdefault(re.sub(r"\D", "", label), []).append(code)
            elif _FLOAT.fullmatch(label):
                number = Decimal(label.replace(",", "."))
                if "+" in label and abs(number) >= 10**11 and is_id[code]:
                    raise self._rounded(code)
                if number == int(number):
                    spellings.setdefault(str(int(number)), []).append(code)
        merged = np.arange(len(self.labels), dtype=np.int32)
        for whole, codes in spellings.items():
            if (plain := self.code(whole)) is not None:
                codes.insert(0, plain)
            if len(codes) > 1 and sum(listed[code] for code in codes) <= 1:
                for code in codes[1:]:
                    merged[code] = codes[0]
        self.codes = {role: merged[codes] for role, codes in self.codes.items()}

    def _rounded(self, code: int) -> InputError:
        i = np.flatnonzero((self.codes["node"] == code) | (self.codes["parent"] == code))[0]
        return InputError(
            f"{self.place(i)} has the id {quoted(self.labels[code])}, a long number that has lost "
            "digits; format or read the ids as text, from the original data"
        )


def _coded_rows(table: Table, layout: Layout, index: defaultdict[str, int]) -> np.ndarray:
    # The one loop over rows. It keeps each distinct string once and four bytes for each cell.
    columns = list(layout.columns.values())
    width = len(layout.header) or max(map(len, table.head))
    pick, code, codes = itemgetter(*columns), index.__getitem__, array("i")
    for number, row in enumerate(table.rows_from(layout.start), layout.start):
        if len(row) != width or row[0][:1] == "#":
            row = _fitted(row, width, table, number)
        codes.extend(map(code, pick(row)))
    return np.frombuffer(codes, dtype=np.intc).reshape(-1, len(columns))


def _fitted(row: list[str], width: int, table: Table, number: int) -> list[str]:
    if row and row[0].startswith(("# ", "```")) and not any(row[1:]):
        return [""] * width
    if table.description.startswith("table") and "".join(row[width:]).strip():
        raise InputError(
            f"{table.place(number)} has {len(row)} cells but the table has {width} columns; put "
            "quotation marks round any value that contains the separator"
        )
    return row + [""] * (width - len(row))
