"""What the keeper needs to know of an embedded server."""

import importlib.util
import socket
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import AbstractContextManager
from pathlib import Path
from typing import ClassVar

from config.home import Home

from .errors import SetupError
from .files import Lock
from .processes import Program


class Server(ABC):
    name: ClassVar[str]
    title: ClassVar[str]

    def __init__(self, home: Home) -> None:
        self.home = home
        self.sockets = home.sockets(self.name)
        self.log = home.logs / f"{self.name}.log"

    @abstractmethod
    def prepared(self, held: Lock, run: Callable[[Program], None]) -> AbstractContextManager[Program]:
        """Set up the server's files and give its program. `run` runs a step of the set-up to its end.

        Every process that touches those files inherits `held`, so whoever acquires it knows that none is left.
        """

    @abstractmethod
    def answers(self) -> bool: ...

    def lock(self, purpose: str) -> Lock:
        return Lock(self.home.run / f"{self.name}.{purpose}.lock")


def ask(path: Path, question: bytes) -> bytes:
    """The start of the reply from a Unix socket, or nothing."""
    try:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(5)
            connection.connect(str(path))
            connection.sendall(question)
            return connection.recv(1024)
    except OSError:
        return b""


def package_folder(name: str) -> Path:
    """Where a package is installed, without running its code."""
    spec = importlib.util.find_spec(name)
    if spec is None or spec.origin is None:
        raise SetupError(f"The package {name} is not installed; install it, or set DATABASE_URL and REDIS_URL.")
    return Path(spec.origin).parent
