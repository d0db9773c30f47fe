"""Grow Galton-Watson trees, and sample them."""

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import Seed, generator, whole_number
from gwlib.errors import InputError
from gwlib.model.offspring import as_distribution
from gwlib.model.sample import Sample, as_sampling_probability
from gwlib.model.tree import MAX_DEPTH, MAX_NODES, Tree


def simulate(theta: ArrayLike, depth: int | None, rng: Seed = None, *, trees: int = 1) -> Tree:
    """Grow a Galton-Watson population of at most 100 million nodes.

    Parameters
    ----------
    theta
        ``theta[j]`` is the probability of j children.
    depth
        The last generation, the root's being 0. None runs until the population dies out, which
        needs a mean below 1.
    rng
        A seed or a numpy Generator.
    trees
        How many independent trees to grow.
    """
    masses = as_distribution(theta)
    generation = total = whole_number("trees", trees, 1, MAX_NODES)
    last = MAX_DEPTH if depth is None else whole_number("depth", depth, 0, MAX_DEPTH)
    children = np.arange(masses.size)
    if depth is None and children @ masses >= 1:
        raise InputError("with a mean of 1 or more children a tree may never end; give depth")
    random = generator(rng)

    # Generation sizes come first, so that a population past the limit costs no memory.
    histograms: list[np.ndarray] = []
    while generation and len(histograms) < last:
        histograms.append(random.multinomial(generation, masses))
        generation = int(children @ histograms[-1])
        total += generation
        if total > MAX_NODES:
            raise InputError(
                f"the population passes the limit of {MAX_NODES:,} nodes at depth "
                f"{len(histograms)}; lower depth or the mean of theta"
            )
    offspring = np.concatenate(
        [[int(trees)], *(random.permutation(np.repeat(children, counts)) for counts in histograms)]
    )
    return Tree(np.repeat(np.arange(-1, offspring.size - 1), offspring), depth)


def reveal(tree: Tree, observed: np.ndarray) -> np.ndarray:
    """Mark the observed nodes and all their ancestors."""
    revealed = observed.copy()
    frontier = np.flatnonzero(observed)
    while frontier.size:
        parents = tree.parent[frontier]
        parents = parents[parents >= 0]
        frontier = np.unique(parents[~revealed[parents]])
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
    """
    if not isinstance(tree, Tree):
        raise InputError(f"tree must be a gwlib.Tree, not {type(tree).__name__}")
    chance = as_sampling_probability(p, tree.depth)
    node_chance = chance[tree.node_depth] if isinstance(chance, np.ndarray) else chance
    return sample_of(tree, generator(rng).random(len(tree)) < node_chance, chance)
