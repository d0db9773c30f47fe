from collections import Counter

import numpy as np
import pytest
from brute_force import as_arrays, ordered_trees, samples_of, tree_probability
from scipy import stats

import gwlib
from gwlib import InputError, Sample, draw_population, hidden_population

pytestmark = pytest.mark.usefixtures("only_gwlib_may_warn")

THETA = np.array([0.1, 0.2, 0.4, 0.3])


def size_of(tree):
    return 1 + sum(map(size_of, tree))


def test_both_kinds_of_draw_follow_the_exact_law_of_the_size():
    theta, p, seen = [0.2, 0.3, 0.5], 0.3, (False, ((False, ((True, ()),)),))
    law = Counter()
    for tree in ordered_trees(2, range(3)):
        law[size_of(tree)] += float(tree_probability(tree, theta, 2) * samples_of(tree, p)[seen])
    sizes = np.arange(3, 8)
    chances = np.array([law[size] for size in sizes]) / sum(law.values())
    sample, random = Sample(*as_arrays(seen), p, 2), np.random.default_rng(0)
    counted = 3 + hidden_population(sample, theta, 50_000, random).sizes
    built = np.array([len(draw_population(sample, theta, random)) for _ in range(1500)])
    for drawn in (counted, built):
        found = (drawn[:, None] == sizes).sum(axis=0)
        assert stats.chisquare(found, chances * drawn.size).pvalue > 1e-4


@pytest.mark.parametrize(("depth", "p"), [(4, 0.1), (None, 0.2), (3, [0, 1, 0, 0.3])])
def test_mean_counts_give_the_gradient(depth, p):
    # Fisher's identity: the score is the whole population's score, averaged over g.
    sample = gwlib.observe(gwlib.simulate(THETA, depth or 3, rng=1, trees=3), p, rng=2)
    sample = Sample(sample.parent, sample.observed, p, depth, trees=5)
    counts = hidden_population(sample, THETA, 20_000, rng=0).counts
    scores = counts / THETA - counts.sum(axis=1, keepdims=True)
    errors = scores.std(axis=0) / np.sqrt(len(scores))
    gradient = gwlib.log_likelihood_gradient(sample, THETA)
    assert np.all(np.abs(scores.mean(axis=0) - gradient) < 4.5 * errors)


def test_the_papers_chain_has_the_same_law():
    theta, sample = [0, 0.2, 0.5, 0.3], Sample([-1, 0, 0, 2], [0, 1, 0, 1], 0.2, 3)
    exact = hidden_population(sample, theta, 50_000, rng=0).counts[:, 1:]
    chain = gwlib.run_chain(sample, theta, steps=400_000, rng=0).counts[:, 1:]
    batches = chain.reshape(40, -1, 3).mean(axis=1)
    errors = np.sqrt(batches.var(axis=0, ddof=1) / 40 + exact.var(axis=0) / len(exact))
    assert np.all(np.abs(batches.mean(axis=0) - exact.mean(axis=0)) < 4.5 * errors)


def test_a_drawn_population_contains_the_sample():
    sample = Sample([2, 2, -1, 1], [1, 0, 0, 1], 0.05, 4, trees=3)
    tree = draw_population(sample, [0, 0.5, 0.5], rng=0)
    assert tree.parent[:4].tolist() == [2, 2, -1, 1] and tree.roots == 3
    assert set(tree.offspring[tree.node_depth < 4]) == {1, 2} and tree.height == 4


def test_nothing_is_hidden_when_p_is_one():
    sample = gwlib.observe(gwlib.simulate(THETA, 4, rng=0, trees=3), 1.0, rng=0)
    assert not hidden_population(sample, THETA, rng=0).sizes.any()
    assert len(draw_population(sample, THETA, rng=0)) == len(sample)


@pytest.mark.parametrize(("p", "trees"), [(0.1, 3000), (0.1, None), (None, None)])
def test_a_posterior_finds_the_true_number(p, trees):
    tree = gwlib.simulate([0.5, 0.2, 0.2, 0.1], None, rng=0, trees=3000)
    seen = gwlib.observe(tree, 0.1, rng=1)
    sample = Sample(seen.parent, seen.observed, p, None, trees)
    fit = gwlib.estimate(sample, max_offspring=3, rng=0)
    low, high = hidden_population(sample, fit, rng=0).interval(0.99)
    assert low < len(tree) - len(sample) < high < 1.5 * low
    fixed = hidden_population(
        Sample(seen.parent, seen.observed, 0.1, None, trees), fit.theta, rng=0
    )
    assert np.ptp(fixed.interval(0.99)) < high - low


def test_warns_when_an_untruncated_tail_is_cut():
    fit = gwlib.estimate(
        gwlib.OffspringCounts([20] + [0] * 899 + [1]), "mle", family="negbin", rng=0
    )
    with pytest.warns(gwlib.GwlibWarning, match="cut to that size"):
        hidden_population(Sample([-1], p=0.5), fit, draws=10, rng=0)


def test_refusals():
    with pytest.raises(InputError, match="cannot produce"):
        hidden_population(Sample([-1, 0, 0], p=0.5), [0.5, 0.5])
    with pytest.raises(InputError, match="depends on p"):
        draw_population(Sample([-1], [1]), [0.5, 0.5])
    with pytest.raises(InputError, match="use hidden_population"):
        draw_population(Sample([-1], p=1e-9, trees=10**9), [0.5, 0.5])
    with pytest.raises(InputError, match="passes the limit"):
        hidden_population(Sample([], p=1e-30, depth=80), [0, 0, 1])
