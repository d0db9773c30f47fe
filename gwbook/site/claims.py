"""Claims: one as a call-out, all as a table, and their tally."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from gwbook.site.links import link, rooted
from gwbook.study.markup import PARTS, VERDICTS, pipe_table


@dataclass(frozen=True)
class Claim:
    home: str
    id: str
    part: str
    claim: str
    paper: str
    ours: str
    rule: str
    verdict: str
    agreeing: str = ""  # such as "4 of 15", for a claim that was judged under each reading

    def badge(self) -> str:
        notes = [f"({self.agreeing}\xa0agree)"]
        if self.agreeing.startswith("0 "):
            notes = [f"({self.agreeing}\xa0agree,", "but some in part)"]
        counts = "".join(f' <span class="count">{note}</span>' for note in notes)
        return _badge(self.verdict) + counts * (self.verdict == "depends on the reading")

    def evidence(self, label: str, page: str) -> str:
        return link(label, f"{self.home}.html#claim-{self.id}", page, ' class="evidence"')

    def markdown(self, page: str) -> str:
        """MyST for a call-out on ``page``."""
        facts = {"Paper": self.paper, "Ours": self.ours, "Rule": self.rule}
        evidence = "" if page == self.home else self.evidence("Evidence", page)
        blocks = [
            f'<div class="claim {_css_class(self.verdict)}" id="claim-{self.id}">',
            f"{self.badge()} {inline(self.claim)} {evidence}",
            "<dl>",
            *(f"<dt>{name}</dt><dd>\n\n{inline(fact)}\n\n</dd>" for name, fact in facts.items()),
            "</dl></div>",
        ]
        return "\n\n".join(blocks)


def inline(markdown: str) -> str:
    """A claim's field as one line that no mark at its start can turn into a list or a quote."""
    return f"<span>{rooted(' '.join(markdown.split()), 'notebooks') or '–'}</span>"


def claims_table(claims: Sequence[Claim], page: str) -> str:
    if not claims:
        return "This build tested no such claims."
    rows = [
        [
            f'{inline(claim.claim)} <span class="rule">Rule: {inline(claim.rule)}</span>',
            inline(claim.paper),
            inline(claim.ours),
            f"{claim.badge()} {claim.evidence('Evidence', page)}",
        ]
        for claim in claims
    ]
    table = pipe_table([["Claim", "Paper", "Ours", "Verdict"], *rows])
    return f'<div class="claims">\n\n{table}\n\n</div>'


def claims_tally(claims: Sequence[Claim]) -> str:
    """For each part of the book, a bar and the count of each verdict."""
    parts = []
    for part, title in PARTS.items():
        counts = Counter(claim.verdict for claim in claims if claim.part == part)
        given = [verdict for verdict in VERDICTS if counts[verdict]]
        if not given:
            continue
        bar = "".join(f'<i class="{_css_class(v)}" style="flex: {counts[v]}"></i>' for v in given)
        key = " ".join(_badge(verdict, f"{counts[verdict]} {verdict}") for verdict in given)
        total = f"{counts.total()} claim{'s' * (counts.total() > 1)}"
        parts.append(
            f"<div><p><strong>{title}</strong>: {total}</p>"
            f'<div class="bar" aria-hidden="true">{bar}</div><p>{key}</p></div>'
        )
    return f'<div class="tally">{"".join(parts)}</div>'


def _badge(verdict: str, label: str = "") -> str:
    return f'<span class="verdict {_css_class(verdict)}">{label or verdict.capitalize()}</span>'


def _css_class(verdict: str) -> str:
    return verdict.replace(" ", "-")
