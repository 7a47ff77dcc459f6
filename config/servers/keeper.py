"""The process that runs one embedded server for as long as any command holds a lease on it.

It belongs to no command, so the one that started it may end, or be killed, while others carry on. It prints
nothing but the sentence that says why the server did not start.
"""

import shutil
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from config.home import Home

from .errors import SetupError
from .files import Lock, make_private_folder
from .postgres import Postgres
from .processes import POLL_SECONDS, Child, Program, stop
from .server import Server
from .valkey import Valkey

_SECONDS_FOR_EARLIER_SERVER = 60


class _UnwantedError(Exception):
    """The last lease has ended."""


class Keeper:
    def __init__(self, server: Server, leases: Lock) -> None:
        self._server = server
        self._leases = leases
        self._told_to_stop = False

    def tell_to_stop(self, *_: object) -> None:
        self._told_to_stop = True

    def keep(self) -> None:
        """Run the server until it is unwanted or ends. Another keeper can then take over."""
        with self._server.lock("server") as held, suppress(_UnwantedError):
            self._outwait_earlier_server(held)
            with self._sockets(), self._server.prepared(held, self._run) as program, _running(program) as child:
                while not self._server.answers():
                    child.require_running()
                    self._pause()
                while child.running:
                    child.trim_log()
                    self._pause(0.1)

    def _outwait_earlier_server(self, held: Lock) -> None:
        deadline = time.monotonic() + _SECONDS_FOR_EARLIER_SERVER
        while not held.try_acquire():
            if time.monotonic() > deadline:
                raise SetupError(f"An earlier {self._server.title} of {self._server.home.path} has not stopped.")
            self._pause()

    @contextmanager
    def _sockets(self) -> Iterator[None]:
        folder = self._server.sockets
        make_private_folder(folder.parent)
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir(mode=0o700)
        try:
            yield
        finally:
            shutil.rmtree(folder if folder.parent == self._server.home.run else folder.parent, ignore_errors=True)

    def _run(self, program: Program) -> None:
        with _running(program) as child:
            while child.running:
                self._pause()
            if child.wait(0):
                raise child.failure()

    def _pause(self, seconds: float = POLL_SECONDS) -> None:
        # Once acquired, the lock is kept to the end: a command that arrives now waits, and then starts afresh.
        if self._told_to_stop or self._leases.try_acquire():
            raise _UnwantedError
        time.sleep(seconds)


@contextmanager
def _running(program: Program) -> Iterator[Child]:
    child = Child(program)
    try:
        yield child
    finally:
        stop([child])


def main(name: str) -> None:
    server = {Postgres.name: Postgres, Valkey.name: Valkey}[name](Home.from_environment())
    keeper = Keeper(server, server.lock("leases"))
    for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, keeper.tell_to_stop)
    try:
        keeper.keep()
    except SetupError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"{server.title} did not start: {error}.")


if __name__ == "__main__":
    main(sys.argv[1])
