"""Claims, and the ways a verdict follows from what was measured."""

from collections.abc import Callable, Iterable, Sequence
from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd

from gwbook.study.readings import READINGS
from gwbook.study.results import Results

Judgement = tuple[str, str]  # our value, and the verdict


class Claim(TypedDict):
    """The arguments of ``Page.claim``."""

    id: str
    claim: str
    paper: str
    ours: str
    rule: str
    verdict: str
    readings: NotRequired[pd.DataFrame]


def graded(fully: bool | np.bool_, partly: bool | np.bool_ = False) -> str:
    return "reproduced" if fully else "partly reproduced" if partly else "not reproduced"


def by_share(checks: Iterable[bool]) -> str:
    """Reproduced if every check holds, and partly if at least half do."""
    held = list(checks)
    return graded(all(held), 2 * sum(held) >= len(held))


def on_grid(
    id: str, claim: str, *, paper: str, rule: str, needs: tuple[Sequence[str], Sequence[str]]
) -> Callable[[Callable[[Results], Judgement]], Callable[[Results], Claim]]:
    """Make a claim of a judgement. It is tested only on a grid that ran what it ``needs``:
    those of the paper's problems, with those methods."""
    names, methods = needs

    def decorate(judge: Callable[[Results], Judgement]) -> Callable[[Results], Claim]:
        def judged(results: Results) -> Claim:
            ours, verdict = "this grid does not run that experiment", "not tested"
            if all(results.is_papers(n) and all(results.ran(n, m) for m in methods) for n in names):
                ours, verdict = judge(results)
            return Claim(id=id, claim=claim, paper=paper, ours=ours, rule=rule, verdict=verdict)

        return judged

    return decorate


def across_readings(judge: Callable[[Results], Claim], results: Results) -> Claim:
    """A claim that the optimiser affects, judged under every reading. Only unanimity decides."""
    shown = judge(results)
    if shown["verdict"] == "not tested":
        return shown
    if results.reading is None:
        return shown | {
            "ours": "these results hold no run of the paper's optimiser",
            "verdict": "not tested",
        }
    judged = {reading: judge(results.under(reading)) for reading in READINGS}
    table = pd.DataFrame(
        {**reading._asdict(), "ours": claim["ours"], "verdict": claim["verdict"]}
        for reading, claim in judged.items()
    )
    counts = table["verdict"].value_counts()
    fully, partly = (counts.get(name, 0) for name in ("reproduced", "partly reproduced"))
    tally = f"holds under {fully} of the {len(table)} readings, and partly under {partly}"
    return shown | {
        "ours": f"{tally}. With {results.reading}: {shown['ours']}",
        "verdict": shown["verdict"] if len(counts) == 1 else "depends on the reading",
        "readings": table,
    }


def by_reading(claims: Iterable[Claim]) -> pd.DataFrame:
    """A row for each claim and a column for each objective, with a sign for each box in turn."""
    signs = {"reproduced": "✓", "partly reproduced": "◐", "not reproduced": "✕"}
    rows = {}
    for claim in claims:
        if (table := claim.get("readings")) is not None:
            marks = table["verdict"].map(signs).groupby(table["objective"], sort=False)
            rows[claim["claim"]] = marks.agg("\N{NO-BREAK SPACE}".join)
    return pd.DataFrame(rows).T.rename_axis(index="Claim", columns=None)
