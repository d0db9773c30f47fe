"""Error against depth and p, beside the Cramér-Rao bound."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy.optimize import brentq

from gwbook.study.beyond.common import unless_quick
from gwbook.study.experiment import fit_quietly, stream
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.verdicts import Claim, by_share
from gwlib.checks import nonempty_list, whole_number
from gwlib.errors import InputError
from gwlib.model.offspring import expected_size
from gwlib.model.simulation import simulate
from gwlib.records.information import fisher_information
from gwlib.records.sampling import observe
from gwlib.report import style

MAX_MEAN_NODES = 10_000_000
METHODS = {"mle": "maximum likelihood", "posterior": "posterior"}
NEAR = 3.0
GOALS = ("the mean", "every entry")


def checked_depths(depths: Sequence[int] | None, theta: np.ndarray, quick: bool) -> list[int]:
    if depths is None:
        usual = range(3, 10 if quick else 14, 2)
        depths = [depth for depth in usual if expected_size(theta, depth) <= MAX_MEAN_NODES]
    levels = {
        whole_number("each of depths", one, 1, 1000) for one in nonempty_list("depths", depths)
    }
    if (nodes := expected_size(theta, max(levels))) > MAX_MEAN_NODES:
        raise InputError(
            f"depths reaches {max(levels)}, where trees have {nodes:.3g} nodes on average; "
            f"the limit is {MAX_MEAN_NODES:,}"
        )
    return sorted(levels)


def errors(
    theta: np.ndarray, depths: Sequence[int], ps: Sequence[float], trees: int, seed: int
) -> pd.DataFrame:
    """Median squared error, summed over theta's entries, for each depth and p."""
    rows = []
    for depth in depths:
        for number in range(trees):
            tree = simulate(theta, depth, stream(seed, "scaling", depth, number))
            for p in ps:
                random = stream(seed, "scaling", depth, number, p)
                sample = observe(tree, p, random)
                fits = {one: fit_quietly(sample, theta, random, one) for one in METHODS}
                found = {one: np.sum((fit.theta - theta) ** 2) for one, fit in fits.items()}
                rows.append({"depth": depth, "p": p, "sample nodes": len(sample), **found})
    table = pd.DataFrame(rows).groupby(["depth", "p"], as_index=False).median()
    table.insert(2, "mean tree nodes", [expected_size(theta, depth) for depth in table.depth])
    designs = zip(table.depth, table.p, strict=True)
    table["bound"] = [np.trace(fisher_information(theta, *design).bound) for design in designs]
    return table


def errors_figure(table: pd.DataFrame, across: str) -> Figure:
    """Error against ``across``, depth or p, with a panel for each value of the other."""
    other = "p" if across == "depth" else "depth"
    figure, axes = style.figure(1, table[other].nunique(), sharey=True, squeeze=False)
    for panel, (value, rows) in zip(axes.flat, table.groupby(other), strict=True):
        panel.plot(rows[across], rows.bound, "--", color=style.INK, label="Cramér–Rao bound")
        for (method, label), marker, colour in zip(METHODS.items(), "xo", (1, 0), strict=True):
            look = {"marker": marker, "markersize": 5, "color": style.PALETTE[colour]}
            panel.plot(rows[across], rows[method], label=label, **look)
        panel.set(yscale="log", title=f"{'p' if other == 'p' else 'L'} = {value:g}")
        if across == "depth":
            panel.set(xlabel="depth L", xticks=rows.depth)
        else:
            panel.set(xlabel="p", xscale="log")
        panel.grid(axis="y")
    axes[0, 0].set_ylabel("summed squared error")
    # No two distributions are further apart than 2, so a bound far above that says nothing.
    axes[0, 0].set_ylim(top=min(axes[0, 0].get_ylim()[1], 10))
    lowest = table[[*METHODS, "bound"]].min().min()
    axes[0, 0].set_ylim(bottom=max(lowest, 1e-12) / 2)
    entries = axes[0, 0].get_legend_handles_labels()
    figure.legend(*entries, loc="outside lower center", ncols=3, frameon=False)
    return figure


def bound_claim(table: pd.DataFrame, quick: bool) -> Claim:
    deepest = table[table.depth == table.depth.max()]
    ratios = deepest[list(METHODS)].div(deepest.bound, axis=0).to_numpy().ravel()
    return Claim(
        id="error-reaches-the-bound",
        claim="On large trees both new estimators come close to the Cramér–Rao bound.",
        paper=f"stops at trees of about {printed.LARGEST_TREE:,} nodes",
        ours=f"median error is {ratios.min():.2g} to {ratios.max():.2g} times the bound, on trees "
        f"of {deepest['mean tree nodes'].iloc[0]:,.0f} nodes on average",
        rule=f"At the greatest depth, within a factor of {NEAR:g} for both methods at every $p$; "
        "partly if for at least half.",
        verdict=unless_quick(quick, by_share((ratios < NEAR) & (ratios > 1 / NEAR))),
    )


def needed(theta: np.ndarray, depths: Sequence[int], error: float) -> pd.DataFrame:
    """The least p at which the bound allows a standard error of ``error``; NaN if none does."""

    def excess(log_p: float, depth: int, goal: str) -> float:
        found = fisher_information(theta, depth, np.exp(log_p))
        return np.log(found.mean_bound if goal == "the mean" else np.diag(found.bound).max()) - aim

    aim, rows = 2 * np.log(error), []
    for depth in depths:
        nodes = expected_size(theta, depth)
        row = {"depth": depth, "mean tree nodes": nodes}
        for goal in GOALS:
            reachable = excess(0, depth, goal) <= 0
            p = np.exp(brentq(excess, -60, 0, (depth, goal), xtol=1e-4)) if reachable else np.nan
            row |= {f"p for {goal}": p, f"observed for {goal}": p * nodes}
        rows.append(row)
    return pd.DataFrame(rows)


def answer(needs: pd.DataFrame, error: float) -> str:
    """The table of `needed` in words, at the greatest depth that reaches each goal."""
    sentences = []
    for goal in GOALS:
        enough = rounded(needs).dropna(subset=f"p for {goal}")
        aim = f"To know **{goal}** with a standard error of {error:g}"
        if enough.empty:
            sentences.append(f"{aim}, even a whole tree of depth {needs.depth.max()} is too small.")
            continue
        deepest = enough.iloc[-1]
        sentences.append(
            f"{aim} in a tree of depth {deepest.depth:.0f}, expect to observe about "
            f"{deepest[f'observed for {goal}']:,.0f} nodes (p = {deepest[f'p for {goal}']:g}). "
            f"The shallowest depth in the table that allows this accuracy is {enough.depth.min()}."
        )
    return "\n\n".join(sentences)


def rounded(needs: pd.DataFrame) -> pd.DataFrame:
    """To two significant digits, which is all that a plan can use."""
    return needs.map(lambda value: float(f"{value:.2g}")).assign(depth=needs.depth)
