"""Finished jobs, kept under the checksum of everything that they depend on."""

import os
from dataclasses import dataclass
from pathlib import Path

from gwbook.run.environment import is_long_unused, source_of
from gwbook.run.files import checksum
from gwlib.files import replacing


@dataclass(frozen=True)
class Cache:
    """An entry is one file: a seal, a line of the modules that the job imported, and the content.

    The seal covers the key, the content and those modules' source. A job whose modules are all
    unchanged would import the same ones again, so no edit to another module can change its result.
    """

    folder: Path

    def get(self, key: str) -> bytes | None:
        """The content, or None if it is missing, damaged or made by other code."""
        path = self.folder / f"{key}.job"
        try:
            recorded, modules, content = path.read_bytes().split(b"\n", 2)
        except (FileNotFoundError, ValueError):
            return None
        if recorded != _seal(key, modules.decode(errors="replace").split(), content):
            return None
        os.utime(path)
        return content

    def put(self, key: str, modules: list[str], content: bytes) -> None:
        self.folder.mkdir(exist_ok=True)
        with replacing(self.folder / f"{key}.job") as file:
            file.write(
                b"\n".join([_seal(key, modules, content), " ".join(modules).encode(), content])
            )

    def forget_unused(self) -> None:
        for path in self.folder.glob("*"):
            if is_long_unused(path):
                path.unlink()


def _seal(key: str, modules: list[str], content: bytes) -> bytes:
    return checksum(f"{key} {modules} {source_of(modules)}".encode() + content).encode()
