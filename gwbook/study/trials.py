"""Run every estimator on every dataset of an experiment."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from gwbook.study.experiment import KEY, Dataset, Experiment, fit_quietly, stream
from gwlib.inference.free_form import prior_mean
from gwlib.model.offspring import uniform
from gwlib.paper.approximate import estimate_from_chain
from gwlib.paper.baselines import empirical
from gwlib.paper.chain import Chain
from gwlib.paper.exact import exact_terms
from gwlib.paper.run_length import run_until_enough
from gwlib.paper.search import DEFAULT_SEARCH, maximise

CHAIN_COLUMNS = [
    *KEY,
    *("method", "status", "requested", "steps", "burn_in", "thinning", "draws"),
    *("acceptance", "effective_size", "mean_tree_size"),
]
# Other readings of the paper's search, by the suffix they add to a method's name.
SEARCHES = {
    "": DEFAULT_SEARCH,
    "_unrounded": replace(DEFAULT_SEARCH, snap_to_zero=False),
    "_no_iterations": replace(DEFAULT_SEARCH, max_iterations=0),
    "_five_iterations": replace(DEFAULT_SEARCH, max_iterations=5),
    "_narrow_box": replace(DEFAULT_SEARCH, box=3.0),
    "_narrow_box_no_iterations": replace(DEFAULT_SEARCH, box=3.0, max_iterations=0),
}

_prior_mean = cache(prior_mean)

Outcome = tuple[str, np.ndarray, dict[str, Any] | None]


def _outcomes(experiment: Experiment, dataset: Dataset) -> Iterator[Outcome]:
    """Each method's name, its estimate, and the diagnostics of its chain if it ran one."""
    sample, width = dataset.sample, experiment.max_offspring
    fewest = int(experiment.theta[0] == 0)
    searches = SEARCHES if experiment.variants else {"": DEFAULT_SEARCH}

    def rng(purpose: str) -> np.random.Generator:
        return stream(experiment.seed, experiment.name, purpose, experiment.p, *dataset[:2])

    if "exact" in experiment.methods:
        terms = exact_terms(sample, width)
        for suffix, search in searches.items():
            yield f"exact{suffix}", maximise(terms, rng("starts"), search).theta, None
    if "approximate" in experiment.methods:
        theta0 = experiment.theta0(sample)
        chain = Chain(sample, theta0, "balanced", rng("chain"))
        schedule = run_until_enough(chain, experiment.max_steps)
        for suffix, search in searches.items():
            theta, diagnostics, _ = estimate_from_chain(chain, schedule, rng("starts"), search)
            yield f"approximate{suffix}", theta, None if suffix else diagnostics
        if experiment.variants:
            longer = schedule._replace(steps=2 * schedule.steps)
            yield "approximate_longer", *estimate_from_chain(chain, longer, rng("starts"))[:2]
            chain = Chain(sample, theta0, "printed", rng("chain"))
            schedule = run_until_enough(chain, experiment.max_steps)
            yield "approximate_printed", *estimate_from_chain(chain, schedule, rng("starts"))[:2]
        yield "theta0", theta0, None
    for method in ("mle", "posterior"):
        if method in experiment.methods:
            yield method, fit_quietly(sample, experiment.theta, rng(method), method).theta, None
    if "posterior" in experiment.methods:
        yield "prior", _prior_mean(width, fewest), None
    for levels in (1, 2, 3):
        yield f"top{levels}", empirical(sample, width, levels), None
    yield "uniform", uniform(width) if fewest else np.full(width + 1, 1 / (width + 1)), None


def run_experiment(experiment: Experiment) -> dict[str, pd.DataFrame]:
    """The tables "estimates", "datasets" and "chains"."""
    estimates, datasets, chains = [], [], []
    for dataset in experiment.datasets():
        key = (experiment.name, experiment.p, dataset.tree_number, dataset.sample_number)
        datasets.append(
            (*key, len(dataset.tree), len(dataset.sample), dataset.sample.observed_count)
        )
        for method, theta, diagnostics in _outcomes(experiment, dataset):
            pairs = zip(theta, experiment.theta, strict=True)
            estimates += [(*key, method, j, *pair) for j, pair in enumerate(pairs)]
            if diagnostics:
                chains.append({**dict(zip(KEY, key, strict=True)), "method": method, **diagnostics})
    return {
        "estimates": pd.DataFrame(
            estimates, columns=[*KEY, "method", "offspring", "estimate", "truth"]
        ),
        "datasets": pd.DataFrame(
            datasets, columns=[*KEY, "tree_nodes", "sample_nodes", "observed_nodes"]
        ),
        "chains": pd.DataFrame(chains, columns=CHAIN_COLUMNS).astype({"requested": "Int64"}),
    }
