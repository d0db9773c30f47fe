"""Fits as versioned JSON files. Every release must go on loading every earlier version."""

import json
import math
import os
from pathlib import Path
from typing import Any

from gwlib.errors import InputError
from gwlib.fit import Fit
from gwlib.io.text import quoted, read_bytes
from gwlib.io.writing import replacing
from gwlib.model.offspring import as_distribution

FORMAT, VERSION = "gwlib fit", 1


def save_fit(fit: Fit, path: str | os.PathLike[str]) -> None:
    document = {"format": FORMAT, "format_version": VERSION, "fit": _wrapped(fit.to_dict())}
    with replacing(path) as file:
        file.write(json.dumps(document, allow_nan=False).encode() + b"\n")


def load_fit(path: str | os.PathLike[str]) -> Fit:
    """Load a fit written by ``Fit.save`` or ``gwlib estimate --save``, intervals and all.

    Parameters
    ----------
    path
        The JSON file, from this release or any earlier one.
    """
    content = read_bytes(Path(path).expanduser())
    try:
        document = json.loads(content, object_hook=_unwrapped)
    except (ValueError, TypeError, RecursionError):
        raise InputError(f"{quoted(path)} is not JSON, or is cut short; save it again") from None
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{quoted(path)} is not a saved fit; write one with Fit.save or --save")
    if document.get("format_version") != VERSION:
        raise InputError(
            f"{quoted(path)} has format version {quoted(document.get('format_version'))}, and "
            f"this gwlib reads up to {VERSION}; upgrade gwlib"
        )
    try:
        fit = Fit.from_dict(document["fit"])
        as_distribution(fit.theta)
    except (AttributeError, KeyError, TypeError, ValueError) as error:
        raise InputError(f"{quoted(path)} is damaged ({error}); save the fit again") from None
    return fit


def _wrapped(value: Any) -> Any:
    """JSON has no infinity and no NaN, so write them as ``{"float": "inf"}``."""
    if isinstance(value, dict):
        return {key: _wrapped(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_wrapped(item) for item in value]
    return {"float": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def _unwrapped(mapping: dict[str, Any]) -> Any:
    return float(mapping["float"]) if mapping.keys() == {"float"} else mapping
