"""Copy the notebooks, pages and grids into a folder, to edit."""

import argparse
import shlex
from pathlib import Path


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "folder", metavar="FOLDER", type=Path, help="where to copy them; no file is replaced"
    )


def run(arguments: argparse.Namespace) -> None:
    from gwlib.study.build.sources import copy_sources

    copy_sources(arguments.folder)
    print(f"The notebooks are in {arguments.folder / 'notebooks'}. To build the book from them:")
    print(f"    gwlib book --quick --source {shlex.quote(str(arguments.folder))}")
