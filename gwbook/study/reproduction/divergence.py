"""Table 2: median KL divergences at each problem's middle p."""

from collections.abc import Iterable

import pandas as pd
from matplotlib.figure import Figure

from gwbook.study.markup import text
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.panels import panels_for
from gwbook.study.results import Estimate, Results
from gwlib.report import style

LABELS = {
    "exact": "Exact",
    "approximate": "Approximate",
    "approximate_printed": "Approximate as printed",
    "mle": "Maximum likelihood",
    "posterior": "Posterior mean",
    "prior": "Prior mean, no data",
    "uniform": "Uniform guess, no data",
    "theta0": "theta0 alone",
    "top1": "Top level",
    "top2": "Top 2 levels",
    "top3": "Top 3 levels",
}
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


def title(results: Results) -> str:
    if all(map(results.is_papers, results.names)):
        return "Table 2 of the paper, regenerated"
    return "The counterpart of Table 2 for this grid"


def laid_out(results: Results, table: pd.DataFrame) -> pd.DataFrame:
    rows: dict[str, dict[str, str]] = {}
    for row in table.itertuples():
        if pd.notna(row.paper):
            theirs = rows.setdefault(f"{LABELS[row.method]}, the paper's value", {})
            theirs[row.distribution] = f"{row.paper:.2f}"
        if row.datasets:
            ours = rows.setdefault(LABELS[row.method], {})
            ours[row.distribution] = str(Estimate(row.median_kl, row.lower, row.upper))
    shown = pd.DataFrame(rows.values(), index=list(rows), columns=results.names)
    return shown.rename(columns=lambda name: f"{name}, p={results.middle(name).p}").rename_axis(
        "Median KL"
    )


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


def against_uniform(results: Results, methods: Iterable[str]) -> str:
    """A sentence for each method, on where its median KL beats the uniform guess."""
    sentences = []
    for method in methods:
        sides: dict[str, list[str]] = {"lower": [], "higher": []}
        for name in (name for name in results.names if results.ran(name, method)):
            wins = results.kl(name, method).median() < results.kl(name, "uniform").median()
            sides["lower" if wins else "higher"].append(text(name))
        clauses = [f"{side} on {in_words(names)}" for side, names in sides.items() if names]
        if clauses:
            sentences.append(f"for {LABELS[method]} it is {', and '.join(clauses)}")
    if not sentences:
        return "This grid ran none of these estimators."
    return f"Set the median KL against the uniform guess's: {'; '.join(sentences)}."


def in_words(items: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), items[-1]]))
