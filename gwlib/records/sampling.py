"""Make a sample of a whole population."""

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import Seed, generator
from gwlib.errors import InputError
from gwlib.model.tree import Tree
from gwlib.records.sample import Sample, as_sampling_probability


def reveal(tree: Tree, observed: np.ndarray) -> np.ndarray:
    """Mark the observed nodes and all their ancestors."""
    revealed = observed.copy()
    frontier = np.flatnonzero(observed)
    while frontier.size:
        parents = tree.parent[frontier]
        parents = parents[parents >= 0]
        frontier = np.sort(parents[~revealed[parents]])
        frontier = frontier[np.diff(frontier, prepend=-1) > 0]  # np.unique is far slower
        revealed[frontier] = True
    return revealed


def sample_of(tree: Tree, observed: np.ndarray, p: ArrayLike) -> Sample:
    """The sample that results when exactly the marked nodes are observed."""
    kept = np.flatnonzero(reveal(tree, observed))
    renumbered = np.full(len(tree) + 1, -1)  # the spare last entry maps a root's -1 to -1
    renumbered[kept] = np.arange(kept.size)
    return Sample(renumbered[tree.parent[kept]], observed[kept], p, tree.depth, tree.roots)


def observe(tree: Tree, p: ArrayLike, rng: Seed = None) -> Sample:
    """Observe each node independently, and keep its path to the root.

    Parameters
    ----------
    tree
        The whole population.
    p
        The probability that a node is observed: one number, or one for each generation.
    rng
        A seed or a numpy Generator.

    Examples
    --------
    >>> tree = gwlib.simulate([0, 0, 1], depth=3, rng=0)
    >>> gwlib.observe(tree, p=[0, 0, 0, 1], rng=1).observed_count
    8
    """
    if not isinstance(tree, Tree):
        raise InputError(f"tree must be a gwlib.Tree, not {type(tree).__name__}")
    chance = as_sampling_probability(p, tree.depth)
    node_chance = chance[tree.node_depth] if isinstance(chance, np.ndarray) else chance
    return sample_of(tree, generator(rng).random(len(tree)) < node_chance, chance)
