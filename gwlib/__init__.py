"""Estimate a Galton-Watson offspring distribution from sampled nodes and their ancestors.

The names in ``__all__`` are the public interface. Everything else is private.
"""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command line starts without numpy or numba.
_EXPORTS = {
    "Fit": "fit",
    "FitCheck": "predictive",
    "GwlibWarning": "errors",
    "HiddenPopulation": "inference.hidden",
    "Information": "inference.information",
    "InputError": "errors",
    "OffspringCounts": "model.sample",
    "Sample": "model.sample",
    "Tree": "model.tree",
    "check_fit": "predictive",
    "compare_families": "comparison",
    "count_trees": "paper.counting",
    "draw_population": "inference.hidden",
    "estimate": "estimation",
    "fisher_information": "inference.information",
    "hidden_population": "inference.hidden",
    "load_fit": "io.fits",
    "log_likelihood": "inference.likelihood",
    "log_likelihood_gradient": "inference.likelihood",
    "observe": "model.simulation",
    "raftery_lewis": "paper.raftery",
    "read_counts": "io.reading",
    "read_sample": "io.reading",
    "run_chain": "paper.chain",
    "simulate": "model.simulation",
}
__all__ = sorted(_EXPORTS)


def __getattr__(name: str) -> Any:
    if name not in _EXPORTS:
        raise AttributeError(f"module 'gwlib' has no attribute {name!r}")
    return getattr(import_module(f"gwlib.{_EXPORTS[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
