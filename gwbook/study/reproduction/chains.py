"""How long the grid's chains ran, and how much their importance weights were worth."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gwbook.study.experiment import KEY
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.verdicts import Claim, Judgement, by_share, graded, on_grid
from gwbook.study.results import Results
from gwlib.report import style

KERNELS = {"approximate": "balanced", "approximate_printed": "printed"}
CLASSES = {"small": ["theta1"], "medium": ["theta2", "theta3"]}


def _runs(results: Results) -> pd.DataFrame:
    """One row for each chain, in the grid's order, with a label for its cell and kernel."""
    runs = results.chains[results.chains["method"].isin(list(KERNELS))]
    runs = runs.merge(results.datasets, on=KEY)
    runs = runs.assign(
        order=runs["distribution"].map(results.names.index),
        kernel=runs["method"].map(KERNELS),
        requested=runs["requested"].astype(float),
        size_ratio=runs["mean_tree_size"] / runs["tree_nodes"],
    ).sort_values(["kernel", "order", "p"], kind="stable")
    label = runs["distribution"] + ", p=" + runs["p"].astype(str)
    return runs.assign(cell=label + np.where(runs["kernel"] == "printed", ", printed", ""))


def run_length_table(results: Results) -> pd.DataFrame:
    cells = _runs(results).groupby("cell", sort=False)
    medians = cells[["requested", "burn_in", "thinning", "draws"]].median().round()
    medians.columns = ["Steps asked for", "Burn-in", "Thinning", "Trees kept"]
    statuses = {
        status.capitalize(): cells["status"].agg(lambda column, s=status: (column == s).sum())
        for status in ("met", "capped", "undecided")
    }
    return pd.concat([pd.DataFrame(statuses), medians], axis=1).rename_axis("Cell")


def weights_table(results: Results) -> pd.DataFrame:
    cells = _runs(results).groupby("cell", sort=False)
    return pd.DataFrame(
        {
            "Moves accepted": cells["acceptance"].median().map("{:.0%}".format),
            "Tree size, drawn over true": cells["size_ratio"].median().map("{:.2f}".format),
            "Trees kept": cells["draws"].median().round(),
            "Effective size": cells["effective_size"].median().map("{:,.1f}".format),
            "Share under 2": cells["effective_size"].agg(lambda sizes: f"{(sizes < 2).mean():.0%}"),
        }
    ).rename_axis("Cell")


def strips(results: Results, column: str, label: str) -> tuple[Figure, pd.DataFrame]:
    """Each chain as a dot, a row for each cell. Requested lengths get their cap drawn too."""
    runs = _runs(results)
    cells = list(runs.groupby("cell", sort=False))
    figure, axes = style.figure(figsize=(7, 1.2 + 0.3 * len(cells)))
    for row, (_, cell) in enumerate(cells):
        is_printed = int(cell["kernel"].iloc[0] == "printed")
        spread = row + np.linspace(-0.28, 0.28, len(cell))
        look = {"color": style.PALETTE[is_printed], "marker": "os"[is_printed], "alpha": 0.6}
        axes.scatter(cell[column], spread, 9, linewidths=0, **look)
        if column == "requested":
            cap = results.middle(cell["distribution"].iloc[0]).max_steps
            axes.vlines(cap, row - 0.5, row + 0.5, color=style.INK)
    axes.set_yticks(range(len(cells)), [name for name, _ in cells])
    axes.set(xscale="log", xlabel=label, ylim=(len(cells) - 0.5, -0.5))
    axes.grid(axis="x")
    return figure, runs[[*KEY, "kernel", column]]


def length_claims(results: Results) -> list[Claim]:
    def claim(size: str, names: list[str]) -> Claim:
        @on_grid(
            f"chain-length-{size}",
            f"Raftery–Lewis asks for under {printed.CHAIN_STEPS[size]:,} steps on {size} problems.",
            paper=f"under {printed.CHAIN_STEPS[size]:,}",
            rule="With one kernel or the other, it does so on every dataset; partly, on at least "
            "half.",
            needs=(names, ["approximate"]),
        )
        def judge(results: Results) -> Judgement:
            runs = _runs(results)
            runs = runs[runs["distribution"].isin(names)]
            runs = runs.assign(under=runs["requested"] < printed.CHAIN_STEPS[size])
            share = runs.groupby("kernel")["under"].mean()
            median = runs.groupby("kernel")["requested"].median()
            ours = "; ".join(
                f"{kernel}{', at the middle $p$' * (kernel == 'printed')}: {under:.0%} under it, "
                f"median {median[kernel]:,.0f}"
                for kernel, under in share.items()
            )
            return ours, graded(share.max() == 1, share.max() >= 0.5)

        return judge(results)

    return [claim(size, names) for size, names in CLASSES.items()]


@on_grid(
    "longer-chains",
    "Running the chain longer brings no significant gain in accuracy.",
    paper="in words",
    rule="With twice the steps, the mean fall in summed squared error is at most two standard "
    "errors, taken between trees, on all three distributions; partly, on two.",
    needs=(["theta1", "theta2", "theta3"], ["approximate_longer"]),
)
def longer_chains(results: Results) -> Judgement:
    falls = {}
    for name in ("theta1", "theta2", "theta3"):
        # A mean, because many estimates do not move at all, which would pin a median at zero.
        fall = results.errors(name, "approximate") - results.errors(name, "approximate_longer")
        by_tree = fall.sum(axis=1).groupby(level="tree").mean()
        falls[name] = by_tree.mean(), by_tree.sem()
    ours = "; ".join(f"{name} {mean:.4f} ± {error:.4f}" for name, (mean, error) in falls.items())
    return f"fall in error: {ours}", by_share(mean <= 2 * error for mean, error in falls.values())
