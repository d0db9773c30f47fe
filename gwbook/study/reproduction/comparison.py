"""The paper's estimators beside ours, on the same datasets."""

import pandas as pd

from gwbook.study.markup import in_words
from gwbook.study.methods import label
from gwbook.study.reproduction import printed
from gwbook.study.reproduction.verdicts import Judgement, by_share, on_grid
from gwbook.study.results import Results, figures

ESTIMATORS = ("exact", "approximate", "mle", "posterior")
PROBLEMS = ("theta1", "theta2", "theta3")


def errors_table(results: Results) -> pd.DataFrame:
    rows = {
        f"{name}, p={p}": {
            label(method): figures(results.summed_error(name, method, p))
            for method in (*ESTIMATORS, *results.own_methods, "uniform")
            if results.ran(name, method)
        }
        for name in results.names
        for p in results.ps(name)
    }
    return pd.DataFrame(rows.values(), index=list(rows)).rename_axis("Cell")


@on_grid(
    "posterior-beats-paper",
    "On the paper's own grid, the default posterior mean has a lower KL than the paper's "
    "estimators.",
    paper="not studied",
    rule="On each distribution, our whole 95% interval lies below the best printed value and below "
    "the intervals of our Exact and Approximate; partly, on two of the three.",
    needs=(PROBLEMS, ["approximate", "posterior"]),
)
def posterior_beats_paper(results: Results) -> Judgement:
    best: dict[str, float] = {}
    for (method, name), theirs in printed.TABLE_2.items():
        lower = results.lower(results.kl(name, method)) if results.ran(name, method) else theirs
        best[name] = min(best.get(name, theirs), theirs, lower)
    ours = {name: results.median(results.kl(name, "posterior")) for name in PROBLEMS}
    shown = in_words([f"{kl} on {name}" for name, kl in ours.items()])
    return shown, by_share(kl.upper < best[name] for name, kl in ours.items())
