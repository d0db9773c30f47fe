"""The record of how a build was made. It names no path, user or host."""

import json
import platform
import subprocess
from contextlib import suppress
from datetime import UTC, datetime
from importlib import metadata
from pathlib import Path
from typing import Any

from dask.system import CPU_COUNT
from distributed.system import MEMORY_LIMIT

from gwbook.run.environment import NUMERIC_LIBRARIES, library_checksum
from gwbook.run.files import checksum, read_folder
from gwbook.run.run import Timing
from gwbook.run.sources import OWN_SOURCES, PACKAGE, PARTS
from gwbook.study.grid import Grid
from gwlib import __version__

BUILD_TOOLS = ("dask", "distributed", "ipykernel", "jupyter-book", "papermill", "sphinx")


def describe_origin(source: Path) -> dict[str, Any]:
    """The commit of this gwlib, if known, and whether what is built differs from it."""
    commit, dirty = None, source != OWN_SOURCES
    if (PACKAGE.parent / ".git").exists():
        with suppress(OSError, subprocess.CalledProcessError):
            commit = _git("rev-parse", "HEAD")
            dirty |= bool(_git("status", "--porcelain", "--", "gwlib", "gwbook", *PARTS))
    else:
        with suppress(metadata.PackageNotFoundError):
            origin = json.loads(metadata.distribution("gwlib").read_text("direct_url.json") or "{}")
            commit = origin.get("vcs_info", {}).get("commit_id")
    return {"commit": commit, "dirty": dirty, "library_sha256": library_checksum()}


def describe_run(
    run: Path, grid: Grid, timings: dict[str, Timing], seconds: float, workers: int | None
) -> dict[str, Any]:
    """``workers`` is None when the notebooks ran on a cluster."""
    return {
        "built": datetime.now(UTC).isoformat(timespec="seconds"),
        "grid": {"name": grid.name, "seed": grid.seed, "quick": grid.quick},
        "cells": [{"label": cell.label, "title": cell.title} for cell in grid.cells()],
        "versions": {
            "gwlib": __version__,
            "python": platform.python_version(),
            **{name: metadata.version(name) for name in (*NUMERIC_LIBRARIES, *BUILD_TOOLS)},
        },
        "hardware": {
            "System": f"{platform.system()} {platform.machine()}",
            "Processor": _processor(),
            "Cores": str(CPU_COUNT),
            "Memory": f"{MEMORY_LIMIT / 2**30:.0f} GiB",
        },
        "workers": workers,
        "seconds": round(seconds, 1),
        "jobs": [{"name": name, **timing._asdict()} for name, timing in timings.items()],
        "checksums": {name: checksum(data) for name, data in read_folder(run / "results").items()},
    }


def _git(*arguments: str) -> str:
    command = ["git", "--no-optional-locks", "-C", str(PACKAGE.parent), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


def _processor() -> str:
    with suppress(OSError):
        for line in Path("/proc/cpuinfo").read_text().splitlines():
            if line.startswith("model name"):
                return line.partition(":")[2].strip()
    return platform.processor() or platform.machine()
