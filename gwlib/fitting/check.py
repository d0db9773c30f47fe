"""Does the fitted model expect a record like the one it was given?"""

from gwlib.checks import Seed, generator
from gwlib.errors import InputError
from gwlib.fitting.fit import Fit
from gwlib.records.record import FitCheck, Record, as_record


def check_fit(fit: Fit, sample: Record, rng: Seed = None) -> FitCheck:
    """Compare a sample with 2,000 replicates from the model that was fitted to it.

    Parameters
    ----------
    fit, sample
        A fit, and the data that it came from.
    rng
        A seed or a numpy Generator. By default, the fit's own seed.

    Examples
    --------
    >>> counts = gwlib.OffspringCounts([40, 9, 4, 0, 0, 0, 1])
    >>> fit = gwlib.estimate(counts, "mle", family="poisson", rng=0)
    >>> gwlib.check_fit(fit, counts).passed
    False
    """
    skip_roots = fit.settings["skip_roots"]
    if not as_record(sample).summarise(skip_roots).same_data(fit.summary):
        raise InputError(
            "the fit was made from other data, or with another p or design; give the sample that "
            "it came from"
        )
    random = generator(fit.settings["seed"] if rng is None else rng)
    return sample.check(fit.likely(40, random), skip_roots, random)
