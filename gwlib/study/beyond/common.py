"""What the second part's experiments share."""

import warnings
from typing import Any

import numpy as np

from gwlib.errors import GwlibWarning
from gwlib.estimation import estimate
from gwlib.fit import Fit
from gwlib.model.sample import Sample
from gwlib.study.experiment import define_experiment


def fit_quietly(
    sample: Sample,
    theta: np.ndarray,
    rng: np.random.Generator,
    method: str = "posterior",
    **options: Any,
) -> Fit:
    """Fit on theta's range, as the paper does. The warnings stay in the fit."""
    options |= {"max_offspring": theta.size - 1, "min_offspring": int(theta[0] == 0)}
    with warnings.catch_warnings(action="ignore", category=GwlibWarning):
        return estimate(sample, method, rng=rng, **options)


def medium_design(theta: np.ndarray) -> tuple[int, float]:
    """The paper's depth and medium p for a problem of this width."""
    return (3, 0.2) if theta.size <= 4 else (5, 0.01)


def named_distribution(distribution: Any, max_offspring: Any) -> np.ndarray:
    """A distribution written as the experiments notebook takes it."""
    design: dict[str, Any] = {"max_offspring": max_offspring, "depth": 1, "methods": ["mle"]}
    return define_experiment(distribution, 1.0, **design).theta


def unless_quick(quick: bool, verdict: str) -> str:
    """A quick run has too few replicates to judge a claim that rests on simulation."""
    return "not tested" if quick else verdict


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
