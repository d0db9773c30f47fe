"""Inference with no sum over trees: the maximum, the posterior, intervals."""

from gwlib.registry import Registry

FAMILIES = Registry(
    {
        "poisson": "gwlib.inference.families:Poisson",
        "negbin": "gwlib.inference.families:NegativeBinomial",
        "geometric": "gwlib.inference.families:Geometric",
        "poisson-lognormal": "gwlib.inference.families:PoissonLognormal",
        "binomial": "gwlib.inference.families:Binomial",
        "zipf": "gwlib.inference.families:Zipf",
    }
)
