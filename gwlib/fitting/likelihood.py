"""The log-likelihood of a record at a given theta, and its gradient."""

import numpy as np
from numpy.typing import ArrayLike

from gwlib.checks import one_of
from gwlib.errors import InputError
from gwlib.inference.evidence import Evidence
from gwlib.inference.likelihood import log_likelihood_of, simplex_slopes
from gwlib.model.offspring import as_distribution
from gwlib.paper.exact import log_likelihood_by_enumeration
from gwlib.paper.scope import as_sample
from gwlib.records.record import Record, as_record


def log_likelihood(sample: Record, theta: ArrayLike, method: str = "recursion") -> float:
    """The paper's log P(S | theta).

    With f the generating function of theta and q[l] the probability that nobody is observed in
    the subtree of a node at depth l, P(S | theta) is the product of p for each observed node,
    1 - p for each other node of the sample, f^(k)(q[l+1]) for each node above the depth limit
    with k sampled children, and q[0] for each tree that was missed. If the number of trees is
    unknown, each tree's probability is divided by 1 - q[0] instead.

    As in the paper, a sample whose branches can be swapped is counted once for each swap, which
    adds a constant. For a histogram the result is the sum of log theta[j] over individuals.

    Parameters
    ----------
    sample
        The sample, which must know its p, or a histogram of complete counts.
    theta
        ``theta[j]`` is the probability of j children.
    method
        "recursion", in time linear in the sample, or the paper's "enumeration" of all trees.

    Returns
    -------
    float
        Minus infinity if theta cannot produce the sample.

    Examples
    --------
    >>> sample = gwlib.Sample([-1, 0, 0, 2], [0, 1, 0, 1], p=0.2, depth=2)
    >>> round(gwlib.log_likelihood(sample, [0, 0.2, 0.5, 0.3]), 4)
    -3.0183
    """
    if one_of("method", method, ("recursion", "enumeration")) == "recursion":
        return log_likelihood_of(_with_known_p(sample), as_distribution(theta))
    return log_likelihood_by_enumeration(as_sample(sample), theta)


def log_likelihood_gradient(sample: Record, theta: ArrayLike) -> np.ndarray:
    """The analytic gradient of `log_likelihood` on the simplex.

    Parameters
    ----------
    sample, theta
        As for `log_likelihood`. The sample must be possible under theta.

    Returns
    -------
    numpy.ndarray
        Entry j is the slope as theta moves straight towards "always j children". The slope along
        any change d that sums to 0 is ``gradient @ d``. At a maximum the entries are 0 where
        theta is positive, and at most 0 elsewhere.

    Examples
    --------
    >>> gwlib.log_likelihood_gradient(gwlib.OffspringCounts([3, 1]), [0.5, 0.5])
    array([ 2., -2.])
    """
    summary, masses = _with_known_p(sample), as_distribution(theta)
    if log_likelihood_of(summary, masses) == -np.inf:
        raise InputError("theta cannot produce this sample, so there is no gradient")
    return simplex_slopes(summary, masses)


def _with_known_p(sample: Record) -> Evidence:
    summary = as_record(sample).summarise()
    if summary.p is None:
        raise InputError("the likelihood needs p; give it to the Sample")
    return summary
