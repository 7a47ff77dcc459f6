"""Compiled search loops."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads can search side by side."""
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written: compile in each process instead.
        return cast(F, numba.njit(nogil=True)(function))
