"""Claims, and the ways a verdict follows from what was measured."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypedDict

import numpy as np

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
