"""Which numbers of children a fit allows, and whether the sample can be fitted at all."""

import numpy as np

from gwlib.checks import whole_number
from gwlib.errors import InputError
from gwlib.inference.families import UNBOUNDED_FAMILIES
from gwlib.inference.likelihood import log_likelihood_of
from gwlib.inference.summary import Summary
from gwlib.model.offspring import MAX_OFFSPRING
from gwlib.model.sample import OffspringCounts, Sample

MAX_FREE_FORM = 1000


def busiest_node(sample: Sample | OffspringCounts, skip_roots: bool) -> str:
    """What messages call the node with the most children."""
    if not isinstance(sample, Sample) or not len(sample):
        return "an individual"
    counted = sample.offspring * (sample.parent >= 0) if skip_roots else sample.offspring
    return sample.node_name(int(counted.argmax()))


def choose_maximum(
    summary: Summary, family: str | None, least: int, stated: int | None, busiest: str
) -> int | None:
    """The largest number of children allowed, or None for an untruncated family."""
    limit = MAX_FREE_FORM if family is None else MAX_OFFSPRING
    if summary.largest > limit:
        remedy = "; fit a family such as negbin" if family is None else ""
        raise InputError(
            f"{busiest} has {summary.largest:,} children; the limit is {limit:,}{remedy}"
        )
    if stated is not None:
        most = whole_number("max_offspring", stated, least + 1, limit)
        if summary.largest > most:
            raise InputError(
                f"{busiest} has {summary.largest:,} children, more than max_offspring={most:,}; "
                "raise max_offspring"
            )
        return most
    if family is None:
        # Sampling hides children, so the largest family seen is only a lower bound.
        return min(limit, max(10, 2 * summary.largest, 2 * least))
    if family not in UNBOUNDED_FAMILIES:
        raise InputError(f"the {family} family needs a stated maximum; give max_offspring")
    return None if least == 0 else min(limit, max(100, 5 * summary.largest, 5 * least))


def check_possible(summary: Summary, least: int, most: int) -> None:
    if least == 0:
        return
    theta = np.where(np.arange(most + 1) >= least, 1 / (most - least + 1), 0.0)
    if log_likelihood_of(summary, theta, 0.5 if summary.p is None else None) == -np.inf:
        raise InputError(
            f"the sample is impossible if every node has at least min_offspring={least} children; "
            "lower min_offspring, or give the depth at which the trees were cut off"
        )


def check_p_is_identified(summary: Summary) -> None:
    """Leaves are observed whatever p is, so only the marks of ancestors tell p from theta."""
    if summary.observed is None:
        raise InputError(
            "p cannot be estimated from the sample's shape alone; give p, or say which nodes "
            "were observed"
        )
    ancestors = int(summary.histogram()[1:].sum())
    if summary.observed == summary.nodes - ancestors:
        raise InputError(
            f"p cannot be estimated: none of the sample's {ancestors:,} ancestors was itself "
            "observed, so a smaller p with larger families may fit just as well; give p"
        )
