"""Loading results, with the quick grid run by the released loop."""

import pandas as pd

from gwbook.released.trials import run_experiment
from gwbook.run import loading
from gwbook.study.grid import load_grid
from gwbook.study.results import TABLES, Results


def load_results(results_dir: str) -> Results:
    if results_dir:
        return loading.load_results(results_dir)
    experiments = [cell.experiment for cell in load_grid("quick").cells()]
    runs = [run_experiment(experiment) for experiment in experiments]
    return Results(experiments, {name: pd.concat(run[name] for run in runs) for name in TABLES})
