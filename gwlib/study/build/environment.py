"""The software that results depend on, and a copy of the library that holds still."""

import os
import platform
import shutil
import time
from functools import cache
from importlib import metadata
from pathlib import Path

from filelock import FileLock
from platformdirs import user_cache_path

from gwlib.study.build.files import Files, fingerprint, read_folder, write_folder
from gwlib.study.build.sources import PACKAGE, SHIPPED

NUMERIC_LIBRARIES = ("llvmlite", "matplotlib", "numba", "numpy", "pandas", "scipy")
KEEP_UNUSED_SECONDS = 14 * 24 * 3600


@cache
def library_source() -> Files:
    """What notebooks can import: all of gwlib but the code that renders the site."""
    return read_folder(PACKAGE, skip=(SHIPPED, "study/site"))


@cache
def software() -> dict[str, str]:
    """What every worker must share with the client, and every cached result with this build."""
    return {
        "gwlib source": fingerprint(library_source()),
        "python": ".".join(platform.python_version_tuple()[:2]),
        **{name: metadata.version(name) for name in NUMERIC_LIBRARIES},
    }


def frozen_library(fallback: Path) -> Path:
    """A folder for kernels to import gwlib from and to keep its compiled code in.

    It is named after the source. So an edit made during a build cannot reach a result cached as
    the old source's, and numba, which overlooks a change to a callee in another file, never finds
    stale code. Notebooks and builds share it, so that each function is compiled once.
    """
    try:
        return _freeze(user_cache_path("gwlib", ensure_exists=True))
    except OSError:  # A cluster's workers may have no home to write in.
        return _freeze(fallback)


def _freeze(home: Path) -> Path:
    source = software()["gwlib source"]
    folder = home / f"library-{source[:16]}"
    with FileLock(home / "lock"):
        if fingerprint(read_folder(folder / "gwlib")) != source:
            shutil.rmtree(folder, ignore_errors=True)
            write_folder(folder / "gwlib", library_source())
        # numba fails on a cache file that was cut short. A whole pickle ends with a full stop.
        for compiled in folder.glob("numba/*/*.nb[ic]"):
            if not compiled.read_bytes().endswith(b"."):
                compiled.unlink()
        os.utime(folder)
        for other in home.glob("library-*"):
            if is_long_unused(other):
                shutil.rmtree(other, ignore_errors=True)
    return folder


def is_long_unused(path: Path) -> bool:
    return time.time() - path.stat().st_mtime > KEEP_UNUSED_SECONDS
