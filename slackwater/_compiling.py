"""Compiling in the middle of a call, for a method that learns only from the problem which kernels it needs."""

import gc
import threading
import time
from collections.abc import Callable

from ._kind import Budget

Compiler = Callable[[], object]


class _Thread(threading.local):
    compiling = False
    seconds = 0.0


_thread = _Thread()
_finished: set[Compiler] = set()


def compiled(budget: Budget, *compilers: Compiler) -> Budget:
    """Run those of the compilers that this process has not run yet. Returns the budget with that time given back."""
    if _finished.issuperset(compilers):
        return budget
    began, before, outer = time.monotonic(), _thread.seconds, _thread.compiling
    _thread.compiling = True
    try:
        for compiler in compilers:
            if compiler not in _finished:
                compiler()
                _finished.add(compiler)
    finally:
        _thread.compiling = outer
    # Loading leaves so much garbage that collecting it during the search would overrun a short time limit.
    gc.collect()
    seconds = time.monotonic() - began
    _thread.seconds = before + seconds
    return budget if budget.deadline is None else Budget(budget.seed, budget.deadline + seconds)


def compiling() -> bool:
    """Whether this thread is within one of the compilers."""
    return _thread.compiling


def seconds_compiling() -> float:
    """How long this thread has spent in compilers, in all."""
    return _thread.seconds
