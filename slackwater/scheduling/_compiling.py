"""Kernels that allocate nothing, compiled without reference counting, which would cost more than their work."""

from collections.abc import Callable
from typing import Any, cast

import numpy as np

from .._jit import F, kernel

# A kernel is compiled anew for each width of integer, and for each constant, that it is called with.
wide = cast(Callable[[Any], int], np.int64)


def entry(function: F) -> F:
    """A kernel that Python calls."""
    return _with_options(kernel(function), _nrt=False, no_cfunc_wrapper=True, error_model="numpy")


def inner(function: F) -> F:
    """A kernel that only other kernels may call. It compiles much sooner for having no Python interface."""
    return _with_options(entry(function), no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A kernel that becomes part of its callers, which lets it return a view of an array."""
    return _with_options(inner(function), inline="always")


def _with_options(compiled: F, **options: Any) -> F:
    getattr(compiled, "targetoptions", {}).update(options)
    return compiled
