"""Run the notebooks and build the book."""

import argparse
import json
import shlex
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path

from gwlib.errors import InputError

BOOK_MODULES = ("distributed", "filelock", "ipykernel", "jupyter_book", "papermill", "tqdm", "yaml")


def configure(parser: argparse.ArgumentParser) -> None:
    grid = parser.add_mutually_exclusive_group()
    grid.add_argument("--quick", action="store_true", help="run a reduced grid, not the paper's")
    grid.add_argument("--grid", metavar="FILE", help="run the grid in this YAML file")
    parser.add_argument(
        "--out",
        metavar="DIR",
        type=Path,
        default=Path("_build"),
        help="where to put html/ and results/ (default: _build)",
    )
    parser.add_argument(
        "--source",
        metavar="FOLDER",
        type=Path,
        help="build from a copy made by 'gwlib notebooks' (default: the book as installed)",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument(
        "--workers",
        metavar="N",
        type=int,
        help="how many notebooks to run at once (default: one for each core, memory allowing)",
    )
    where.add_argument("--scheduler", metavar="ADDRESS", help="run them on this Dask cluster")
    parser.add_argument("--pdf", action="store_true", help="also make the book as one PDF")


def run(arguments: argparse.Namespace) -> None:
    if not all(map(find_spec, BOOK_MODULES)):
        raise InputError(f"building the book needs gwlib's book extra. {_how_to_install()}")
    from gwlib.checks import whole_number
    from gwlib.study.build.sources import find_sources
    from gwlib.study.grid import load_grid

    if arguments.workers is not None:
        whole_number("--workers", arguments.workers, least=1)
    shipped = "quick" if arguments.quick else "paper"
    grid = load_grid(shipped if arguments.grid is None else arguments.grid)
    source = find_sources(arguments.source)

    from gwlib.study.build.book import build_book

    build_book(
        grid,
        source,
        arguments.out,
        scheduler=arguments.scheduler,
        workers=arguments.workers,
        pdf=arguments.pdf,
    )
    print(f"Book:    {arguments.out / 'html' / 'index.html'}")
    print(f"Results: {arguments.out / 'results'}")


def _how_to_install() -> str:
    """Name the place this gwlib came from: the bare name could fetch another package from PyPI."""
    from importlib import metadata

    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("gwlib").read_text("direct_url.json") or "{}")
        url = origin["url"]
        if vcs := origin.get("vcs_info"):
            url = f"{vcs['vcs']}+{url}@{vcs['commit_id']}"
        if not origin.get("dir_info", {}).get("editable"):
            return f"Install it with\n    pip install {shlex.quote(f'gwlib[book] @ {url}')}"
    return "In a clone of gwlib, install it with\n    pip install -e '.[book]'"
