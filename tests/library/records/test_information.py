from collections import Counter

import numpy as np
import pytest
from brute_force import as_arrays, ordered_trees, samples_of, tree_probability

import gwlib
from gwlib import InputError, Sample, fisher_information

pytestmark = pytest.mark.usefixtures("only_gwlib_may_warn")

THETA = np.array([0.2, 0.3, 0.5])


def centred(matrix):
    return matrix - matrix.mean(axis=-1, keepdims=True)


@pytest.mark.parametrize("p", [1e-6, 0.3, 0.9])
def test_equals_the_variance_of_the_score_over_every_sample(p):
    law = Counter()
    for tree in ordered_trees(2, range(3)):
        for seen, chance in samples_of(tree, p).items():
            law[seen] += chance * tree_probability(tree, THETA, 2)
    samples = [Sample(*as_arrays(seen), p, 2) for seen in law]
    scores = centred(np.array([gwlib.log_likelihood_gradient(one, THETA) for one in samples]))
    expected = scores.T * np.array(list(law.values()), float) @ scores
    information = fisher_information(THETA, 2, p)
    assert information.total == pytest.approx(expected, rel=1e-8)
    assert information.by_generation.sum(axis=0) == pytest.approx(information.total)
    assert information.bound == pytest.approx(np.linalg.pinv(expected, rcond=1e-11), rel=1e-6)


def test_at_p_of_one_each_generation_is_a_multinomial():
    theta = np.array([0, 0.2, 0.5, 0, 0.3])
    parents = 7 * 2.4 ** np.arange(5)
    information = fisher_information(theta, 5, 1.0, trees=7)
    covariance = np.diag(theta) - np.outer(theta, theta)
    assert information.bound == pytest.approx(covariance / parents.sum())
    assert information.shares == pytest.approx(parents / parents.sum())
    assert information.mean_bound == pytest.approx(1.24 / parents.sum())


def test_with_only_the_living_sampled_against_simulation():
    p, random = [0, 0, 0, 0, 0.3], np.random.default_rng(0)
    samples = (gwlib.observe(gwlib.simulate(THETA, 4, random), p, random) for _ in range(2000))
    scores = centred(np.array([gwlib.log_likelihood_gradient(one, THETA) for one in samples]))
    products = scores[:, :, None] * scores[:, None, :]
    errors = products.std(axis=0) / np.sqrt(len(products))
    difference = products.mean(axis=0) - fisher_information(THETA, 4, p).total
    assert np.all(np.abs(difference) < 4.5 * errors)


def test_more_sampling_never_loses_information_even_where_q_underflows():
    bounds = [fisher_information([0, 0, 0.5, 0.5], 30, p).mean_bound for p in (1e-9, 1e-3, 0.5, 1)]
    assert np.all(np.diff(bounds) < 0) and np.isfinite(bounds).all()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([0, 1], 3, 0.5), "two positive"),
        ((THETA, None, 0.5), "depth must be"),
        ((THETA, 5000, 0.5), "lower depth"),
        ((THETA, 1, [0.5, 0]), "below the root"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        fisher_information(*arguments)
