"""The second part's verdicts follow from their measurements, and can go either way."""

import numpy as np
import pandas as pd
import pytest

import gwlib
from gwbook.study.beyond import accuracy, agreement, calibration, levels, scaling, wide
from gwlib import InputError

pytestmark = pytest.mark.usefixtures("only_gwlib_may_warn")

THETA = np.array([0, 0.2, 0.5, 0.3])


def test_the_worked_example_multiplies_to_the_likelihood():
    sample = gwlib.observe(gwlib.simulate(THETA, 4, rng=0), 0.3, rng=1)
    factors = agreement.factors(sample, THETA)
    total = np.log(factors.mark * factors.family).sum()
    assert total == pytest.approx(gwlib.log_likelihood(sample, THETA))


@pytest.mark.parametrize(("power", "verdict"), [(1, "reproduced"), (3, "not reproduced")])
def test_calibration_notices_ranks_that_are_not_uniform(power, verdict):
    ranks = np.linspace(0, 1, 1000) ** power
    found = pd.DataFrame({"W": 3, "repeat": range(1000), "quantity": "1", "rank": ranks})
    table = calibration.coverage(found)
    assert calibration.coverage_claim(table, quick=False)["verdict"] == verdict
    assert calibration.coverage_claim(table, quick=True)["verdict"] == "not tested"


def test_claims_fail_when_their_measurements_do():
    kl = pd.DataFrame([[0.1, 0.2, 0.3]], index=["posterior, average"])
    shapes = pd.DataFrame({"shape": ["jagged"], "held out": "no", "ratio": 1.2})
    far = {"depth": [9], "mean tree nodes": 1e5, "mle": 4.0, "posterior": 0.2, "bound": 1.0}
    tails = {"W": [10, 100, 100], "L": [5, 3, 5], "top 1": 1, "top 2": 1, "top 3": [1, 0.5, 1]}
    claims = [
        agreement.agreement_claim(pd.DataFrame({"problems": [1], "largest difference": 1e-9})),
        accuracy.seeds_claim(kl, quick=False),
        accuracy.shapes_claim(shapes, held_out=False, quick=False),
        scaling.bound_claim(pd.DataFrame(far), quick=False),
        levels.conjecture_claim(levels.top_shares() / 2),
        wide.remark_claim(pd.DataFrame(tails | {"tail seen": 0.5}), quick=False),
    ]
    assert {claim["verdict"] for claim in claims} == {"not reproduced"}


def test_the_p_needed_gives_the_standard_error_sought():
    shallow, deep = scaling.needed(THETA, [2, 12], 0.02)["p for the mean"]
    assert np.isnan(shallow)
    assert gwlib.fisher_information(THETA, 12, deep).mean_bound == pytest.approx(0.02**2, rel=1e-3)


def test_depths_past_the_limit_are_refused():
    with pytest.raises(InputError, match="depths reaches 40"):
        scaling.checked_depths([3, 40], THETA, quick=False)
