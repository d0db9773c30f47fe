"""Folders as values, so that they can be hashed, cached and sent to another machine."""

import hashlib
import io
import zipfile
from pathlib import Path

Files = dict[str, bytes]  # Contents by relative path, with forward slashes.


def read_folder(folder: Path, skip: tuple[str, ...] = ()) -> Files:
    """Every file in a folder, except hidden ones, editors' backups and the subfolders to skip."""
    files = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder).as_posix()
        parts = name.split("/")
        is_litter = any(p.startswith(".") or p.endswith("~") or p == "__pycache__" for p in parts)
        if path.is_file() and not is_litter and not name.startswith(tuple(f"{s}/" for s in skip)):
            files[name] = path.read_bytes()
    return files


def write_folder(folder: Path, files: Files) -> None:
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content)


def write_atomically(path: Path, content: bytes) -> None:
    """Replace a file whole or not at all. The caller holds the lock on its folder."""
    partial = path.with_name(f"{path.name}.partial")
    try:
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def checksum(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def fingerprint(files: Files) -> str:
    """One checksum of all names and contents."""
    return checksum(repr([(name, checksum(files[name])) for name in sorted(files)]).encode())


def pack(files: Files) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def unpack(packed: bytes) -> Files:
    with zipfile.ZipFile(io.BytesIO(packed)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}
