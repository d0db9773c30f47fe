"""Write files whole or not at all, and samples in the formats that are read back."""

import os
import secrets
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

import numpy as np

from gwlib.errors import InputError
from gwlib.io.text import MAX_FILE_BYTES, check_size, quoted
from gwlib.io.workbook import MAX_SHEET_ROWS
from gwlib.model.sample import Sample


def check_outputs(outputs: Iterable[Path | None], source: Path | None = None) -> None:
    """Refuse, before any work is done, what could not be written or would destroy something."""
    taken: list[Path] = []
    for path in filter(None, outputs):
        if source and source.exists() and path.exists() and path.samefile(source):
            raise InputError(f"{quoted(path)} is the input; write to another file")
        if path.resolve() in taken:
            raise InputError(f"{quoted(path)} was given for two outputs; name each its own file")
        if str(path) == "-":
            raise InputError("this output cannot go to standard output; name a file")
        if path.is_dir():
            raise InputError(f"{quoted(path)} is a folder; name a file in it")
        if not path.parent.is_dir():
            raise InputError(f"the folder {quoted(path.parent)} does not exist; create it first")
        taken.append(path.resolve())


@contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A file that takes the place of ``path`` only once it is complete."""
    path = Path(path).expanduser()
    check_outputs([path])
    if path.exists() and not path.is_file():  # a pipe or a device must not be replaced
        with path.open("wb") as file:
            yield file
        return
    path = path.resolve()
    partial = path.with_name(f".gwlib-{secrets.token_hex(6)}")
    try:
        with partial.open("xb") as file:
            yield file
        if path.exists():
            partial.chmod(path.stat().st_mode)
        partial.replace(path)
    except OSError as error:
        raise OSError(f"cannot write {quoted(path)}: {error.strerror or error}") from None
    finally:
        partial.unlink(missing_ok=True)


def write_sample(sample: Sample, file: BinaryIO, format: str, suffix: str = ".csv") -> None:
    """Write a sample with marks. The ids are the nodes' positions, counted from 1."""
    check_size(len(sample), "nodes")
    assert sample.observed is not None
    observed = sample.observed.astype(int).tolist()
    if format == "table" and suffix == ".xlsx":
        _write_workbook(sample, observed, file)
        return
    text: Iterator[str]
    if format == "table":
        separator = "\t" if suffix == ".tsv" else ","
        text = (separator.join(map(str, row)) + "\n" for row in _rows(sample, observed))
    else:
        text = _paths(sample, observed) if format == "paths" else _newick(sample, observed)
    file.writelines(map(str.encode, text))


def _rows(sample: Sample, observed: list[int]) -> Iterator[tuple[int | str, ...]]:
    yield "node", "parent", "observed"
    for node, parent in enumerate(sample.parent.tolist()):
        yield node + 1, parent + 1 or "", observed[node]


def _write_workbook(sample: Sample, observed: list[int], file: BinaryIO) -> None:
    from openpyxl import Workbook

    if len(sample) >= MAX_SHEET_ROWS:
        raise InputError(f"{len(sample):,} nodes do not fit on a sheet; write a CSV file")
    book = Workbook(write_only=True)
    sheet = book.create_sheet("sample")
    for row in _rows(sample, observed):
        sheet.append([None if cell == "" else cell for cell in row])
    book.save(file)


def _paths(sample: Sample, observed: list[int]) -> Iterator[str]:
    steps = int(np.sum((sample.node_depth + 1) * observed))
    if steps * (len(str(len(sample))) + 1) > MAX_FILE_BYTES:
        raise InputError("the paths would be too long to read back; write a table")
    if not observed:
        yield "# nothing was observed\n"
    parent = sample.parent.tolist()
    for node in np.flatnonzero(observed).tolist():
        path = []
        while node >= 0:
            path.append(str(node + 1))
            node = parent[node]
        yield "/".join(reversed(path)) + "\n"


def _newick(sample: Sample, observed: list[int]) -> Iterator[str]:
    if not observed:
        yield "[nothing was observed]\n"
    children: list[list[int]] = [[] for _ in range(len(sample) + 1)]  # the last holds the roots
    for node, parent in enumerate(sample.parent.tolist()):
        children[parent].append(node)
    pending: list[int | str] = [item for root in children[-1][::-1] for item in (";\n", root)]
    while pending:
        item = pending.pop()
        if isinstance(item, str):
            yield item
            continue
        pending.append(f"{item + 1}[&observed={observed[item]}]")
        for position, child in enumerate(reversed(children[item])):
            pending += ["," if position else ")", child]
        if children[item]:
            yield "("
