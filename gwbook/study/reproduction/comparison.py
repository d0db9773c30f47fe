"""The paper's estimators beside ours, on the same datasets."""

import pandas as pd

from gwbook.study.reproduction.divergence import LABELS, in_words, table2
from gwbook.study.reproduction.verdicts import Judgement, by_share, on_grid
from gwbook.study.results import Results, figures

ESTIMATORS = ("exact", "approximate", "mle", "posterior")
ROWS = (*ESTIMATORS, "prior", "uniform")
PROBLEMS = ("theta1", "theta2", "theta3")


def errors_table(results: Results) -> pd.DataFrame:
    rows = {
        f"{name}, p={p}": {
            LABELS[method]: figures(results.summed_error(name, method, p))
            for method in (*ESTIMATORS, "uniform")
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
    theirs = table2(results, ("exact", "approximate")).groupby("distribution")
    best = theirs[["lower", "paper"]].min().min(axis=1)
    ours = {name: results.median(results.kl(name, "posterior")) for name in PROBLEMS}
    shown = in_words([f"{kl} on {name}" for name, kl in ours.items()])
    return shown, by_share(kl.upper < best[name] for name, kl in ours.items())
