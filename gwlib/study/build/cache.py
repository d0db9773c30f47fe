"""Finished jobs, kept under the checksum of everything that they depend on."""

import os
from dataclasses import dataclass
from pathlib import Path

from gwlib.study.build.environment import is_long_unused
from gwlib.study.build.files import checksum, write_atomically


@dataclass(frozen=True)
class Cache:
    """An entry is one file: a line with the checksum of its key and content, then the content."""

    folder: Path

    def get(self, key: str) -> bytes | None:
        """The content, or None if it is missing or damaged."""
        path = self.folder / f"{key}.job"
        try:
            recorded, _, content = path.read_bytes().partition(b"\n")
        except FileNotFoundError:
            return None
        if recorded != _seal(key, content):
            return None
        os.utime(path)
        return content

    def put(self, key: str, content: bytes) -> None:
        self.folder.mkdir(exist_ok=True)
        write_atomically(self.folder / f"{key}.job", _seal(key, content) + b"\n" + content)

    def forget_unused(self) -> None:
        for path in self.folder.glob("*.job*"):
            if is_long_unused(path):
                path.unlink()


def _seal(key: str, content: bytes) -> bytes:
    return checksum(key.encode() + content).encode()
