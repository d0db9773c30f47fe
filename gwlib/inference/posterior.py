"""Posterior draws, taken until there are enough, with the reasons to distrust them."""

from typing import Any, NamedTuple

import numpy as np

from gwlib.inference.compiled_sampler import CompiledSampler
from gwlib.inference.convergence import effective_size_and_r_hat
from gwlib.inference.likelihood import Likelihood
from gwlib.inference.priors import Prior, WithUnknownP
from gwlib.inference.sampler import CHAINS, Sampler

FIRST_ITERATIONS = 64
MAX_DRAWS_PER_EFFECTIVE = 25
POOR_EFFICIENCY = 0.2  # effective draws per draw
MAX_R_HAT = 1.05
# Below this largest gap between the prior's and the posterior's distribution functions, a
# quantity has barely moved. Halving a normal's spread opens a gap of 0.16.
BARELY_MOVED = 0.15


class Posterior(NamedTuple):
    points: np.ndarray
    diagnostics: dict[str, Any]
    warnings: list[str]


def sample_posterior(
    likelihood: Likelihood, prior: Prior, effective_size: int, random: np.random.Generator
) -> Posterior:
    if likelihood.summary.p is None:
        prior = WithUnknownP(prior)
    kind = CompiledSampler if CompiledSampler.suits(likelihood, prior) else Sampler
    sampler = kind(likelihood, prior, random)
    most = max(MAX_DRAWS_PER_EFFECTIVE * effective_size // CHAINS, FIRST_ITERATIONS)
    points, acceptances = sampler.run(FIRST_ITERATIONS)
    while True:
        flat = points.reshape(-1, likelihood.size)
        watched = _quantities(likelihood, flat).reshape(len(points), CHAINS, -1)
        sizes, r_hats = effective_size_and_r_hat(watched)
        size, r_hat = float(sizes.min()), float(r_hats.max())
        if (size >= effective_size and r_hat <= MAX_R_HAT) or len(points) >= most:
            break
        if size < POOR_EFFICIENCY * len(flat):
            sampler.lengthen()
        more = int(len(points) * np.clip(1.15 * effective_size / size - 1, 0.25, 1))
        further, accepted = sampler.run(min(more, most - len(points)))
        points, acceptances = np.concatenate([points, further]), np.append(acceptances, accepted)

    shift, subject = _shift_from_prior(likelihood, prior.draw(2000, random), flat)
    warnings = []
    if size < effective_size or r_hat > MAX_R_HAT:
        warnings.append(
            f"the chains mixed poorly (effective sample size {size:.0f} of the {effective_size} "
            f"sought, R-hat {r_hat:.2f}), so the estimate is rough; raise effective_size, or fit "
            "a family or a smaller max_offspring"
        )
    if shift < BARELY_MOVED:
        warnings.append(f"the data barely moved the prior: {subject} is mostly the prior's guess")
    diagnostics = {
        "effective_size": size,
        "r_hat": r_hat,
        "chains": CHAINS,
        "draws": len(flat),
        "acceptance": float(acceptances.mean()),
        "prior_shift": shift,
    }
    return Posterior(flat, diagnostics, warnings)


def _quantities(likelihood: Likelihood, points: np.ndarray) -> np.ndarray:
    columns = [likelihood.mean(points), *likelihood.named(points).values()]
    if not likelihood.shape.parameters:
        columns.append(likelihood.theta(points)[:, likelihood.shape.least :])
    return np.column_stack(columns)


def _shift_from_prior(
    likelihood: Likelihood, before: np.ndarray, after: np.ndarray
) -> tuple[float, str]:
    """The gap for a family's least moved parameter, or averaged over the free-form masses."""
    if names := [parameter.name for parameter in likelihood.shape.parameters]:
        gaps = [_gap(before[:, index], after[:, index]) for index in range(len(names))]
        return min(gaps), f"the {names[int(np.argmin(gaps))]}"
    least = likelihood.shape.least
    masses = [likelihood.theta(points)[:, least:].T for points in (before, after)]
    return float(np.mean([_gap(*pair) for pair in zip(*masses, strict=True)])), "theta"


def _gap(first: np.ndarray, second: np.ndarray) -> float:
    """The Kolmogorov distance between two sets of draws."""
    below = np.searchsorted(np.sort(first), np.sort(second)) / first.size
    return float(np.abs(below - (np.arange(second.size) + 0.5) / second.size).max())
