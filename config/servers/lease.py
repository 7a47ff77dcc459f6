"""Sharing the embedded servers between commands: the first one in starts them, and the last one out stops them.

Each server has four file locks:

- `leases` is shared by the commands that use it. The keeper stops the server once it can take this lock alone.
- `keeper` is held by the keeper for as long as it lives.
- `server` is held by the server's own processes.
- `gate` lets one command at a time arrive or leave.
"""

import os
import subprocess
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from config.home import Home

from .errors import SetupError
from .files import Lock, make_private_folder, prepare_home
from .postgres import Postgres
from .processes import POLL_SECONDS, last_lines, open_log, python, python_options
from .server import Server
from .valkey import Valkey

_SECONDS_TO_START = 600  # recovery after a power cut can be slow


class Lease:
    """One command's claim on one embedded server."""

    def __init__(self, server: Server, claim: Lock) -> None:
        self.server = server
        self._claim = claim
        self._keeper: subprocess.Popen[bytes] | None = None
        self._log = server.home.logs / f"{server.name}-keeper.log"
        self._log_start = 0

    def renew(self) -> bool:
        """Claim the server, and start a keeper if it has none. Returns whether one was started."""
        with self.server.lock("gate") as gate, self.server.lock("keeper") as keeper:
            gate.acquire()
            self._claim.acquire(shared=True)
            if not keeper.try_acquire():
                return False
            self._start_keeper(keeper)
            return True

    def wait_until_ready(self) -> None:
        deadline = time.monotonic() + _SECONDS_TO_START
        while not self.server.answers():
            if self._keeper and self._keeper.poll():
                said = last_lines(self._log, self._log_start)
                raise SetupError(said[-1] if said else f"{self.server.title} did not start (see {self.server.log}).")
            if time.monotonic() > deadline:
                raise SetupError(f"{self.server.title} does not answer (see {self.server.log}).")
            if self._keeper is None or self._keeper.returncode == 0:
                self.renew()  # if another command's keeper fails, ours will tell us why
            time.sleep(POLL_SECONDS)
        # A socket outside the home has a name that can be foreseen, so make sure that it was ours that answered.
        make_private_folder(self.server.sockets.parent)

    def end(self) -> None:
        """Give up the claim. If it was the last one, return only when the server has stopped."""
        with self.server.lock("gate") as gate, self.server.lock("keeper") as keeper:
            gate.acquire()
            self._claim.release()
            if self._claim.try_acquire():
                self._claim.release()
                keeper.acquire()
            else:
                # Held by other commands, which lets us through, or by the keeper, until it has stopped the server.
                self._claim.acquire(shared=True)
                self._claim.release()
            if self._keeper and keeper.try_acquire():
                self._keeper.wait()

    def _start_keeper(self, lock: Lock) -> None:
        if self._keeper:
            self._keeper.wait()
        with os.fdopen(open_log(self._log), "ab") as log:
            self._log_start = log.tell()
            self._keeper = subprocess.Popen(
                python("-m", "config.servers.keeper", self.server.name),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                pass_fds=[lock.descriptor],
                start_new_session=True,
                **python_options(self.server.home),
            )


@contextmanager
def embedded_servers(home: Home, meanwhile: Callable[[], None] = lambda: None) -> Iterator[list[Lease]]:
    """Set up `home` if it is empty, and have those servers running for which it has no external URL.

    `meanwhile` is called while they start.
    """
    prepare_home(home)
    servers: list[Server] = []
    if not home.external_database_url:
        servers.append(Postgres(home))
    if not home.external_redis_url:
        servers.append(Valkey(home))
    with ExitStack() as stack:
        leases = [Lease(server, stack.enter_context(server.lock("leases"))) for server in servers]
        for lease in leases:
            stack.callback(lease.end)
            lease.renew()
        meanwhile()
        for lease in leases:
            lease.wait_until_ready()
        yield leases
