"""What a format of file provides."""

from abc import ABC, abstractmethod
from pathlib import PurePath
from typing import BinaryIO, NamedTuple

from gwlib.errors import InputError
from gwlib.io import FORMATS
from gwlib.io.columns import Column
from gwlib.io.found import Nodes
from gwlib.io.source import Source
from gwlib.records.record import Record
from gwlib.records.sample import Sample


class Options(NamedTuple):
    """What the user said about the file."""

    columns: dict[str, Column]
    header: bool | None = None
    no_parent: str | None = None


class Format(ABC):
    suffixes: tuple[str, ...] = ()

    def claims(self, source: Source) -> bool:
        """Whether the source is plainly in this format, so that no other need be tried."""
        return source.suffix in self.suffixes

    def resembles(self, source: Source) -> bool:
        """Whether to try it on a source that no format claims."""
        return False

    @abstractmethod
    def read(self, source: Source, options: Options) -> Nodes | Record: ...

    def write(self, sample: Sample, file: BinaryIO, suffix: str) -> None:
        """Write a sample with marks. The ids are the nodes' positions, counted from 1."""
        raise InputError("that format can be read, but not written; choose another")


def format_of(name: str) -> str | None:
    """The format that a file's name suggests."""
    suffix = PurePath(name).suffix.lower()
    return next((key for key, format in FORMATS.items() if suffix in format.suffixes), None)
