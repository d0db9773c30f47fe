"""What the experiments notebook shows of its one cell."""

import numpy as np
import pandas as pd

from gwbook.study.grid import slug
from gwbook.study.markup import text
from gwbook.study.reproduction.divergence import LABELS
from gwbook.study.reproduction.errors import Exhibit
from gwbook.study.reproduction.panels import panels_for
from gwbook.study.results import Results, figures
from gwlib.model.offspring import mean_offspring
from gwlib.report import style

MOST_LINES = 100


def description(results: Results) -> str:
    (name,) = results.names
    experiment, sizes = results.middle(name), results.cell(name)
    return (
        f"This cell is **{text(name)} at $p={experiment.p}$**, with "
        f"$W={experiment.max_offspring}$, "
        f"$L={experiment.depth}$ and a mean of {mean_offspring(experiment.theta):.2f} children. "
        f"Its trees average {sizes['tree_nodes'].mean():,.1f} nodes, and its samples "
        f"{sizes['sample_nodes'].mean():,.1f}. Empty samples: "
        f"{(sizes['sample_nodes'] == 0).sum()} of {len(sizes)}."
    )


def scores(results: Results) -> Exhibit:
    (name,) = results.names
    rows = [
        (
            label,
            str(results.median(results.kl(name, method))),
            figures(results.summed_error(name, method)),
        )
        for method, label in LABELS.items()
        if results.ran(name, method)
    ]
    return {
        "name": f"scores-{slug(name)}-p{results.middle(name).p}",
        "frame": pd.DataFrame(rows, columns=["Estimator", "Median KL", "Summed squared error"]),
        "caption": "Medians over this cell's datasets. The 95% intervals resample trees.",
    }


def estimates_exhibit(results: Results) -> Exhibit:
    (name,) = results.names
    experiment = results.middle(name)
    methods = {LABELS[method]: method for method in (*experiment.methods, "top2")}
    figure, panels = panels_for(list(methods), 2.2, sharey=True)
    children = np.arange(int(experiment.theta[0] == 0), experiment.max_offspring + 1)
    for label, panel in panels.items():
        lines = results.thetas(name, methods[label])[children].head(MOST_LINES)
        shade = max(0.15, len(lines) ** -0.4)
        panel.plot(children, lines.T, color=style.PALETTE[0], lw=0.7, alpha=shade)
        panel.plot(children, experiment.theta[children], "o-", color=style.PALETTE[1], ms=4)
        panel.set(xlabel="children", xticks=children[:: 1 + len(children) // 11])
    figure.supylabel("probability", fontsize=10, color=style.INK)
    return {
        "name": f"estimates-{slug(name)}-p{experiment.p}",
        "figure": figure,
        "data": results.estimates[results.estimates["method"].isin(methods.values())],
        "caption": f"The estimates from {len(lines)} datasets (thin lines), and the truth (dots).",
        "alt": f"For each of {', '.join(methods)}, a bundle of estimated distributions drawn over "
        "the true one. The table above scores them.",
    }
