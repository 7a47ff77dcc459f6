"""Compiled search loops."""

import functools
import hashlib
import inspect
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from numba.cpython.unsafe import numbers
from numba.extending import is_jitted, overload

from ._compiling import compiling

F = TypeVar("F", bound=Callable[..., Any])

# A kernel is compiled anew for each width of integer, and for each constant, that it is called with.
wide = cast(Callable[[Any], int], np.int64)


def trailing_zeros(word: Any) -> int:
    """The place of the lowest bit that is set. In a kernel it is one instruction."""
    return (int(word) & -int(word)).bit_length() - 1


@overload(trailing_zeros)
def _trailing_zeros(word: Any) -> Callable[[Any], Any]:
    instruction: Any = numbers.trailing_zeros

    def in_a_kernel(word: Any) -> Any:
        return instruction(word)

    return in_a_kernel


def kernel(function: F) -> F:
    """Compile `function` on first use. It releases the GIL, so threads can search side by side."""
    # numba files its cache under this name, and by itself misses an upgrade of a kernel called from another file.
    function.__qualname__ += f"_{_source_digest(Path(inspect.getfile(function)).parent)}"
    try:
        return cast(F, numba.njit(cache=True, nogil=True)(function))
    except RuntimeError:
        # Neither the installation nor the user's cache folder can be written: compile in each process instead.
        return cast(F, numba.njit(nogil=True)(function))


def entry(function: F) -> F:
    """A kernel that Python calls. It counts no references and so cannot allocate: its caller brings the room."""
    return _with_options(kernel(function), _nrt=False, no_cfunc_wrapper=True, error_model="numpy")


def inner(function: F) -> F:
    """A kernel that only other kernels may call. It compiles much sooner for having no Python interface."""
    return _with_options(entry(function), no_cpython_wrapper=True)


def inlined(function: F) -> F:
    """A kernel that becomes part of its callers, which lets it return a view of an array."""
    return _with_options(inner(function), inline="always")


def at_hand(function: F) -> F:
    """An `entry` if it is compiled, and otherwise its Python source: a small job need not wait for the compiler."""
    if not is_jitted(function) or compiling() or cast(Any, function).overloads:
        return function
    return cast(F, _interpreted(function))


@functools.cache
def _interpreted(compiled: Any) -> Callable[..., Any]:
    """The kernel as plain Python, which calls the kernels of its module's globals as plain Python too."""
    source = compiled.py_func
    names = dict(source.__globals__)
    for name in names.keys() & source.__code__.co_names:
        if is_jitted(names[name]):
            names[name] = _interpreted(names[name])
    return types.FunctionType(source.__code__, names, source.__name__, source.__defaults__)


def _with_options(compiled: F, **options: Any) -> F:
    getattr(compiled, "targetoptions", {}).update(options)  # There are none where compiling is turned off.
    return compiled


@functools.cache
def _source_digest(package: Path) -> str:
    return hashlib.sha256(b"".join(path.read_bytes() for path in sorted(package.glob("*.py")))).hexdigest()[:12]
