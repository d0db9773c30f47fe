"""How Table 2 moves under the choices that the paper leaves open."""

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from gwbook.study.markup import text
from gwbook.study.metrics import EPSILON
from gwbook.study.reproduction.divergence import COLOURS, LABELS, in_words
from gwbook.study.reproduction.panels import panels_for
from gwbook.study.results import Results, figures
from gwlib.report import style

SEARCH_LABELS = {
    "_narrow_box_no_iterations": "box of 3, best start alone",
    "_narrow_box": "box of 3, up to 100 iterations",
    "_no_iterations": "box of 10, best start alone",
    "_five_iterations": "box of 10, up to 5 iterations",
    "": "box of 10, up to 100 iterations (Table 2)",
    "_unrounded": "the same, with nothing rounded to zero",
}
STOPPING_RULES = {
    f"{method}{suffix}": f"{LABELS[method]}: {label}"
    for method in ("exact", "approximate")
    for suffix, label in SEARCH_LABELS.items()
} | {"mle": "Converged maximum likelihood"}
VANISHING = 1e-3


def _pairs(results: Results, methods: tuple[str, ...]) -> list[tuple[str, str]]:
    return [(name, m) for name in results.names for m in methods if results.ran(name, m)]


def samples_table(results: Results) -> pd.DataFrame:
    cells = results.datasets.groupby(["distribution", "p"], sort=False)
    table = pd.DataFrame(
        {
            "Datasets": cells.size(),
            "Empty": cells["sample_nodes"].agg(lambda nodes: (nodes == 0).sum()),
            "Nodes in the tree": cells["tree_nodes"].mean().round(1),
            "Nodes in the sample": cells["sample_nodes"].mean().round(1),
            "Nodes observed": cells["observed_nodes"].mean().round(1),
        }
    )
    return table.rename_axis(["Distribution", "p"])


def boundary_table(results: Results) -> pd.DataFrame:
    """How often an estimate all but rules out something possible, and what that costs."""
    rows = []
    for name, method in _pairs(results, ("exact", "approximate", "mle")):
        truth, thetas = results.middle(name).theta, results.thetas(name, method)
        vanishing = (thetas < VANISHING * truth).any(axis=1)
        kl = results.kl(name, method)
        medians = [
            figures(part.median()) if len(part) else None
            for part in (kl[vanishing], kl[~vanishing])
        ]
        rows.append((name, LABELS[method], f"{vanishing.mean():.0%}", *medians))
    columns = [
        "Distribution",
        "Estimator",
        "On the boundary",
        "Median KL there",
        "Median KL elsewhere",
    ]
    return pd.DataFrame(rows, columns=columns)


def epsilon_curves(results: Results) -> pd.DataFrame:
    rows = [
        (name, method, epsilon, results.kl(name, method, epsilon=epsilon).median())
        for name, method in _pairs(results, ("exact", "approximate", "mle"))
        for epsilon in 10.0 ** np.arange(-12, -2)
    ]
    return pd.DataFrame(rows, columns=["distribution", "method", "epsilon", "median_kl"])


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


def stopping_table(results: Results, stopping: pd.DataFrame) -> pd.DataFrame:
    medians = stopping.pivot(index="method", columns="distribution", values="median_kl")
    medians = medians.reindex(index=stopping["method"].unique(), columns=results.names)
    shown = medians.map(figures, na_action="ignore").rename(index=STOPPING_RULES)
    return shown.rename_axis(index="Median KL", columns=None)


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


def weights_summary(results: Results) -> str:
    """For each problem, how far Approximate ends from its first guess and from the true maximum."""
    lines = []
    for name, _ in _pairs(results, ("approximate",)):
        runs = results.chains.set_index(["distribution", "p", "method"]).sort_index()
        size = runs.loc[[(name, results.middle(name).p, "approximate")], "effective_size"].median()
        ours = results.thetas(name, "approximate")
        distances = [
            f"{(ours - results.thetas(name, method)).abs().sum(axis=1).median() / 2:.2f} from "
            f"{what}"
            for method, what in (("theta0", r"$\theta_0$"), ("mle", "the true maximum"))
            if results.ran(name, method)
        ]
        lines.append(
            f"- On {text(name)} the median effective size is {size:,.1f}. In total variation, the "
            f"estimate is a median of {in_words(distances)}."
        )
    return "\n".join(lines) or "This grid ran no chain."
