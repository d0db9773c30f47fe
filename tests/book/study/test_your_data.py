"""The your_data notebook on a reader's own file. The book's build runs it on the example."""

from pathlib import Path

import pandas as pd
import pytest

import gwlib
from gwlib.io.example import example_file

papermill = pytest.importorskip("papermill")
NOTEBOOK = Path(__file__).parents[3] / "notebooks/your_data.ipynb"


def test_one_papermill_call_fits_a_file(tmp_path):
    tag = "<img src=x>"
    path = tmp_path / "my cases.csv"
    path.write_bytes(example_file(3).read().replace(b"node", tag.encode()))
    parameters = {"file": str(path), "p": 0.3, "method": "mle", "skip_roots": "true"}
    parameters |= {"reading": {"node_column": tag}, "output_dir": str(tmp_path)}
    report = papermill.execute_notebook(NOTEBOOK, None, parameters, progress_bar=False)

    sample = gwlib.read_sample(example_file(3), 0.3)
    fit = gwlib.estimate(sample, "mle", family="negbin", skip_roots=True, rng=0)
    written = pd.read_csv(tmp_path / "downloads/your-data-distribution.csv")
    pd.testing.assert_frame_equal(written, fit.to_frame())
    outputs = [output for cell in report.cells for output in cell.get("outputs", [])]
    shown = "".join(output.get("data", {}).get("text/markdown", "") for output in outputs)
    assert "img src" in shown
    assert tag not in shown
