"""One way in to every estimator."""

import warnings
from collections.abc import Sequence
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import Seed, generator, one_of, whole_number
from gwlib.errors import GwlibWarning, InputError
from gwlib.fit import Fit, plain
from gwlib.inference import support
from gwlib.inference.families import FAMILIES, UNBOUNDED_FAMILIES
from gwlib.inference.fitting import by_maximum, by_posterior
from gwlib.inference.likelihood import log_likelihood_of
from gwlib.inference.summary import Summary, summarise
from gwlib.model.offspring import mean_offspring
from gwlib.model.sample import OffspringCounts, Sample

if TYPE_CHECKING:
    import pandas as pd

METHODS = ("posterior", "mle", "exact", "approximate")


def estimate(
    sample: Sample | OffspringCounts,
    method: str = "posterior",
    *,
    family: str | None = None,
    max_offspring: int | None = None,
    min_offspring: int = 0,
    prior: ArrayLike | None = None,
    skip_roots: bool = False,
    effective_size: int = 400,
    rng: Seed = None,
) -> Fit:
    """Estimate the offspring distribution.

    Parameters
    ----------
    sample
        A sample, or a histogram of complete counts. If the sample's p is None it is estimated
        too, from which nodes were observed.
    method
        "posterior" or "mle", which use the recursion, or the paper's "exact" or "approximate".
        The paper's two need ``max_offspring``, and assume that ``theta[0]`` is 0.
    family
        "poisson", "negbin", "geometric", "binomial" or "zipf". None gives every number of
        children its own probability.
    max_offspring
        The most children a node can have, W. Binomial and Zipf need it. Without it the other
        families are untruncated, and a free-form fit allows twice the most children seen, and at
        least 10. A free-form W may be up to 1,000.
    min_offspring
        The fewest children that a node above the depth limit can have. The paper's model has 1.
    prior
        For a free-form posterior: None for the default smoothness prior, or the concentration of
        a Dirichlet, as one number (1 is flat) or one for each number of children.
    skip_roots
        Set aside each root's own number of children, and fit the subtrees of those children,
        each conditioned on having been seen.
    effective_size
        The effective sample size that a posterior is to reach in every quantity.
    rng
        A seed or a numpy Generator. The fit records a seed that repeats it.

    Returns
    -------
    Fit
        Each of its ``warnings`` is also issued as a `GwlibWarning`.
    """
    one_of("method", method, METHODS)
    if family is not None:
        one_of("family", family, FAMILIES)
    if prior is not None and (method != "posterior" or family is not None):
        raise InputError("prior applies only to method='posterior' with no family")
    least = whole_number("min_offspring", min_offspring, 0, support.MAX_FREE_FORM - 1)
    size = whole_number("effective_size", effective_size, 1, 1_000_000)
    seed = _seed(rng)
    random, summary = generator(seed), summarise(sample, skip_roots)
    busiest = support.busiest_node(sample, skip_roots)
    most = support.choose_maximum(summary, family, least, max_offspring, busiest)

    if method in ("exact", "approximate"):
        if not isinstance(sample, Sample) or family or skip_roots or least > 1:
            raise InputError(
                f"method={method!r} takes a Sample, with no family, no skip_roots and "
                "min_offspring of at most 1; use 'posterior' or 'mle'"
            )
        if most is None or max_offspring is None:
            raise InputError(f"method={method!r} needs max_offspring")
        found = _by_the_paper(sample, summary, method, most, random)
    else:
        support.check_possible(summary, least, most or 1)
        if summary.p is None:
            support.check_p_is_identified(summary)
        with np.errstate(all="ignore"):  # searches stray into overflow, and reject what they find
            if method == "mle":
                found = by_maximum(summary, family, least, most, random)
            else:
                found = by_posterior(summary, family, least, most, prior, size, random)

    notes = list(found.pop("warnings"))
    if max_offspring is None and most is not None and found["theta"][-1] > 0.01:
        notes.append(
            f"max_offspring was not given and was set to {most}, where the estimate still has "
            f"{found['theta'][-1]:.0%} of its mass; the fit depends on that choice, so state it"
        )
    for note in notes:
        warnings.warn(note, GwlibWarning, stacklevel=2)
    settings = {
        "method": method,
        "family": family,
        "max_offspring": most,
        "min_offspring": least,
        "prior": None if prior is None else np.asarray(prior, dtype=float),
        "skip_roots": bool(skip_roots),
        "effective_size": size,
        "seed": seed,
        "p": getattr(sample, "p", 1.0),
        "depth": getattr(sample, "depth", None),
        "trees": getattr(sample, "trees", None),
    }
    return Fit(
        method, family, settings=plain(settings), warnings=tuple(notes), summary=summary, **found
    )


def compare_families(
    sample: Sample | OffspringCounts,
    families: Sequence[str] | None = None,
    *,
    max_offspring: int | None = None,
    min_offspring: int = 0,
    skip_roots: bool = False,
    rng: Seed = None,
) -> "pd.DataFrame":
    """Fit several families by maximum likelihood, and rank them by Akaike's criterion.

    Parameters
    ----------
    families
        Those to compare. By default all five, or without ``max_offspring`` the three that do not
        need it.
    sample, max_offspring, min_offspring, skip_roots, rng
        As for `estimate`.

    Returns
    -------
    pandas.DataFrame
        A row for each family, best first, with columns family, parameters, mean, log_likelihood,
        aic, delta_aic (the excess over the best) and warnings.
    """
    import pandas as pd

    if families is None:
        families = UNBOUNDED_FAMILIES if max_offspring is None else FAMILIES
    if isinstance(families, str) or not len(families):
        raise InputError(f"families must be a list of names from {', '.join(FAMILIES)}")
    options: dict[str, Any] = {"max_offspring": max_offspring, "min_offspring": min_offspring}
    options |= {"skip_roots": skip_roots, "rng": generator(rng)}
    with warnings.catch_warnings(action="ignore", category=GwlibWarning):
        fits = [estimate(sample, "mle", family=family, **options) for family in families]
    columns = ("family", "parameters", "mean", "log_likelihood", "aic")
    table = pd.DataFrame({name: [getattr(fit, name) for fit in fits] for name in columns})
    table["delta_aic"] = table["aic"] - table["aic"].min()
    table["warnings"] = ["; ".join(fit.warnings) for fit in fits]
    return table.sort_values("aic", kind="stable", ignore_index=True)


def _seed(rng: Seed) -> int:
    random = generator(rng)
    # Below 2**53, so that any reader of JSON keeps it exactly.
    return int(rng) if isinstance(rng, Integral) else int(random.integers(2**53))


def _by_the_paper(
    sample: Sample, summary: Summary, method: str, most: int, random: np.random.Generator
) -> dict[str, Any]:
    if method == "exact":
        from gwlib.paper.exact import estimate_exact

        theta, diagnostics, _ = estimate_exact(sample, most, random)
    else:
        from gwlib.paper.approximate import estimate_approximate

        theta, diagnostics, _ = estimate_approximate(sample, most, random)
    return {
        "theta": theta,
        "mean": mean_offspring(theta),
        "parameters": {},
        "log_likelihood": log_likelihood_of(summary, theta),
        "aic": None,
        "diagnostics": plain(diagnostics),
        "warnings": [],
    }
