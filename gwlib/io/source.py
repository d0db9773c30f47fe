"""Open a file or a DataFrame, and find the table in it."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gwlib.errors import InputError, quoted
from gwlib.files import read_bytes
from gwlib.io.columns import Layout
from gwlib.io.rows import NoColumnsError, Table, frame_table, text_table
from gwlib.io.text import decode
from gwlib.io.workbook import sheet_tables


class Source:
    """A file or DataFrame, read once, so that even a pipe can be tried as several formats."""

    def __init__(self, source: Any, sheet: str | None, encoding: str | None) -> None:
        self.facts: dict[str, str] = {}
        self.suffix = ""
        self.text = b""
        self._tables: Callable[[], Any]
        if hasattr(source, "itertuples"):
            self._tables = lambda: [frame_table(source)]
            return
        name = ""
        if isinstance(source, str | os.PathLike):
            content, name = read_bytes(Path(source).expanduser()), Path(source).name
            self.facts["file"] = quoted(name)
        elif hasattr(source, "read"):
            content = source.read()
            if isinstance(content, str):
                content, encoding = content.encode(errors="replace"), "utf-8"
        else:
            raise InputError(
                "source must be a file's path, an open file, a DataFrame or a networkx graph, "
                f"not {type(source).__name__}"
            )
        if content.startswith(b"PK\x03\x04"):
            self._tables = lambda: sheet_tables(content, sheet)
            return
        text, found = decode(content, encoding)
        if found != "utf-8":
            guessed = encoding is None and not found.startswith("utf")
            self.facts["encoding"] = found + (" (a guess; it changes no count)" if guessed else "")
        self.text, self.suffix = text, Path(name).suffix.lower()
        self._tables = lambda: [text_table(text)]

    def text_for(self, format: str) -> bytes:
        if not self.text:
            raise InputError(f"format={format} needs a text file")
        return self.text

    def table(self, layout_of: Callable[[Table], Layout]) -> tuple[Table, Layout]:
        """The one table here in which columns can be found."""
        found, errors = [], []
        for table in self._tables():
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
