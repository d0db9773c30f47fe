"""What gwlib raises and warns with."""


class InputError(ValueError):
    """A value, file or request that gwlib cannot use. The message names the cause."""


class GwlibWarning(UserWarning):
    """A result was produced, but there is a reason to read it with care."""
