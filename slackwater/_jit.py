"""Compiled search loops."""

import functools
import hashlib
import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads can search side by side."""
    # numba files its cache under this name, and by itself misses an upgrade of a kernel called from another file.
    function.__qualname__ += f"_{_source_digest(Path(inspect.getfile(function)).parent)}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written: compile in each process instead.
        return cast(F, numba.njit(nogil=True)(function))


@functools.cache
def _source_digest(package: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))).hexdigest()[:12]
