"""Open a file or a DataFrame, and find the table in it."""

import os
import re
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

from gwlib.errors import InputError, quoted
from gwlib.files import read_bytes
from gwlib.io.columns import Layout
from gwlib.io.rfiles import is_r_file, r_frames
from gwlib.io.rows import NoColumnsError, Table, frame_table, text_table
from gwlib.io.text import decode
from gwlib.io.unpacking import refuse_other_text, unpacked
from gwlib.io.workbook import sheet_tables


class Source:
    """A file or DataFrame, read once, so that even a pipe can be tried as several formats."""

    def __init__(self, source: Any, sheet: str | None, encoding: str | None) -> None:
        self.facts: dict[str, str] = {}
        self.suffix, self.text = "", b""
        self.tables: Callable[[], Iterable[Table]]
        if hasattr(source, "itertuples"):
            self.tables = lambda: [frame_table(source)]
            return
        if isinstance(source, str | os.PathLike):
            content, name = read_bytes(Path(source).expanduser()), Path(source).name
            self.facts["file"] = quoted(name)
            self.suffix = Path(re.sub(r"\.(gz|bz2|xz)$", "", name.lower())).suffix
        elif hasattr(source, "read"):
            content = source.read()
            if isinstance(content, str):
                content, encoding = content.encode(errors="replace"), "utf-8"
        else:
            raise InputError(
                "source must be a file's path, an open file, a DataFrame or a networkx graph, "
                f"not {type(source).__name__}"
            )
        content = unpacked(content)
        if content.startswith(b"PK\x03\x04"):
            self.tables = lambda: sheet_tables(content, sheet)
        elif is_r_file(content):
            frames = r_frames(content)
            if sheet is not None and sheet not in frames:
                listed = ", ".join(map(quoted, frames))
                raise InputError(f"there is no data frame {quoted(sheet)}; there are {listed}")
            self.tables = lambda: (
                frame_table(frame, f"R data frame {quoted(key) * bool(key)}".strip(), line_list)
                for key, (frame, line_list) in frames.items()
                if sheet in (None, key)
            )
        else:
            self.text, found = decode(content, encoding)
            refuse_other_text(self.text)
            if found != "utf-8":
                guess = " (a guess; it changes no count)" * (not encoding and found[:3] != "utf")
                self.facts["encoding"] = found + guess
            self.tables = lambda: [text_table(self.text)]

    def text_for(self, format: str) -> bytes:
        if not self.text:
            raise InputError(f"format={format} needs a text file")
        return self.text

    def table(self, layout_of: Callable[[Table], Layout]) -> tuple[Table, Layout]:
        """The one table here in which columns can be found."""
        found, errors = [], []
        for table in self.tables():
            try:
                found.append((table, layout_of(table)))
            except InputError as error:
                errors.append(error)
        if len(found) > 1:
            options = " and ".join(table.description for table, _ in found)
            raise InputError(f"{options} each hold a table; choose one with sheet=NAME")
        if not found:
            errors.sort(key=lambda error: isinstance(error, NoColumnsError))
            raise errors[0] if errors else InputError("no sheet is visible; give sheet=NAME")
        return found[0]
