"""The kernel's exact transition matrix over isomorphism classes, for tiny problems."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import softmax, xlogy

from gwlib.errors import InputError
from gwlib.paper.enumeration import enumerate_trees
from gwlib.paper.exact import log_class_coefficients
from gwlib.paper.scope import Problem
from gwlib.paper.shapes import Shape, size, walk
from gwlib.paper.twin import chance_to_add, log_ratio_for_adding, replace

MAX_STATES = 2_000


class ExactChain(NamedTuple):
    trees: list[Shape]
    target: np.ndarray  # g, from enumeration and not from the kernel
    matrix: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        return np.array([size(tree) for tree in self.trees])

    def stationary(self) -> np.ndarray:
        equations = self.matrix.T - np.eye(len(self.trees))
        equations[0] = 1
        return np.linalg.solve(equations, np.eye(len(self.trees))[0])

    def distance_from_target(self) -> float:
        """Total variation between the stationary law and g."""
        return float(np.abs(self.stationary() - self.target).sum() / 2)

    def imbalance(self) -> float:
        """The largest violation of detailed balance with respect to g."""
        flow = self.target[:, None] * self.matrix
        return float(np.abs(flow - flow.T).max())


def _moves(
    tree: Shape, problem: Problem, theta0: np.ndarray, kernel: str
) -> Iterator[tuple[Shape, float, float]]:
    """Each proposal from ``tree``, its probability and its log acceptance ratio."""
    internal = [(path, node) for path, node in walk(tree) if node]
    for path, node in internal:
        degree = len(node)
        add = chance_to_add(degree, problem.max_offspring)
        if add > 0:
            branches = enumerate_trees(problem.depth - len(path) - 1, problem.max_offspring)
            chances = branches.multiplicities * np.prod(theta0**branches.offspring_counts, axis=1)
            for branch, chance in zip(branches.shapes, chances, strict=True):
                larger = replace(tree, path, (*node, branch))
                ratio = log_ratio_for_adding(tree, larger, degree, problem, theta0, kernel)
                yield larger, add * chance / len(internal), ratio
        if add < 1:
            for cut in range(degree):
                smaller = replace(tree, path, node[:cut] + node[cut + 1 :])
                ratio = log_ratio_for_adding(smaller, tree, degree - 1, problem, theta0, kernel)
                yield smaller, (1 - add) / degree / len(internal), -ratio


def exact_chain(problem: Problem, theta0: np.ndarray, kernel: str) -> ExactChain:
    classes = enumerate_trees(problem.depth, problem.max_offspring)
    log_target = log_class_coefficients(classes, problem.shape, problem.p)
    log_target += xlogy(classes.offspring_counts, theta0).sum(axis=1)
    possible = np.flatnonzero(log_target > -np.inf)
    if possible.size > MAX_STATES:
        raise InputError(
            f"the transition matrix would have {possible.size:,} states, and the limit is "
            f"{MAX_STATES:,}; lower depth or max_offspring"
        )
    index = {classes.shapes[number]: row for row, number in enumerate(possible)}
    matrix = np.zeros((len(index), len(index)))
    for tree, row in index.items():
        for proposal, chance, log_ratio in _moves(tree, problem, theta0, kernel):
            if proposal in index:
                matrix[row, index[proposal]] += chance * math.exp(min(0.0, log_ratio))
        matrix[row, row] = 1 - matrix[row].sum()
    return ExactChain(list(index), softmax(log_target[possible]), matrix)
