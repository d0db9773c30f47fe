"""How often the default free-form interval covers the mean of 30 overdispersed chains."""

import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
from scipy.stats import nbinom

import gwlib

MEAN, DISPERSION, OUTBREAKS = 0.8, 0.1, 200


def one(p, seed):
    masses = nbinom.pmf(np.arange(500), DISPERSION, DISPERSION / (DISPERSION + MEAN))
    random = np.random.default_rng(seed)
    sample = gwlib.observe(gwlib.simulate(masses / masses.sum(), None, random, trees=30), p, random)
    with warnings.catch_warnings(action="ignore"):
        free, family = (gwlib.estimate(sample, family=name, rng=seed) for name in (None, "negbin"))
    covered = [low <= MEAN <= high for low, high in (free.mean_interval(), family.mean_interval())]
    return *covered, any("negbin" in note for note in free.warnings)


if __name__ == "__main__":
    with ProcessPoolExecutor() as pool:
        for p in (1, 0.3):
            free, family, warned = np.transpose(list(pool.map(partial(one, p), range(OUTBREAKS))))
            print(
                f"p = {p}: free-form covers {free.mean():.1%}; {np.sum(~free & warned)} of its "
                f"{np.sum(~free)} misses were warned of, and {warned.sum()} of all {OUTBREAKS} "
                f"| negbin covers {family.mean():.1%}"
            )
