"""Kernels without reference counts or checks for division by zero, which compile in a fraction of the time."""

from .._jit import F, kernel


def outer(function: F) -> F:
    """For a kernel that is called from Python. It cannot allocate, so its caller brings the room to work in."""
    compiled = kernel(function)
    if hasattr(compiled, "targetoptions"):  # not where compiling is turned off
        compiled.targetoptions |= {"_nrt": False, "no_cfunc_wrapper": True, "error_model": "numpy"}
    return compiled


def inner(function: F) -> F:
    """For a kernel that is never called from Python."""
    compiled = outer(function)
    if hasattr(compiled, "targetoptions"):
        compiled.targetoptions["no_cpython_wrapper"] = True
    return compiled
