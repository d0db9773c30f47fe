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
    table = _under_each_reading(judge, results)
    verdict, ours = _unanimous(table), f"{_tally(table)}. With {results.reading}: {shown['ours']}"
    if results.without_empty:  # the paper does not say that it kept them
        other = _under_each_reading(judge, results.without_empty)
        if _unanimous(other) != verdict:
            ours += f". Without the empty samples the verdict would differ: it {_tally(other)}"
    return shown | {"ours": ours, "verdict": verdict, "readings": table}


def _under_each_reading(judge: Callable[[Results], Claim], results: Results) -> pd.DataFrame:
    judged = {reading: judge(results.under(reading)) for reading in READINGS}
    return pd.DataFrame(
        {**reading._asdict(), "ours": claim["ours"], "verdict": claim["verdict"]}
        for reading, claim in judged.items()
    )


def _unanimous(table: pd.DataFrame) -> str:
    verdict, *others = table["verdict"].unique()
    return "depends on the reading" if others else verdict


def _tally(table: pd.DataFrame) -> str:
    fully, partly = (table["verdict"].eq(v).sum() for v in ("reproduced", "partly reproduced"))
    return f"holds under {fully} of the {len(table)} readings, and partly under {partly}"


def held_together(claims: Iterable[Claim]) -> int | None:
    """Under how many readings all of these claims hold at once. None unless all were tested."""
    tables = [claim.get("readings") for claim in claims]
    held = [table["verdict"].eq("reproduced") for table in tables if table is not None]
    return int(np.all(held, axis=0).sum()) if len(held) == len(tables) else None


def by_reading(claims: Iterable[Claim]) -> pd.DataFrame:
    """A row for each claim and a column for each objective, with a sign for each box in turn."""
    signs = {"reproduced": "✓", "partly reproduced": "◐", "not reproduced": "✕"}
    rows = {}
    for claim in claims:
        if (table := claim.get("readings")) is not None:
            marks = table["verdict"].map(signs).groupby(table["objective"], sort=False)
            rows[claim["claim"]] = marks.agg("\N{NO-BREAK SPACE}".join)
    return pd.DataFrame(rows).T.rename_axis(index="Claim", columns=None)
