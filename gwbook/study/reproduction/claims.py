"""The paper's claims about its estimators, each judged on the grid by a stated rule."""

from collections.abc import Callable, Iterable

import numpy as np
import pandas as pd

from gwbook.study.experiment import Experiment
from gwbook.study.methods import BASELINES, LABELS
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.verdicts import Claim, Judgement, by_share, graded, on_grid
from gwbook.study.results import Results, figures
from gwlib.inference.recursion import log_unseen
from gwlib.model.offspring import mean_offspring
from gwlib.records.summary import log_miss_by_level

MEDIUM = ("theta2", "theta3")


def _gains(results: Results, name: str, p: float) -> pd.Series:
    """For each parameter, the best baseline's median error over Approximate's."""
    best = pd.concat([results.errors(name, m, p).median() for m in BASELINES], axis=1).min(axis=1)
    return best / results.errors(name, "approximate", p).median()


def _expected_share(experiment: Experiment, p: float) -> float:
    """The mean size of a sample over the mean size of its tree."""
    unseen = np.exp(log_unseen(experiment.theta, log_miss_by_level(p, experiment.depth), False))
    nodes = mean_offspring(experiment.theta) ** np.arange(experiment.depth + 1)
    return float(1 - nodes @ unseen / nodes.sum())


def _listed(values: Iterable[float]) -> str:
    return ", ".join(f"{value:,.0f}" if value >= 10 else f"{value:.2g}" for value in values)


def _by_p(results: Results, name: str, method: str) -> list[float]:
    return [results.summed_error(name, method, p) for p in results.ps(name)]


def _table2_entry(method: str, name: str, theirs: float) -> Callable[[Results], Claim]:
    @on_grid(
        f"table-2-{method}-{name}",
        f"Table 2 gives the median KL of {LABELS[method]} on {name}.",
        paper=f"{theirs:.2f}",
        rule="The printed value lies in our 95% interval; partly, if it is within a factor of "
        "2 of our median.",
        needs=([name], [method]),
    )
    def judge(results: Results) -> Judgement:
        ours = results.median(results.kl(name, method))
        near = 0.5 <= theirs / ours.median <= 2
        return str(ours), graded(ours.lower <= theirs <= ours.upper, near)

    return judge


TABLE_2_ENTRIES = [_table2_entry(*key, theirs) for key, theirs in printed.TABLE_2.items()]


@on_grid(
    "exact-beats-approximate",
    "On small problems Exact has a lower KL than Approximate.",
    paper=f"{printed.TABLE_2['exact', 'theta1']} against "
    f"{printed.TABLE_2['approximate', 'theta1']}",
    rule="Exact's median is the lower, and the median of the differences, dataset by dataset, has "
    "a 95% interval above 0; partly, if only one of the two holds.",
    needs=(["theta1"], ["exact", "approximate"]),
)
def exact_beats_approximate(results: Results) -> Judgement:
    exact, approximate = (results.kl("theta1", method) for method in ("exact", "approximate"))
    gap = results.median(approximate - exact)
    ours = f"{figures(exact.median())} against {figures(approximate.median())}; difference {gap}"
    return ours, by_share([gap.lower > 0, exact.median() < approximate.median()])


@on_grid(
    "approximate-near-exact",
    "On small problems the squared errors of Approximate are very close to those of Exact.",
    paper="Figure 3",
    rule="At each $p$, the median errors summed over parameters differ by at most 25%; partly, if "
    "that holds at two of the three.",
    needs=(["theta1"], ["exact", "approximate"]),
)
def approximate_near_exact(results: Results) -> Judgement:
    ratios = np.divide(_by_p(results, "theta1", "approximate"), _by_p(results, "theta1", "exact"))
    ours = f"Approximate over Exact, by rising $p$: {', '.join(map(figures, ratios))}"
    return ours, by_share(np.abs(np.log(ratios)) <= np.log(1.25))


@on_grid(
    "error-falls-small",
    "On small problems the median squared error falls as $p$ rises.",
    paper="Figure 3",
    rule="For both estimators the summed median error falls by over 1% at each step of $p$; "
    "partly, if it does from the lowest $p$ to the highest.",
    needs=(["theta1"], ["exact", "approximate"]),
)
def error_falls_small(results: Results) -> Judgement:
    sums = {LABELS[m]: _by_p(results, "theta1", m) for m in ("exact", "approximate")}
    errors = np.array(list(sums.values()))
    ours = "; ".join(f"{label} {_listed(values)}" for label, values in sums.items())
    # Estimates on the boundary often tie, and round-off must not pass for a fall.
    each_step, overall = errors[:, 1:] / errors[:, :-1], errors[:, -1] / errors[:, 0]
    return ours, graded(np.all(each_step < 0.99), np.all(overall < 0.99))


@on_grid(
    "error-falls-medium",
    "On theta2 and theta3 a higher $p$ lowers the error of Approximate, but not by much.",
    paper="Figure 4 and its text",
    rule="From the lowest $p$ to the highest, the summed median error falls, by a factor under 3, "
    "on both distributions; partly, on one.",
    needs=(MEDIUM, ["approximate"]),
)
def error_falls_medium(results: Results) -> Judgement:
    sums = {name: _by_p(results, name, "approximate") for name in MEDIUM}
    ours = "; ".join(f"{name} {_listed(values)}" for name, values in sums.items())
    return ours, by_share(1 < values[0] / values[-1] < 3 for values in sums.values())


