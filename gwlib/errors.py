"""What gwlib raises and warns with."""

import os
import warnings


class InputError(ValueError):
    """A value, file or request that gwlib cannot use. The message names the cause."""


class GwlibWarning(UserWarning):
    """A result was produced, but there is a reason to read it with care."""


def warn(message: str) -> None:
    warnings.warn(message, GwlibWarning, stacklevel=2)


def quoted(value: object) -> str:
    """A user's text, short and with control characters spelt out, for a message."""
    text = str(value)
    return repr(text if len(text) <= 60 or isinstance(value, os.PathLike) else text[:57] + "...")
