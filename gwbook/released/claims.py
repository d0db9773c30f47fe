"""Table 2's claims under one search."""

from gwbook.study.reproduction.claims import TABLE_2_ENTRIES
from gwbook.study.reproduction.verdicts import Claim
from gwbook.study.results import Results


def table2_claims(results: Results) -> list[Claim]:
    return [judge(results) for judge in TABLE_2_ENTRIES]
