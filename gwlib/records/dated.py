"""The dates of a process that is still running: what is doubtful in them, and what they mean.

A node's date says only how long it has had to have children. So a child dated before its parent,
as onset dates allow, keeps its own date. A node with no date counts as its parent's child, its own
family is set aside, and each of its children heads a tree that is known only because it was seen.
"""

import numpy as np

from gwlib.errors import InputError, warn
from gwlib.model.timing import MAX_DAYS, Timing
from gwlib.model.tree import Forest

MAX_WORK = 20_000_000  # days, times the days that a delay can last, times generations


def check_dates(forest: Forest, timing: Timing) -> None:
    days, has_parent = timing.days, forest.parent >= 0
    if not len(forest):
        return
    first = int(np.nanargmin(days))
    since = f"{forest.node_name(first)} is dated {timing.name(days[first])}"
    if days[first] > timing.until:
        raise InputError(f"until is {timing.name(timing.until)}, before every date: {since}")
    if timing.until - days[first] >= MAX_DAYS:
        raise InputError(
            f"{since} and until is {timing.name(timing.until)}, past the limit of {MAX_DAYS:,} "
            "days apart; correct the dates, or count in a longer unit"
        )
    for doubtful, what, done in [
        (
            np.isnan(days),
            "with no date",
            "counts as its parent's child, and its own family is set aside",
        ),
        (days > timing.until, f"dated after {timing.name(timing.until)}", "is left out"),
        (
            has_parent & (days < days[forest.parent]),
            "dated before their parent",
            "keeps its own date",
        ),
    ]:
        if count := int(doubtful.sum()):
            example = forest.node_name(int(doubtful.argmax()))
            warn(f"nodes {what}: {count:,} of {len(forest):,}, such as {example}. Each {done}")
    _check_interval(forest, timing)


def _check_interval(forest: Forest, timing: Timing) -> None:
    """The estimate leans hard on the interval, and a wrong unit or date order shows here."""
    mean, sd = timing.interval
    delays = (timing.days - timing.days[forest.parent])[forest.parent >= 0]
    windows = (timing.until - timing.days[forest.parent])[forest.parent >= 0]
    known = delays <= windows
    if known.sum() < 10:
        return
    # The mean that the interval implies, given that only delays inside the record are seen.
    span = np.arange(int(max(windows[known].max(), 0)) + 1)
    masses = -np.diff(timing.interval.longer_than(span), prepend=1) + 1e-300
    means = np.cumsum(span * masses) / np.cumsum(masses)
    seen, expected = delays[known].mean(), means[np.maximum(windows[known], 0).astype(int)].mean()
    if abs(seen - expected) > 0.2 * mean + 4 * sd / np.sqrt(known.sum()):
        warn(
            f"children come {seen:.3g} days after their parents on average, where "
            f"interval={mean:g},{sd:g} implies {expected:.3g}; the estimate depends on the "
            "interval, so check it and the dates"
        )


def date_facts(timing: Timing) -> str:
    first = timing.name(np.nanmin(timing.days, initial=timing.until))
    delay = f"{timing.interval.mean:g} ± {timing.interval.sd:g} days from parent to child"
    return f"from {first} until {timing.name(timing.until)}, with {delay}"


def stages_by_day(timing: Timing, level: np.ndarray, depth: int | None) -> tuple[np.ndarray, int]:
    first = np.nanmin(timing.days, initial=timing.until)
    days = int(timing.until - first) + 1
    longest = np.count_nonzero(timing.interval.longer_than(np.arange(days)) > 1e-17) + 1
    if days * longest * ((depth or 0) + 1) > MAX_WORK:
        raise InputError(
            f"{days:,} days, with delays of up to {longest:,} and {(depth or 0) + 1:,} levels, "
            f"pass the limit of {MAX_WORK:,} for their product; count in weeks or months"
        )
    return np.nan_to_num(level * days + timing.days - first, nan=-1).astype(np.int64), days


def heads(parent: np.ndarray, stages: np.ndarray) -> np.ndarray:
    """Rows of a stage, the trees that begin there, and the undated children of its nodes."""
    above = np.where(parent >= 0, stages[parent], -1)
    size = int(stages.max(initial=0)) + 1
    trees = np.bincount(stages[(stages >= 0) & (above < 0)], minlength=size)
    undated = np.bincount(above[(stages < 0) & (above >= 0)], minlength=size)
    return np.column_stack([np.arange(size), trees, undated])[trees + undated > 0]
