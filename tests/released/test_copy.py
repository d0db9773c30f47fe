"""A reader's copy of release 0323b67: its notebooks, pages and grids, and a folder of results."""

from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd
import papermill
import pytest

from gwlib.cli import main

RELEASE = Path(__file__).with_name("0323b67")
COPY = RELEASE / "copy"


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    out = tmp_path_factory.mktemp("released")
    options = ["--source", COPY, "--grid", COPY / "grids/small.yml", "--out", out]
    assert main(["book", *map(str, options)]) == 0
    return out


def test_its_fifteen_notebooks_and_its_pages_still_make_a_book(built):
    assert len(list(built.glob("html/notebooks/*.html"))) == 15
    reference = (built / "html/reference.html").read_text("utf-8")
    assert 'id="gwlib.estimate"' in reference and "--scheduler" in reference


@pytest.mark.parametrize("path", sorted(RELEASE.glob("results/*.csv")), ids=lambda path: path.name)
def test_they_write_the_same_columns(built, path):
    old, new = pd.read_csv(path), pd.read_csv(built / "results" / path.name)
    assert list(new) == list(old) and len(new) == len(old)


def test_they_give_the_same_estimates(built):
    old, new = (pd.read_csv(folder / "results/estimates.csv") for folder in (RELEASE, built))
    pd.testing.assert_frame_equal(new.drop(columns="estimate"), old.drop(columns="estimate"))
    # Another processor may round differently, which sends a chain along another path.
    steady = ~old["method"].str.contains("approximate|posterior")
    np.testing.assert_allclose(new["estimate"][steady], old["estimate"][steady], atol=1e-4)


@pytest.mark.parametrize(("name", "datasets"), [("paper", 900), ("quick", 54)])
def test_its_grids_load(name, datasets):
    cells = import_module("gwlib.study.grid").load_grid(COPY / f"grids/{name}.yml").cells()
    assert sum(cell.experiment.trees * cell.experiment.samples for cell in cells) == datasets


def test_todays_notebook_reads_its_results(tmp_path):
    parameters = {"results_dir": str(RELEASE / "results"), "output_dir": str(tmp_path)}
    notebook = Path(__file__).parents[2] / "notebooks/results.ipynb"
    papermill.execute_notebook(notebook, None, parameters, progress_bar=False)
    old, new = (
        pd.read_csv(folder / "results/table2.csv", index_col=["distribution", "method"])
        for folder in (RELEASE, tmp_path)
    )
    pd.testing.assert_frame_equal(new.loc[old.index, old.columns], old)