@on_grid(
    "tenfold-gain",
    "On theta2 at the lowest $p$, Approximate is an order of magnitude more accurate than the best "
    "top-level histogram for most parameters.",
    paper="about 10 times (Figure 5)",
    rule="The ratio of median errors is at least 10 for more than half the parameters; partly, if "
    "it is at least 3, which rounds to an order of magnitude.",
    needs=(["theta2"], ["approximate"]),
)
def tenfold_gain(results: Results) -> Judgement:
    gains = _gains(results, "theta2", results.ps("theta2")[0])
    ours = f"ratios for 1 to 10 children: {_listed(gains)}"
    return ours, graded((gains >= 10).mean() > 0.5, (gains >= 3).mean() > 0.5)


@on_grid(
    "tail-gain",
    "On theta2 at the highest $p$, Approximate improves markedly on the histograms only in the "
    "tail.",
    paper="Figure 5",
    rule="The geometric mean of the ratios of median errors is at least 2 for 6 to 10 children, "
    "and "
    "under 2 for 1 to 5; partly, if one of the two holds.",
    needs=(["theta2"], ["approximate"]),
)
def tail_gain(results: Results) -> Judgement:
    logs = np.log(_gains(results, "theta2", results.ps("theta2")[-1]))
    head, tail = np.exp(logs.loc[:5].mean()), np.exp(logs.loc[6:].mean())
    return f"{head:.2f} for 1 to 5, {tail:.2f} for 6 to 10", by_share([head < 2, tail >= 2])


@on_grid(
    "baselines-biased",
    "The top-level histograms are biased towards small degrees, and more so with more levels.",
    paper="in words",
    rule="In every medium cell the mean of each histogram, averaged over samples that have an "
    "edge, is under the true mean, and three levels give less than one; partly, in half the cells.",
    needs=(MEDIUM, BASELINES),
)
def baselines_biased(results: Results) -> Judgement:
    ratios = np.array(
        [
            [
                mean_offspring(
                    results.thetas(name, method, p)[results.cell(name, p)["sample_nodes"] > 1]
                    .mean()
                    .to_numpy()
                )
                / mean_offspring(results.middle(name).theta)
                for method in BASELINES
            ]
            for name in MEDIUM
            for p in results.ps(name)
        ]
    )
    ours = f"with 1, 2 and 3 levels, {', '.join(f'{r:.0%}' for r in np.nanmean(ratios, axis=0))}"
    held = np.all(ratios < 1, axis=1) & (ratios[:, 2] < ratios[:, 0])
    return f"{ours} of the true mean; holds in {held.sum()} of {held.size} cells", by_share(held)


@on_grid(
    "theta3-exception",
    "The heavy tail of theta3 is an exception: there the histograms hold up.",
    paper="in words",
    rule="For 6 to 10 children, the geometric mean of the ratios of median errors is under 2 at "
    "the lowest and the highest $p$, and some histogram beats an estimate of zero; partly, if only "
    "the first holds.",
    needs=(["theta3"], ["approximate"]),
)
def theta3_exception(results: Results) -> Judgement:
    ps = results.ps("theta3")[::2]
    gains = [np.exp(np.log(_gains(results, "theta3", p).loc[6:]).mean()) for p in ps]
    ours = " and ".join(f"{gain:.2f} at $p={p}$" for gain, p in zip(gains, ps, strict=True))
    least = min(
        results.errors("theta3", m, p).median().loc[6:].sum() for m in BASELINES for p in ps
    )
    over_zero = least / np.sum(results.middle("theta3").theta[6:] ** 2)
    ours = f"best histogram over Approximate: {ours}; over an estimate of zero: {over_zero:.2f}"
    return ours, graded(max(gains) < 2 and over_zero < 0.99, max(gains) < 2)


@on_grid(
    "fourteen-percent",
    "The samples behind the headline result hold 14% of the population.",
    paper=f"{printed.SHARE_SAMPLED:.0%}",
    rule="At $p=0.05$, the samples' share of all nodes, ancestors included, is within 1.5 points "
    "of it on both medium distributions; partly, on one.",
    needs=(MEDIUM, []),
)
def fourteen_percent(results: Results) -> Judgement:
    totals = {
        name: results.cell(name, 0.05)[["sample_nodes", "tree_nodes"]].sum() for name in MEDIUM
    }
    shares = {name: total["sample_nodes"] / total["tree_nodes"] for name, total in totals.items()}
    ours = " and ".join(
        f"{share:.1%} on {name} (expected: {_expected_share(results.middle(name), 0.05):.1%})"
        for name, share in shares.items()
    )
    return ours, by_share(abs(s - printed.SHARE_SAMPLED) <= 0.015 for s in shares.values())


@on_grid(
    "accurate-at-fourteen-percent",
    "Such samples give accurate estimates.",
    paper="in words",
    rule="At $p=0.05$, Approximate has a lower median KL and a lower summed median squared error "
    "than "
    "the uniform guess, on both medium distributions; partly, in two of the four comparisons.",
    needs=(MEDIUM, ["approximate"]),
)
def accurate_at_fourteen_percent(results: Results) -> Judgement:
    pairs = {}
    for name in MEDIUM:
        methods = ("approximate", "uniform")
        pairs[f"{name} KL"] = [results.kl(name, m, 0.05).median() for m in methods]
        pairs[f"{name} squared error"] = [results.summed_error(name, m, 0.05) for m in methods]
    ours = "; ".join(f"{what} {figures(a)} against {figures(b)}" for what, (a, b) in pairs.items())
    return ours, by_share(a < b for a, b in pairs.values())
