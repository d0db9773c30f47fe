"""The picture of epsilon, and the spread of SciPy's searches."""

import pandas as pd
from matplotlib.figure import Figure

from gwbook.released.divergence import COLOURS
from gwbook.study.drawing import panels_for
from gwbook.study.markup import in_words, text
from gwbook.study.methods import LABELS
from gwbook.study.metrics import EPSILON
from gwbook.study.results import Results, figures
from gwlib.report import style


def epsilon_figure(results: Results, curves: pd.DataFrame) -> Figure:
    figure, panels = panels_for(results.names, 2.8, sharex=True)
    lines = {}
    for (name, method), curve in curves.groupby(["distribution", "method"], sort=False):
        marker = "Dos^"[list(COLOURS).index(method)]
        look = {"data": curve, "color": COLOURS[method], "marker": marker, "ms": 3.5}
        (lines[LABELS[method]],) = panels[name].plot("epsilon", "median_kl", **look)
    for panel in panels.values():
        panel.axvline(EPSILON, color=style.MUTED, lw=0.8)
        panel.set(xscale="log", xlabel=r"$\epsilon$", ylim=(0, None))
    figure.supylabel("median KL, nats", fontsize=10, color=style.INK)
    figure.legend(lines.values(), lines.keys(), loc="outside upper center", ncols=3)
    return figure


def spread(stopping: pd.DataFrame) -> str:
    """A sentence on how far the search alone moves each entry of Table 2."""
    family = stopping["method"].str.split("_").str[0]
    ranges = stopping["median_kl"].groupby([family, stopping["distribution"]], sort=False)
    clauses = [
        f"{LABELS[method]} on {text(name)} from {figures(kl.min())} to {figures(kl.max())}"
        for (method, name), kl in ranges
        if len(kl) > 1
    ]
    if not clauses:
        return "This grid ran neither of the paper's estimators."
    return f"The search alone moves {in_words(clauses)}."
