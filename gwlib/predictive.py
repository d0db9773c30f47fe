"""Does the fitted model expect a sample like the one it was given?

A sample is itself a branching process: given that a node is in it, its number of sampled children
has a law that depends only on its depth. So a replicate needs no trees, only a multinomial draw
for the nodes of each generation, and costs the same however large the sample is.

The data are used both to fit and to check, which makes the p-values cautious: a small one is
evidence against the model, but a large one does not show that the model is right.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.special import betainc, gammainc

from gwlib.checks import Seed, generator
from gwlib.errors import InputError
from gwlib.fit import Fit
from gwlib.inference.recursion import log_unseen
from gwlib.inference.summary import log_miss_by_level, summarise
from gwlib.model.sample import OffspringCounts, Sample

if TYPE_CHECKING:
    import pandas as pd

THRESHOLD = 0.01
_REPLICATES, _DRAWS = 2000, 40  # shared among so many of a posterior's draws
_GROUPS = 6  # generations 0 to 4, and all later ones together
_ADVICE = {
    "family sizes": "the spread of family sizes is not what it expects; try another family",
    "largest family": "it does not expect so large a family; try a family with a longer tail",
    "index cases": "index cases differ from their descendants; try skip_roots",
    "generations": "the generations differ; if tracing stopped at generation L, give depth=L",
    "observed ancestors": "the share of ancestors that were observed themselves is far from p",
    "trees seen": "it does not expect this many of the trees to be seen; check trees and p",
}


@dataclass(frozen=True, eq=False)
class FitCheck:
    """What `check_fit` returns.

    Attributes
    ----------
    p_values
        For each question that the data can answer, the share of replicates that are at least as
        far from the model as the sample is.
    histogram
        The columns of ``to_frame()``.
    """

    p_values: dict[str, float]
    histogram: dict[str, list[Any]]

    @property
    def passed(self) -> bool:
        """Whether every p-value is at least 0.01."""
        return not self.warnings

    @property
    def warnings(self) -> tuple[str, ...]:
        """What does not fit, and what to try."""
        failed = [name for name, value in self.p_values.items() if value < THRESHOLD]
        return tuple(f"the model does not fit: {_ADVICE[name]}" for name in failed)

    def to_frame(self) -> "pd.DataFrame":
        """Nodes by their children in the sample: seen, expected, and the replicates' 90% range."""
        import pandas as pd

        return pd.DataFrame(self.histogram)


def check_fit(fit: Fit, sample: Sample | OffspringCounts, rng: Seed = None) -> FitCheck:
    """Compare a sample with 2,000 replicates from the model that was fitted to it.

    Parameters
    ----------
    fit, sample
        A fit, and the data that it came from.
    rng
        A seed or a numpy Generator. By default, the fit's own seed.
    """
    summary = summarise(sample, fit.settings["skip_roots"])
    if summary.depth != fit.summary.depth or not np.array_equal(summary.rows, fit.summary.rows):
        raise InputError("the fit was made from other data; give the sample that it came from")
    random = generator(fit.settings["seed"] if rng is None else rng)
    steps = [0, 1, 2, *(2**power + 1 for power in range(1, summary.largest.bit_length()))]
    edges = np.unique([min(step, max(summary.largest, 1)) for step in [*steps, summary.largest]])
    generation, children, nodes = _nodes_by_generation(sample, fit.settings["skip_roots"])
    group = np.minimum(generation, _GROUPS - 1)
    seen = np.zeros((_GROUPS, edges.size), dtype=np.int64)
    np.add.at(seen, (group, np.searchsorted(edges, children, side="right") - 1), nodes)
    level = (generation - fit.settings["skip_roots"]) * (summary.depth is not None)

    as_far: dict[str, list[np.ndarray]] = defaultdict(list)
    histograms = []
    draws = _draws(fit, random)
    each = _REPLICATES // len(draws)
    for theta, parameters in draws:
        p: Any = parameters.get("p", summary.p)
        log_miss = log_miss_by_level(p, summary.depth)
        log_q = log_unseen(theta, log_miss, summary.depth is None)
        laws = np.zeros(seen.shape)
        if nodes.size:
            tails = partial(_tails, fit, theta, parameters, edges[1:])
            np.add.at(laws, group, nodes[:, None] * _laws(tails, log_miss, log_q, level))
        laws[~seen.any(axis=1)] = 1  # any law will do for a group with no nodes
        laws /= laws.sum(axis=1, keepdims=True)
        replicates = random.multinomial(seen.sum(axis=1), laws, (each, _GROUPS))
        histograms.append(replicates.sum(axis=1))
        distances = dict(_distances(np.concatenate([seen[None], replicates]), laws))
        for name, successes, trials, chance in _shares(fit, sample, p, log_q[0]):
            counts = np.append(successes, random.binomial(trials, chance, each))
            distances[name] = np.abs(counts - trials * chance)
        for name, distance in distances.items():
            as_far[name].append(distance[1:] >= distance[0] - 1e-9)

    pooled = np.concatenate(histograms)
    lower, upper = np.quantile(pooled, [0.05, 0.95], axis=0, method="nearest").tolist()
    return FitCheck(
        {name: float((1 + np.sum(far)) / (1 + np.size(far))) for name, far in as_far.items()},
        {
            "children": _labels(edges.tolist()),
            "seen": seen.sum(axis=0).tolist(),
            "expected": pooled.mean(axis=0).tolist(),
            "lower": lower,
            "upper": upper,
        },
    )


