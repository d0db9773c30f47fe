"""Argument checks whose messages name the argument."""

import math
from collections.abc import Collection, Sequence
from difflib import get_close_matches
from numbers import Integral, Real
from typing import Any

import numpy as np

from gwlib.errors import InputError

Seed = int | np.random.SeedSequence | np.random.Generator | None


def whole_number(name: str, value: Any, least: int = 0, most: int | None = None) -> int:
    is_whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if is_whole and not isinstance(value, bool):
        number = int(value)
        if number >= least and (most is None or number <= most):
            return number
    span = f"of at least {least:,}" if most is None else f"from {least:,} to {most:,}"
    raise InputError(f"{name} must be a whole number {span}, not {value!r}")


def positive_number(name: str, value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise InputError(f"{name} must be a positive number, not {value!r}")
    return float(value)


def probability(name: str, value: Any, *, one_allowed: bool = True, least: float = 0.0) -> float:
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if 0 < number < least:
            raise InputError(
                f"{name} is {number:g}, too small to work with; the least is {least:g}"
            )
        if 0 < number < 1 or (one_allowed and number == 1):
            return number
    span = "(0, 1]" if one_allowed else "(0, 1)"
    raise InputError(f"{name} must be a number in {span}, not {value!r}")


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, Integral | np.bool_) or value not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def nonempty_list(name: str, values: Any) -> Sequence[Any]:
    if isinstance(values, Real):
        return [values]
    if not isinstance(values, list | tuple) or not values:
        raise InputError(f"{name} must be a list with at least one value, not {values!r}")
    return values


def one_of(name: str, value: Any, options: Collection[str]) -> str:
    if isinstance(value, str) and value in options:
        return value
    nearest = get_close_matches(str(value), list(options), n=1)
    hint = f" Did you mean {nearest[0]!r}?" if nearest else ""
    raise InputError(f"{name} must be one of {', '.join(options)}, not {value!r}.{hint}")


def generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng must be a non-negative whole number or a numpy Generator, not {rng!r}"
        ) from None
