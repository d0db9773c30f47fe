"""What the second part's experiments share."""

from typing import Any

import numpy as np

from gwbook.study.experiment import define_experiment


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
