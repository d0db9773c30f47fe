"""Grow a population, sample it, and write a file that estimate reads."""

import argparse
import shlex
import sys
from pathlib import Path

from gwlib.cli.options import command_line_messages, numbers
from gwlib.errors import InputError
from gwlib.io import FORMATS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "example: gwlib simulate --theta 0,0.2,0.5,0.3 --depth 6 --p 0.2 --out tree.csv"
    add = parser.add_mutually_exclusive_group(required=True).add_argument
    add("--theta", type=numbers, help="the probabilities of 0, 1, 2, ... children, with commas")
    add("--family", help="poisson, geometric or negbin, with --mean")
    add("--example", action="store_true", help="the small outbreak that the manual uses")
    add = parser.add_argument
    add("--mean", type=float, help="the family's mean number of children")
    add("--dispersion", type=float, metavar="K", help="the negbin family's dispersion")
    add("--depth", type=int, metavar="L", help="the last generation (default: until it dies out)")
    add("--trees", type=int, metavar="N", help="how many trees to grow (default: 1)")
    add(
        "--p",
        type=numbers,
        help="the probability that a node is observed, or one for each generation (default: 1)",
    )
    add("--seed", type=int, default=0, help="the same seed gives the same file (default: 0)")
    add("--out", type=Path, metavar="FILE", help=".csv, .tsv, .xlsx, .nwk or .paths; else stdout")
    add(
        "--format",
        choices=list(FORMATS),
        help="where the file's name does not say (default: table)",
    )


def run(arguments: argparse.Namespace) -> None:
    from gwlib.checks import generator, whole_number
    from gwlib.files import check_outputs, replacing
    from gwlib.io import example
    from gwlib.io.format import format_of
    from gwlib.io.writing import write_sample
    from gwlib.model.simulation import simulate
    from gwlib.records.sampling import observe

    with command_line_messages():
        out = None if str(arguments.out) == "-" else arguments.out
        check_outputs([out])
        if not arguments.family and (arguments.mean, arguments.dispersion) != (None, None):
            raise InputError("--mean and --dispersion go with --family")
        theta, trees, p = arguments.theta, 1, 1.0
        if arguments.example:
            theta = example.family_theta("negbin", example.MEAN, example.DISPERSION)
            trees, p = example.TREES, example.P
        elif arguments.family:
            theta = example.family_theta(arguments.family, arguments.mean, arguments.dispersion)
        trees = trees if arguments.trees is None else arguments.trees
        p = p if arguments.p is None else arguments.p

        random = generator(whole_number("--seed", arguments.seed))
        population = simulate(theta, arguments.depth, random, trees=trees)
        sample = observe(population, p, random)
        suggested = out and format_of(out.name)
        format = arguments.format or suggested or "table"
        if out:
            with replacing(out) as file:
                write_sample(sample, file, format, out.suffix.lower())
        else:
            write_sample(sample, sys.stdout.buffer, format)
            sys.stdout.flush()

    # The file holds the nodes and their marks. These flags hold how it was collected.
    command = ["gwlib", "estimate", str(out or "-"), "--p", str(p).strip("[]").replace(" ", "")]
    command += ["--trees", str(trees)]
    command += [] if arguments.depth is None else ["--depth", str(arguments.depth)]
    command += [] if format == (suggested or "table") else ["--format", format]
    print(
        f"Of {len(population):,} nodes, {sample.observed_count:,} were observed, which reveal "
        f"{len(sample):,}. To fit them:\n    {shlex.join(command)}",
        file=sys.stderr,
    )
