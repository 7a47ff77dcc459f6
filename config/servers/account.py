"""The user that PostgreSQL runs as. It refuses to be root, so root lends it `nobody`."""

import fcntl
import os
import pwd
import shutil
import subprocess
import tempfile
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from .errors import SetupError

_OPEN_FILES = Path("/proc/self/fd")
_WAY_OUT = "run Slackwater as an ordinary user or set DATABASE_URL"


class Account:
    """Gives PostgreSQL's user what it needs, without opening any folder to other users. `stack` undoes it."""

    def __init__(self, stack: ExitStack) -> None:
        self._stack = stack
        self._lent = _nobody() if os.geteuid() == 0 else None
        self.descriptors: list[int] = []
        self.options: dict[str, Any] = {"cwd": "/"}
        if self._lent:
            self.options |= {"user": self._lent.pw_uid, "group": self._lent.pw_gid, "extra_groups": []}

    def hand_over(self, folder: Path) -> Path:
        """Give away one of our folders, and return the path by which a process that inherits `descriptors` finds it.

        The path goes through an open descriptor, so the folders above, such as root's home, can stay closed.
        """
        if not self._lent:
            return folder
        descriptor = self._open(folder)
        if os.fstat(descriptor).st_uid != self._lent.pw_uid:  # new, or restored from a copy
            for path in [*folder.rglob("*"), folder]:
                os.lchown(path, self._lent.pw_uid, self._lent.pw_gid)
        self.descriptors.append(descriptor)
        return _OPEN_FILES / str(descriptor)

    def reachable_programs(self, programs: Path) -> Path:
        """`programs`, or a temporary copy. PostgreSQL resolves its own real path, so a descriptor will not do here."""
        if not self._lent or self._can_run(programs):
            return programs
        package = programs.parents[1]
        for place in filter(os.path.isdir, ["/var/tmp", "/tmp", tempfile.gettempdir()]):
            if os.access(place, os.W_OK):
                copy = self._copy(package, place) / programs.relative_to(package.parent)
                if self._can_run(copy):
                    return copy
        raise SetupError(f"The user nobody cannot run PostgreSQL from {programs} or a temporary folder; {_WAY_OUT}.")

    def _copy(self, package: Path, place: str) -> Path:
        copy = Path(self._stack.enter_context(tempfile.TemporaryDirectory(prefix="slackwater-programs-", dir=place)))
        fcntl.flock(self._open(copy), fcntl.LOCK_SH)  # systemd's cleaner passes over a locked folder
        unused = shutil.ignore_patterns("include", "doc", "pgxs", "*.a", "*.py", "__pycache__")
        for source in filter(Path.exists, [package, package.with_suffix(".libs")]):
            shutil.copytree(source, copy / source.name, ignore=unused, copy_function=shutil.copyfile)
        for path in [*copy.rglob("*"), copy]:
            path.chmod(0o755)
        return copy

    def _can_run(self, programs: Path) -> bool:
        try:
            trial = subprocess.run([programs / "initdb", "--version"], capture_output=True, **self.options)
        except OSError:
            return False
        return trial.returncode == 0

    def _open(self, folder: Path) -> int:
        descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
        self._stack.callback(os.close, descriptor)
        return descriptor


def _nobody() -> pwd.struct_passwd:
    if not _OPEN_FILES.is_dir():
        raise SetupError(f"As root, the embedded PostgreSQL needs Linux's /proc; {_WAY_OUT}.")
    try:
        return pwd.getpwnam("nobody")
    except KeyError:
        raise SetupError(f"PostgreSQL cannot run as root, and there is no user nobody; {_WAY_OUT}.") from None
