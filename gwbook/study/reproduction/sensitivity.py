"""How Table 2 moves under the choices that the paper leaves open."""

import numpy as np
import pandas as pd

from gwbook.study.markup import in_words, text
from gwbook.study.methods import LABELS
from gwbook.study.metrics import kl_divergence
from gwbook.study.readings import READINGS
from gwbook.study.reproduction import printed
from gwbook.study.results import Results, figures

SEARCH_LABELS = {
    "_narrow_box_no_iterations": "box of 3, best start alone",
    "_narrow_box": "box of 3, up to 100 iterations",
    "_no_iterations": "box of 10, best start alone",
    "_five_iterations": "box of 10, up to 5 iterations",
    "": "box of 10, up to 100 iterations",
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


def _vanishing(results: Results, name: str, method: str) -> pd.Series:
    return (results.thetas(name, method) < VANISHING * results.middle(name).theta).any(axis=1)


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
        vanishing, kl = _vanishing(results, name, method), results.kl(name, method)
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


def rounding_table(results: Results, tiny: float) -> pd.DataFrame:
    """Table 2 as it is, and with entries under ``tiny`` counted as zero."""

    def median(view: Results, name: str, method: str, least: float) -> float:
        thetas, truth = view.thetas(name, method).to_numpy(), view.middle(name).theta
        return float(np.median([kl_divergence(truth, row * (row >= least)) for row in thetas]))

    columns = {}
    for name, method in _pairs(results, ("exact", "approximate")):
        column = {}
        for title, least in {"As found": 0.0, "Rounded": tiny}.items():
            every = [median(results.under(reading), name, method, least) for reading in READINGS]
            column[title] = figures(median(results, name, method, least))
            column[f"{title}, all readings"] = f"{figures(min(every))} to {figures(max(every))}"
        columns[f"{LABELS[method]}, {name}"] = column
    return pd.DataFrame(columns).rename_axis("Median KL")


def readings_table(results: Results, medians: pd.DataFrame) -> pd.DataFrame:
    """A row for each reading, between the paper's values and SciPy's."""
    entries = _pairs(results, ("exact", "approximate"))
    rows = {
        "The paper's value": [
            printed.TABLE_2.get((m, name)) if results.is_papers(name) else None
            for name, m in entries
        ],
        **{f"{kind}, box {box}": row[entries] for (kind, box), row in medians.iterrows()},
        "SciPy on the log, box 10": [
            results.kl(name, f"{m}_scipy").median() for name, m in entries
        ],
    }
    columns = [f"{LABELS[method]}, {name}" for name, method in entries]
    table = pd.DataFrame(map(list, rows.values()), list(rows), columns, dtype=float)
    return table.map(figures, na_action="ignore").rename_axis("Median KL")


def readings_spread(results: Results, medians: pd.DataFrame) -> str:
    """A line for each entry of Table 2, on its range and where the paper's value falls in it."""
    lines = []
    for name, method in _pairs(results, ("exact", "approximate")):
        low, high = medians[name, method].agg(["min", "max"])
        line = f"- {LABELS[method]} on {text(name)} runs from {figures(low)} to {figures(high)}."
        if results.is_papers(name) and (theirs := printed.TABLE_2.get((method, name))):
            where = "inside" if low <= theirs <= high else "outside"
            line += f" The paper's {theirs} is {where} that range."
        lines.append(line)
    return "\n".join(lines)


def endings(results: Results) -> pd.DataFrame:
    """Where each reading's searches end, at the middle p."""
    rows = []
    for reading in READINGS:
        view = results.under(reading)
        for name, method in _pairs(view, ("exact", "approximate")):
            share = _vanishing(view, name, method).mean()
            rows.append((name, method, *reading, share, view.kl(name, method).median()))
    columns = ["distribution", "method", "objective", "box", "on_boundary", "median_kl"]
    return pd.DataFrame(rows, columns=columns)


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


def stopping_table(results: Results, stopping: pd.DataFrame) -> pd.DataFrame:
    medians = stopping.pivot(index="method", columns="distribution", values="median_kl")
    medians = medians.reindex(index=stopping["method"].unique(), columns=results.names)
    shown = medians.map(figures, na_action="ignore").rename(index=STOPPING_RULES)
    return shown.rename_axis(index="Median KL", columns=None)
