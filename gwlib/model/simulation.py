"""Grow Galton-Watson trees."""

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import Seed, generator, whole_number
from gwlib.errors import InputError
from gwlib.model.offspring import as_distribution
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

    Examples
    --------
    >>> gwlib.simulate([0, 0, 1], depth=3, rng=0)
    Tree(nodes=15, roots=1, depth=3)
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
