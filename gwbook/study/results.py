"""The results of a whole grid, and the summaries that every results page starts from."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from gwbook.study.experiment import PAPER_DEPTHS, Experiment, stream
from gwbook.study.grid import Grid, load_grid
from gwbook.study.metrics import EPSILON, kl_divergence, squared_error
from gwbook.study.trials import run_experiment
from gwlib.errors import InputError
from gwlib.model.offspring import paper_distributions

TABLES = ("estimates", "datasets", "chains")
RESAMPLES = 2_000
STEADY_CELL = 30  # datasets


class Estimate(NamedTuple):
    """A median over datasets, with a 95% interval from resampling their trees."""

    median: float
    lower: float
    upper: float

    def __str__(self) -> str:
        if self.lower == self.upper:
            return figures(self.median)
        return f"{figures(self.median)} ({figures(self.lower)} to {figures(self.upper)})"


def figures(value: float) -> str:
    """Two decimals, or two significant figures for a small number."""
    return f"{value:.2f}" if abs(value) >= 0.1 or value == 0 else f"{value:#.2g}"


def median_over_trees(values: pd.Series, seed: int) -> Estimate:
    """Samples of one tree are not independent, so whole trees are what is resampled."""
    if values.empty:
        return Estimate(np.nan, np.nan, np.nan)
    by_tree = [group.to_numpy() for _, group in values.groupby(level="tree")]
    padded = pd.DataFrame(by_tree).to_numpy()
    picks = stream(seed, "bootstrap").integers(len(by_tree), size=(RESAMPLES, len(by_tree)))
    median = np.nanmedian if np.isnan(padded).any() else np.median
    blocks = np.array_split(picks, min(RESAMPLES, 1 + values.size // 1000))
    medians = np.concatenate([median(padded[b].reshape(len(b), -1), axis=1) for b in blocks])
    return Estimate(float(values.median()), *np.quantile(medians, [0.025, 0.975]).tolist())


class Results:
    def __init__(self, experiments: Iterable[Experiment], tables: dict[str, pd.DataFrame]) -> None:
        self.estimates, self.datasets, self.chains = (tables[name] for name in TABLES)
        self.experiments: dict[str, list[Experiment]] = {}
        for experiment in experiments:
            self.experiments.setdefault(experiment.name, []).append(experiment)
            self.seed = experiment.seed
        self.names = list(self.experiments)

    def description(self) -> str:
        count = len(self.datasets)
        steady = self.datasets.groupby(["distribution", "p"]).size().min() >= STEADY_CELL
        note = "" if steady else " This is a reduced grid, and its medians are unsteady."
        return f"*Computed from {count:,} datasets, with seed {self.seed}.{note}*"

    def ps(self, name: str) -> list[float]:
        return [experiment.p for experiment in self.experiments[name]]

    def middle(self, name: str) -> Experiment:
        """The experiment at a problem's middle p, where Table 2 is taken."""
        return self.experiments[name][len(self.experiments[name]) // 2]

    def ran(self, name: str, method: str) -> bool:
        return (name, self.middle(name).p, method) in self._estimates_by_cell

    def is_papers(self, name: str) -> bool:
        """Whether a problem is the paper's in all but its seed and number of replicates."""
        if name not in PAPER_DEPTHS or name not in self.experiments:
            return False
        theirs = [cell.experiment for cell in self._paper.cells() if cell.experiment.name == name]
        ours = self.middle(name)
        return (
            self.ps(name) == [experiment.p for experiment in theirs]
            and np.array_equal(ours.theta, paper_distributions()[name])
            and (ours.depth, ours.theta0_rule, ours.max_steps)
            == (theirs[0].depth, theirs[0].theta0_rule, theirs[0].max_steps)
        )

    def thetas(self, name: str, method: str, p: float | None = None) -> pd.DataFrame:
        """One row for each (tree, sample), one column for each number of children."""
        rows = self._estimates_by_cell[name, self.middle(name).p if p is None else p, method]
        return rows.pivot(index=["tree", "sample"], columns="offspring", values="estimate")

    def kl(
        self, name: str, method: str, p: float | None = None, epsilon: float = EPSILON
    ) -> pd.Series:
        thetas, truth = self.thetas(name, method, p), self.middle(name).theta
        return pd.Series(
            [kl_divergence(truth, row, epsilon) for row in thetas.to_numpy()], thetas.index
        )

    def errors(self, name: str, method: str, p: float | None = None) -> pd.DataFrame:
        """Squared errors, leaving out 0 children where the model rules that out."""
        thetas, truth = self.thetas(name, method, p), self.middle(name).theta
        errors = pd.DataFrame(squared_error(truth, thetas.to_numpy()), thetas.index, thetas.columns)
        return errors.iloc[:, int(truth[0] == 0) :]

    def summed_error(self, name: str, method: str, p: float | None = None) -> float:
        """The parameters' median squared errors, added up."""
        return float(self.errors(name, method, p).median().sum())

    def cell(self, name: str, p: float | None = None) -> pd.DataFrame:
        """The sizes of the datasets at one p, by default the middle one."""
        at = self.middle(name).p if p is None else p
        rows = self.datasets[(self.datasets["distribution"] == name) & (self.datasets["p"] == at)]
        return rows.set_index(["tree", "sample"])

    def median(self, values: pd.Series) -> Estimate:
        return median_over_trees(values, self.seed)

    @cached_property
    def _paper(self) -> Grid:
        return load_grid("paper")

    @cached_property
    def _estimates_by_cell(self) -> dict[tuple[str, float, str], pd.DataFrame]:
        return dict(iter(self.estimates.groupby(["distribution", "p", "method"])))


def load_results(results_dir: str) -> Results:
    """A build's results; with no folder named, those of the quick grid, computed here."""
    if not results_dir:
        experiments = [cell.experiment for cell in load_grid("quick").cells()]
        runs = [run_experiment(experiment) for experiment in experiments]
        return Results(experiments, {name: pd.concat(run[name] for run in runs) for name in TABLES})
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
        for name in TABLES
    }
    return Results((cell.experiment for cell in load_grid(folder / "grid.yml").cells()), tables)
