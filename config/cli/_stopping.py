"""Ctrl-C, SIGTERM and SIGHUP as the ordinary way for a server to end."""

import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def until_told_to_stop() -> Iterator[Callable[[float], None]]:
    """Leave the block, without an error, at the first signal. Later ones are ignored, so that clean-up finishes.

    Gives a `sleep` for the block's loops. It makes up for a signal whose exception was swallowed, as in `__del__`.
    """
    told = False

    def interrupt(*_: object) -> None:
        nonlocal told
        if not told:
            told = True
            raise KeyboardInterrupt

    def pause(seconds: float) -> None:
        if told:
            raise KeyboardInterrupt
        time.sleep(seconds)

    try:
        signal.signal(signal.SIGINT, interrupt)
        signal.signal(signal.SIGTERM, interrupt)
        if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # nohup
            signal.signal(signal.SIGHUP, interrupt)
        yield pause
    except BaseException:  # an interrupted import or query may come out as any error
        if not told:
            raise
