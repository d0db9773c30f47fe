"""Run an estimator on a model, and put what it finds in the terms of a `Fit`."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from gwlib.errors import InputError
from gwlib.inference import FAMILIES
from gwlib.inference.evidence import Evidence
from gwlib.inference.free_form import LogRatios, SquareRoots
from gwlib.inference.likelihood import Likelihood, log_likelihood_of
from gwlib.inference.mle import maximise
from gwlib.inference.posterior import sample_posterior
from gwlib.inference.shapes import Shape
from gwlib.model.offspring import mean_offspring
from gwlib.records.sample import Sample

LONGEST_LISTING = 1000


def by_maximum(
    summary: Evidence, family: str | None, least: int, most: int | None, random: np.random.Generator
) -> dict[str, Any]:
    if not summary.is_informative:
        raise InputError(
            "the sample says nothing about offspring, so no fit is better than another"
        )
    likelihood = Likelihood(summary, _shape(summary, family, least, most, SquareRoots))
    best = maximise(likelihood, random)
    point = best.point[None]
    return {
        "theta": best.theta if most else _shortened(best.theta, summary),
        "mean": float(likelihood.mean(point)[0]),
        "parameters": {name: float(one[0]) for name, one in likelihood.named(point).items()},
        "log_likelihood": best.value,
        "aic": 2 * likelihood.freedom - 2 * (best.value - summary.log_orderings),
        "diagnostics": best.diagnostics,
        "warnings": best.warnings,
    }


def by_posterior(
    summary: Evidence,
    family: str | None,
    least: int,
    most: int | None,
    concentration: ArrayLike | None,
    effective_size: int,
    random: np.random.Generator,
) -> dict[str, Any]:
    likelihood = Likelihood(summary, _shape(summary, family, least, most, LogRatios))
    prior = likelihood.shape.prior(concentration)
    points, diagnostics, warnings = sample_posterior(likelihood, prior, effective_size, random)
    named = likelihood.named(points)
    parameters = {
        one.name: float(np.median(named[one.name]) if one.long_tailed else named[one.name].mean())
        for one in likelihood.parameters.values()
    }
    draws = likelihood.theta(points)
    theta = draws.mean(axis=0)
    if not np.isfinite(theta).all():
        raise InputError(
            "the posterior passes the range of floating point, as it can with a vanishing p; "
            "check p, or use method='mle'"
        )
    if family is None:
        value, aic = log_likelihood_of(summary, theta, parameters.get("p")), None
    else:
        value = float(likelihood(likelihood.coordinates(parameters))[0][0])
        aic = 2 * likelihood.freedom - 2 * (
            maximise(likelihood, random).value - summary.log_orderings
        )
    return {
        "theta": theta if most else _shortened(theta, summary),
        "mean": float(likelihood.mean(points).mean()),
        "parameters": parameters,
        "log_likelihood": value,
        "aic": aic,
        "diagnostics": diagnostics,
        "warnings": warnings,
        "free_form_draws": draws if family is None else None,
        "parameter_draws": named,
    }


def by_the_paper(
    sample: Sample,
    summary: Evidence,
    method: str,
    most: int,
    random: np.random.Generator,
    starts: int,
    box: float,
    optimiser: str,
    objective: str,
    **chain: Any,
) -> dict[str, Any]:
    # Imported late, so that the other methods start without them.
    from gwlib.paper.approximate import estimate_approximate
    from gwlib.paper.exact import estimate_exact
    from gwlib.paper.search import Search

    estimator: Any = estimate_exact if method == "exact" else estimate_approximate
    search = Search(starts, box, optimiser=optimiser, objective=objective)
    found = estimator(sample, most, random, search=search, **chain)
    return {
        "theta": found.theta,
        "mean": mean_offspring(found.theta),
        "parameters": {},
        "log_likelihood": log_likelihood_of(summary, found.theta),
        "aic": None,
        "diagnostics": found.diagnostics,
        "warnings": found.warnings,
    }


def _shape(
    summary: Evidence, family: str | None, least: int, most: int | None, free_form: type[Shape]
) -> Shape:
    listed = most or max(LONGEST_LISTING, summary.largest + 1)
    if family is None:
        return free_form(least, listed)
    return FAMILIES[family](least, listed, cut=most is not None)


def _shortened(theta: np.ndarray, summary: Evidence) -> np.ndarray:
    """An untruncated family's masses, with the negligible tail gathered in one last entry."""
    tail = np.cumsum(theta[::-1])[::-1]
    last = max(summary.largest + 1, min(int(np.count_nonzero(tail > 1e-7)), theta.size - 1))
    return np.append(theta[:last], tail[last])
