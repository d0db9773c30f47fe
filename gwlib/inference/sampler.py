"""Hamiltonian Monte Carlo for a likelihood times a mixture prior, many chains in step.

A hierarchical posterior is a funnel when the data are few and a thin ridge when they are many.
Both go away in coordinates z, where point = centre + root @ z, and centre and root come from a
normal approximation to the posterior under the chain's current component of the prior. A chain
alternates a Hamiltonian move of z with a change of component at fixed z. Each is accepted by the
exact density, so a poor approximation costs time and not correctness.
"""

from typing import NamedTuple

import numpy as np

from gwlib.inference.likelihood import Likelihood
from gwlib.inference.optimise import Objective, climb, curvature, polish
from gwlib.inference.priors import Prior, times

CHAINS = 16
WARM_UP = 40
TARGET_ACCEPTANCE = 0.8
TRAJECTORY = 2.0  # a little over a quarter of a standard normal's period
MAX_LEAPS = 128


class State(NamedTuple):
    """One row for each chain."""

    component: np.ndarray
    z: np.ndarray
    point: np.ndarray
    density: np.ndarray
    gradient: np.ndarray


class Sampler:
    def __init__(self, likelihood: Likelihood, prior: Prior, random: np.random.Generator) -> None:
        self.likelihood, self.prior, self.random = likelihood, prior, random
        # Begin under the last component, the widest, which lets the data speak.
        mode = self._approximate(prior.components - 1, np.zeros(likelihood.size))
        if (likeliest := int(self.proposal.argmax())) != prior.components - 1:
            self._approximate(likeliest, mode)
        self.state = self._at(np.full(CHAINS, likeliest), np.zeros((CHAINS, likelihood.size)))
        self.step = likelihood.size**-0.25
        self.acceptances: list[float] = []
        self._warm_up()

    def run(self, iterations: int) -> np.ndarray:
        """Further points, with shape (iterations, chains, coordinates)."""
        points = []
        for _ in range(iterations):
            self.acceptances.append(self._advance())
            points.append(self.state.point)
        return np.array(points)

    def _under(self, component: int, with_data: bool) -> Objective:
        def density(points: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            value, gradient = self.prior(points, np.full(len(points), component))
            more = self.likelihood(points) if with_data else (0.0, 0.0)
            return value + more[0], gradient + more[1]

        return density

    def _approximate(self, reference: int, start: np.ndarray) -> np.ndarray:
        """Take the log-likelihood as quadratic about the mode under one component."""
        likelihood, posterior = self.likelihood, self._under(reference, with_data=True)
        limits = likelihood.lowest, likelihood.highest
        if likelihood.size > 30:  # Newton's steps are dear, so save most of them
            start = climb(posterior, start, *limits, likelihood.summary.nodes + 1.0).point
        mode = polish(posterior, start, *limits).point
        bends, axes = np.linalg.eigh(curvature(likelihood, mode))
        information = (axes * np.maximum(bends, 0)) @ axes.T
        score = likelihood(mode[None])[1][0]

        centres, roots, log_volumes = [], [], []
        for component in range(self.prior.components):
            prior = self._under(component, with_data=False)
            bends, axes = np.linalg.eigh(information + curvature(prior, mode))
            bends = np.maximum(bends, 1e-4)
            centres.append(mode + axes @ ((score + prior(mode[None])[1][0]) @ axes / bends))
            roots.append((axes / np.sqrt(bends)) @ axes.T)
            log_volumes.append(-np.log(bends).sum() / 2)
        self.centres, self.roots = np.array(centres), np.array(roots)
        self.log_volumes = np.array(log_volumes)
        evidence = self._at(np.arange(len(centres)), np.zeros_like(self.centres)).density
        # Flattened, so that a component the approximation underrates is still proposed.
        weights = np.exp((evidence - evidence.max()) / 2) + 0.01
        self.proposal = weights / weights.sum()
        return mode

    def _at(self, component: np.ndarray, z: np.ndarray) -> State:
        point = self.centres[component] + times(self.roots, component, z)
        (fit, score), (belief, pull) = self.likelihood(point), self.prior(point, component)
        density = fit + belief + self.log_volumes[component]
        density[~np.isfinite(density)] = -np.inf
        return State(component, z, point, density, times(self.roots, component, score + pull))

    def _accept(self, proposed: State, log_correction: np.ndarray) -> float:
        log_ratio = proposed.density - self.state.density + log_correction
        chance = np.where(np.isnan(log_ratio), 0.0, np.exp(np.minimum(log_ratio, 0)))
        rejected = self.random.random(CHAINS) >= chance
        for new, old in zip(proposed, self.state, strict=True):
            new[rejected] = old[rejected]
        self.state = proposed
        return float(chance.mean())

    def _advance(self) -> float:
        random, state = self.random, self.state
        # Varied steps keep trajectories from resonating, and free a chain from a stiff corner.
        step = self.step * random.uniform(0.4, 1.4, (CHAINS, 1))
        initial = random.standard_normal(state.z.shape)
        momentum = initial - step / 2 * state.gradient
        for _ in range(min(int(TRAJECTORY / self.step + random.random()) or 1, MAX_LEAPS)):
            momentum += step * state.gradient
            state = self._at(state.component, state.z + step * momentum)
        momentum += step / 2 * state.gradient
        kinetic_loss = (np.vecdot(initial, initial) - np.vecdot(momentum, momentum)) / 2
        acceptance = self._accept(state, kinetic_loss)
        if self.prior.components > 1:
            other = random.choice(self.prior.components, CHAINS, p=self.proposal)
            odds = self.proposal[self.state.component] / self.proposal[other]
            self._accept(self._at(other, self.state.z.copy()), np.log(odds))
        return acceptance

    def _warm_up(self) -> None:
        steps = []
        for iteration in range(WARM_UP):
            gain = 2 / np.sqrt(1 + iteration / 4)
            self.step = min(self.step * np.exp(gain * (self._advance() - TARGET_ACCEPTANCE)), 1.2)
            steps.append(self.step)
        self.step = float(np.exp(np.log(steps[WARM_UP // 2 :]).mean()))
