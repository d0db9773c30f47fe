"""Table 2 and its picture."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.figure import Figure

from gwbook.study.drawing import panels_for
from gwbook.study.methods import LABELS
from gwbook.study.reproduction import printed
from gwbook.study.results import Results
from gwlib.report import style

COLOURS = dict(zip(("posterior", "mle", "approximate", "exact"), style.PALETTE, strict=False))
PAPER_ROWS = ("exact", "approximate", "approximate_printed", "uniform", "theta0")


def table2(results: Results, methods: Iterable[str], empty: bool = True) -> pd.DataFrame:
    """One row for each problem and method that ran, with or without the empty samples."""
    rows = []
    for method in methods:
        for name in (name for name in results.names if results.ran(name, method)):
            kl = results.kl(name, method)
            if not empty:
                kl = kl[results.cell(name)["sample_nodes"] > 0]
            theirs = printed.TABLE_2.get((method, name)) if results.is_papers(name) else None
            rows.append(
                (name, results.middle(name).p, method, len(kl), *results.median(kl), theirs)
            )
    columns = ["distribution", "p", "method", "datasets", "median_kl", "lower", "upper", "paper"]
    return pd.DataFrame(rows, columns=columns).astype({"paper": float})


def intervals_figure(results: Results, table: pd.DataFrame) -> Figure:
    methods = list(dict.fromkeys(table["method"]))
    figure, panels = panels_for(results.names, 0.9 + 0.3 * len(methods), sharex=True, sharey=True)
    for name, panel in panels.items():
        rows = table[table["distribution"] == name]
        y = rows["method"].map(methods.index)
        panel.hlines(y, rows["lower"], rows["upper"], color=style.PALETTE[0])
        panel.plot(rows["median_kl"], y, "o", color=style.PALETTE[0], label="this build")
        if table["paper"].notna().any():
            colour = style.PALETTE[1]
            panel.plot(rows["paper"], y, "D", c=colour, mfc="none", label="the paper's value")
        panel.set(xscale="log", xlabel="median KL, nats", ylim=(len(methods) - 0.5, -0.5))
        panel.set_yticks(range(len(methods)), [LABELS[method] for method in methods])
        panel.grid()
    figure.legend(*panel.get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure
