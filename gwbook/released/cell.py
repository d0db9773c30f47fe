"""The picture of one cell's estimates."""

import numpy as np

from gwbook.released.errors import Exhibit
from gwbook.study.drawing import panels_for
from gwbook.study.markup import slug
from gwbook.study.methods import LABELS
from gwbook.study.results import Results
from gwlib.report import style

MOST_LINES = 100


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
