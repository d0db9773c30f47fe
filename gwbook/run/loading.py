"""The results that a notebook summarises: a build's, or else the quick grid's, run here."""

import tempfile
from contextvars import Context
from pathlib import Path

import pandas as pd

from gwbook.study.grid import load_grid
from gwbook.study.results import READING_TABLES, TABLES, Results
from gwlib.errors import InputError


def load_results(results_dir: str) -> Results:
    if not results_dir:
        with tempfile.TemporaryDirectory() as run:
            return load_results(str(_run_quick_grid(Path(run))))
    folder = Path(str(results_dir))
    for filename in ("grid.yml", *(f"{name}.csv" for name in TABLES)):
        if not (folder / filename).is_file():
            raise InputError(
                f"results_dir must be the results folder of a build, such as _build/results, but "
                f"{folder} has no {filename}"
            )
    # A problem may be called "NA", and p must read back as the very float that was written.
    options = {"keep_default_na": False, "na_values": [""], "converters": {"p": float}}
    tables = {
        name: pd.read_csv(folder / f"{name}.csv", dtype={"distribution": str}, **options)
        for name in TABLES + READING_TABLES
        if (folder / f"{name}.csv").is_file()
    }
    return Results((cell.experiment for cell in load_grid(folder / "grid.yml").cells()), tables)


def _run_quick_grid(run: Path) -> Path:
    # Imported late, since a build never needs them here.
    from gwbook.run.execute import execute
    from gwbook.run.files import unpack, write_folder
    from gwbook.run.jobs import EXPERIMENTS, plan_jobs
    from gwbook.run.run import join_results
    from gwbook.run.sources import OWN_SOURCES

    # A reader's own copy of the experiments, if we are in it.
    source = Path.cwd().parent
    if not (source / "notebooks" / f"{EXPERIMENTS}.ipynb").is_file():
        source = OWN_SOURCES
    grid = load_grid("quick")
    cells = plan_jobs(source, grid).cells
    for job in cells:
        write_folder(run / job.name, unpack(Context().run(execute, job, lambda: False).archive))
    write_folder(run / "results", join_results(run, cells) | {"grid.yml": grid.text.encode()})
    return run / "results"