def _labels(edges: list[int]) -> list[str]:
    spans = pairwise(edges)
    return [*(f"{a}" if b == a + 1 else f"{a} to {b - 1}" for a, b in spans), f"{edges[-1]}+"]


def _nodes_by_generation(
    sample: Sample | OffspringCounts, skip_roots: bool
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """How many of the nodes that enter the fit have each generation and number of children."""
    if isinstance(sample, OffspringCounts):
        children = np.flatnonzero(sample.counts)
        return np.zeros_like(children), children, sample.counts[children]
    depth = sample.node_depth
    fitted = (depth >= skip_roots) & (depth != sample.depth)
    width = int(sample.offspring.max(initial=0)) + 1
    kinds, nodes = np.unique((depth * width + sample.offspring)[fitted], return_counts=True)
    return kinds // width, kinds % width, nodes


def _draws(fit: Fit, random: np.random.Generator) -> list[tuple[np.ndarray, dict[str, float]]]:
    if fit.draws is None:
        return [(fit.theta, fit.parameters)]
    return [
        (fit.draws[i], {name: draws[i] for name, draws in fit.parameter_draws.items()})
        for i in random.integers(len(fit.draws), size=_DRAWS)
    ]


def _tails(
    fit: Fit, theta: np.ndarray, parameters: dict[str, float], least: np.ndarray, kept: float
) -> np.ndarray:
    """The chances of keeping at least so many children, if each is kept with that chance."""
    if fit.settings["max_offspring"] is None:
        # theta stops short of an untruncated family's tail, but thinning only scales its mean.
        mean = kept * parameters["rate" if fit.family == "poisson" else "mean"]
        if fit.family == "poisson":
            return gammainc(least, mean)
        dispersion = parameters.get("dispersion", 1.0)
        return betainc(least, dispersion, mean / (mean + dispersion))
    spare = np.arange(theta.size) - least[:, None]
    return np.where(spare >= 0, betainc(least[:, None], np.maximum(spare, 0) + 1, kept), 0) @ theta


def _laws(
    tails: Callable[[float], np.ndarray], log_miss: np.ndarray, log_q: np.ndarray, level: np.ndarray
) -> np.ndarray:
    """For a sampled node at each ``level``, the chance that its sampled children fill each bin."""
    # q settles as it rises through a deep tree, so rounding leaves few distinct values.
    fraction, power = np.frexp(log_q[level + 1])
    below, which = np.unique(np.ldexp(fraction.round(7), power), return_inverse=True)
    at_least = np.array([tails(kept) for kept in -np.expm1(below)])
    laws = np.maximum(-np.diff(at_least, prepend=1, append=0), 0)[which]
    laws[:, 0] *= -np.expm1(log_miss[level])  # with no sampled child, it was itself observed
    return laws / laws.sum(axis=1, keepdims=True)


def _distances(counts: np.ndarray, laws: np.ndarray) -> Iterator[tuple[str, np.ndarray]]:
    """How far each of ``counts`` (data set, group, bin) is from the model, in several senses."""
    sizes = counts[0].sum(axis=1)
    yield "family sizes", np.sum((np.sqrt(counts.sum(axis=1)) - np.sqrt(sizes @ laws)) ** 2, axis=1)
    yield "largest family", np.minimum(counts[:, :, -1].sum(axis=1), 1)
    # Scoring by bin, not by children, keeps one very large family from deciding alone.
    scores = np.arange(laws.shape[1])
    mean = laws @ scores
    variance = sizes * (laws @ scores**2 - mean**2)
    squares = (counts @ scores - sizes * mean) ** 2 / np.maximum(variance, 1e-9)
    if sizes[0] and sizes[1:].any():
        yield "index cases", squares[:, 0]
    if sizes[1:].any():
        yield "generations", squares[:, 1:].sum(axis=1)


def _shares(
    fit: Fit, sample: Sample | OffspringCounts, p: Any, log_q: float
) -> Iterator[tuple[str, int, int, float]]:
    """Binomial counts that test the design itself: (name, successes, trials, chance)."""
    summary = fit.summary
    children, nodes = summary.rows[:, 1], summary.rows[:, 2]
    ancestors = int(nodes[children > 0].sum())
    if ancestors and summary.observed is not None and summary.p is not None:
        by_row = p[summary.rows[:, 0]] if isinstance(p, np.ndarray) else p
        chance = float(np.sum(by_row * nodes * (children > 0))) / ancestors
        observed = summary.observed - (summary.nodes - ancestors)
        yield "observed ancestors", observed, ancestors, min(chance, 1.0)
    if isinstance(sample, Sample) and (sample.trees or 0) > 1 and not summary.conditioned_trees:
        yield "trees seen", sample.roots, sample.roots + summary.unseen_trees, -np.expm1(log_q)
