"""numba's compiler, with a cache on disk that can never be the reason for a failure."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from numba import njit
from numba.core.caching import FunctionCache


class _ForgivingCache(FunctionCache):
    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # a damaged file raises whatever pickle or LLVM makes of it
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # a full disk, or a damaged index that cannot be replaced
            super().save_overload(sig, data)


def compiler(**options: Any) -> Callable[[Callable[..., Any]], Any]:
    """Give it no ``fastmath`` flag that allows other rounding: code just compiled and code loaded
    from the cache would then give different results from one seed. For a fast sum, use np.dot."""

    def compile(function: Callable[..., Any]) -> Any:
        dispatcher: Any = njit(error_model="numpy", **options)(function)
        with suppress(RuntimeError):  # there is nowhere to write, so compile in every run
            dispatcher._cache = _ForgivingCache(function)
        return dispatcher

    return compile


compiled = compiler()
# For functions that allocate nothing. Without reference counting, a call costs far less.
lean = compiler(_nrt=False)
