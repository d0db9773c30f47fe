"""The notebooks under plain papermill, on experiments that the paper never tried."""

from pathlib import Path

import pandas as pd
import papermill
import pytest

NOTEBOOKS = Path(__file__).parents[3] / "notebooks"


def run(name, folder, /, **parameters):
    papermill.execute_notebook(
        NOTEBOOKS / f"{name}.ipynb",
        folder / f"{name}.ipynb",
        {"output_dir": name, **parameters},
        cwd=folder,
        progress_bar=False,
    )
    return folder / name


def test_a_bad_value_stops_the_experiments_notebook_and_is_named(tmp_path):
    with pytest.raises(papermill.PapermillExecutionError, match="depth must be a whole number"):
        run("experiments", tmp_path, depth=-2)
    assert not (tmp_path / "experiments").exists()


@pytest.mark.parametrize(
    ("distribution", "methods"),
    [("0,0.5,0.1,0.4", {"exact", "approximate_printed"}), ("0.2,0.3,0.5", {"mle", "posterior"})],
    ids=["within the paper's model", "outside it"],
)
def test_the_results_pages_follow_a_readers_experiment(tmp_path, distribution, methods):
    problem = {"name": "my own", "distribution": distribution, "depth": 2, "p": 0.3}
    problem |= {"trees": 1, "samples": 2}
    results = run("experiments", tmp_path, variants=True, **problem) / "results"
    (results / "grid.yml").write_text(str({"problems": [problem]}))
    assert methods <= set(pd.read_csv(results / "estimates.csv")["method"])

    pages = {
        name: run(name, tmp_path, results_dir=str(results))
        for name in ("results", "diagnostics", "sensitivity", "comparison")
    }
    table2 = pd.read_csv(pages["results"] / "results/table2.csv")
    assert set(table2["distribution"]) == {"my own"}
    assert table2["paper"].isna().all()
    assert set(pd.read_csv(pages["results"] / "results/claims.csv")["verdict"]) == {"not tested"}
    assert (pages["comparison"] / "downloads/mse-posterior-my-own.svg").exists()
