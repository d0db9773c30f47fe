import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import gwlib
from gwlib.model import offspring

THETA = [0.1, 0.2, 0.4, 0.3]


def test_probability_of_the_papers_first_figure():
    tree = gwlib.Tree([-1, 0, 0, 1, 1, 2], depth=2)
    assert np.exp(tree.log_probability([0, 0.3, 0.6, 0.1])) == pytest.approx(0.108)
    assert tree.log_probability([0, 1]) == -np.inf


def test_distributions_match_scipy():
    children = np.arange(1, 11)
    theta = offspring.paper_distributions()
    poisson = stats.poisson.pmf(children, 3)
    np.testing.assert_allclose(theta["theta2"], [0, *poisson / poisson.sum()])
    np.testing.assert_allclose(theta["theta3"], [0, *stats.zipfian.pmf(children, 1.132, 10)])
    binomial = stats.binom.pmf(children - 1, 9, 2.15 / 9)
    np.testing.assert_allclose(offspring.shifted_binomial(3.15, 10), [0, *binomial])


def test_every_node_draws_its_children_from_theta():
    # Single positions, and not pooled counts, would show a generation left unshuffled.
    rng, runs = np.random.default_rng(0), 1500
    first = [gwlib.simulate(THETA, 1, rng, trees=3).offspring[:2] for _ in range(runs)]
    joint = np.bincount(np.dot(first, [4, 1]), minlength=16)
    assert stats.chisquare(joint, runs * np.outer(THETA, THETA).ravel()).pvalue > 1e-4


def test_generations_grow_by_the_mean():
    tree = gwlib.simulate(THETA, 4, rng=0, trees=5000)
    sizes = np.bincount(tree.node_depth)
    mean, variance = 1.9, np.dot(THETA, np.arange(4) ** 2) - 1.9**2
    assert np.all(np.abs(sizes[1:] - mean * sizes[:-1]) < 4 * np.sqrt(variance * sizes[:-1]))


def test_nodes_are_observed_with_their_generations_probability():
    tree = gwlib.simulate(THETA, 3, rng=0, trees=3000)
    p = np.array([0, 0.5, 0, 0.1])
    sample = gwlib.observe(tree, p, rng=1)
    exposed = np.bincount(tree.node_depth)
    seen = np.bincount(sample.node_depth[sample.observed], minlength=4)
    assert np.all(np.abs(seen - exposed * p) <= 4 * np.sqrt(exposed * p * (1 - p)))
    assert sample.trees == 3000


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 10**6))
def test_the_order_of_nodes_does_not_matter(seed):
    rng = np.random.default_rng(seed)
    tree = gwlib.simulate(THETA, 5, rng)
    moved_to = rng.permutation(len(tree))
    parent = np.empty(len(tree), int)
    parent[moved_to] = np.where(tree.parent < 0, -1, moved_to[tree.parent])
    shuffled = gwlib.Tree(parent, 5)
    np.testing.assert_array_equal(shuffled.node_depth[moved_to], tree.node_depth)
    np.testing.assert_array_equal(shuffled.offspring_counts(3), tree.offspring_counts(3))


def test_a_long_chain_needs_no_recursion():
    assert gwlib.Tree(np.arange(-1, 200_000)).height == 200_000


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gwlib.simulate([0.5, 0.6], 2), "sum to 1"),
        (lambda: gwlib.simulate([0, 0, 1], None), "give depth"),
        (lambda: gwlib.simulate([0, 0, 1], 60), "passes the limit"),
        (lambda: gwlib.simulate([0, 1], -1), "depth must be"),
        (lambda: gwlib.simulate([0, 1], 2, rng="seed"), "rng must be"),
        (lambda: gwlib.Sample([-1, 2, 1], None, 0.5), "cycle"),
        (lambda: gwlib.Sample([-1, 5], None, 0.5), "parent of node 1"),
        (lambda: gwlib.Sample([-1, 0], [1, 0], 0.5), "leaf"),
        (lambda: gwlib.Sample([-1, 0], [1], 0.5), "one value for each"),
        (lambda: gwlib.Sample([-1, 0], [1, 1], 1.5), "p must be"),
        (lambda: gwlib.Sample([-1, 0], [1, 1], [[1], [1, 2]], 1), "p must be"),
        (lambda: gwlib.Sample([-1, 0], [0, 1], 1.0), "unobserved"),
        (lambda: gwlib.Sample([-1, 0], [1, 1], [0, 0.5], 1), "p is 0"),
        (lambda: gwlib.Sample([-1, 0, 1], None, 0.5, depth=1), "below the limit"),
        (lambda: gwlib.Sample([-1, -1], None, 0.5, trees=1), "2 roots"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(gwlib.InputError, match=message):
        call()
