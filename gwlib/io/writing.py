"""Write a sample in a format that reads back."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, BinaryIO

from gwlib.errors import InputError
from gwlib.io import FORMATS
from gwlib.io.text import check_size
from gwlib.io.workbook import MAX_SHEET_ROWS
from gwlib.records.sample import Sample


def write_sample(sample: Sample, file: BinaryIO, format: str, suffix: str = ".csv") -> None:
    check_size(len(sample), "nodes")
    FORMATS[format]().write(sample, file, suffix)


def write_table(columns: Mapping[str, Sequence[Any]], file: BinaryIO, suffix: str) -> None:
    rows = chain([tuple(columns)], zip(*columns.values(), strict=True))
    if suffix != ".xlsx":
        separator = "\t" if suffix == ".tsv" else ","
        file.writelines((separator.join(map(str, row)) + "\n").encode() for row in rows)
        return
    from openpyxl import Workbook

    if (count := max(map(len, columns.values()))) >= MAX_SHEET_ROWS:
        raise InputError(f"{count:,} nodes do not fit on a sheet; write a CSV file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("sample")
    for row in rows:
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(file)
