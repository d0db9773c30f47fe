"""A normal approximation to the posterior under each component of a prior.

All rest on one quadratic stand-in for the log-likelihood. They give the sampler its coordinates,
and play no part in what it accepts.
"""

import numpy as np

from gwlib.inference.likelihood import Likelihood
from gwlib.inference.optimise import Objective, climb, curvature, polish
from gwlib.inference.priors import Prior


class Approximation:
    """From the log-likelihood's gradient (``score``) and curvature at ``anchor``."""

    def __init__(
        self, prior: Prior, anchor: np.ndarray, score: np.ndarray, information: np.ndarray
    ) -> None:
        bends, axes = np.linalg.eigh((information + information.T) / 2)
        self.information = (axes * np.maximum(bends, 0)) @ axes.T
        centres, roots, log_volumes = [], [], []
        for component in range(prior.components):
            belief = _one_component(prior, component)
            bends, axes = np.linalg.eigh(self.information + curvature(belief, anchor))
            bends = np.maximum(bends, 1e-4)
            centres.append(anchor + axes @ ((score + belief(anchor[None])[1][0]) @ axes / bends))
            roots.append((axes / np.sqrt(bends)) @ axes.T)
            log_volumes.append(-np.log(bends).sum() / 2)
        self.centres, self.roots = np.array(centres), np.array(roots)
        self.log_volumes = np.array(log_volumes)

    def to_z(self, component: np.ndarray, points: np.ndarray) -> np.ndarray:
        offsets = zip(component, points - self.centres[component], strict=True)
        return np.array([np.linalg.solve(self.roots[index], offset) for index, offset in offsets])


def at_mode(likelihood: Likelihood, prior: Prior, component: int) -> Approximation:
    """Laplace's approximation, about the mode under one component."""
    belief = _one_component(prior, component)

    def posterior(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        (fit, score), (density, pull) = likelihood(points), belief(points)
        return fit + density, score + pull

    start, limits = np.zeros(likelihood.size), (likelihood.lowest, likelihood.highest)
    if likelihood.size > 30:  # Newton's steps are dear, so save most of them
        start = climb(posterior, start, *limits, likelihood.summary.nodes + 1.0).point
    mode = polish(posterior, start, *limits).point
    return Approximation(prior, mode, likelihood(mode[None])[1][0], curvature(likelihood, mode))


def over_draws(
    likelihood: Likelihood, prior: Prior, points: np.ndarray, old: Approximation, component: int
) -> Approximation:
    """Fit the quadratic to the gradients at draws, since a skewed posterior lies off its mode.

    It is a ridge regression towards the old curvature, in the old units of one component.
    """
    anchor, scores = points.mean(axis=0), likelihood(points)[1]
    to_z = np.linalg.inv(old.roots[component])
    z = (points - anchor) @ to_z
    unexplained = scores - scores.mean(axis=0) + (points - anchor) @ old.information
    ridge = z.T @ z + 2 * anchor.size * np.eye(anchor.size)
    information = old.information - to_z @ np.linalg.solve(ridge, z.T @ unexplained)
    return Approximation(prior, anchor, scores.mean(axis=0), information)


def _one_component(prior: Prior, component: int) -> Objective:
    return lambda points: prior(points, np.full(len(points), component))
