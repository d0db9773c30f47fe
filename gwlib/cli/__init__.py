"""The ``gwlib`` command.

Each subcommand is a module with ``configure(parser)`` and ``run(arguments)``. They import the
library inside ``run``, so that ``--help`` answers at once.
"""

import argparse
import sys
from collections.abc import Sequence
from importlib import import_module

from gwlib import __version__
from gwlib.errors import InputError, printable

COMMANDS: list[str] = ["estimate", "simulate", "book", "notebooks"]


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="gwlib", description="Estimate an offspring distribution from a sampled tree."
    )
    parser.add_argument("--version", action="version", version=f"gwlib {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in COMMANDS:
        module = import_module(f"gwlib.cli.{name}")
        command = commands.add_parser(name, help=module.__doc__, description=module.__doc__)
        module.configure(command)
        command.set_defaults(run=module.run)
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    try:
        arguments.run(arguments)
    except (InputError, OSError) as error:
        print(f"gwlib: error: {printable(str(error))}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    except KeyboardInterrupt:
        print("gwlib: interrupted", file=sys.stderr)
        return 130
    return 0
