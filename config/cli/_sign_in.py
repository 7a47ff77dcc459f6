"""New users' passwords, kept in a private file from before the users exist until they have been shown."""

import json
import shlex
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from config.home import Home
from config.servers.files import write_private


class SignIn:
    def __init__(self, home: Home) -> None:
        self._file = home.path / "unshown_passwords.json"
        self._passwords = self._left_by_earlier_start()

    def remember(self, passwords: dict[str, str]) -> None:
        if passwords:
            self._passwords |= passwords
            write_private(self._file, json.dumps(self._passwords))

    def show(self, say: Callable[[str], None]) -> None:
        for name in sorted(self._passwords, key=lambda name: name != "admin"):
            say(f"Sign in as {name} with the password {self._passwords[name]}")
        if "admin" not in self._passwords:
            say(f"Sign in as before, or reset a sign-in with: {_this_command()} manage changepassword admin")
        self._file.unlink(missing_ok=True)

    def _left_by_earlier_start(self) -> dict[str, str]:
        """Those that work: that start may have been rolled back, or a password changed since."""
        from django.contrib.auth import get_user_model

        if not self._file.exists():
            return {}
        passwords: dict[str, str] = json.loads(self._file.read_text())
        users = {user.get_username(): user for user in get_user_model().objects.filter(username__in=passwords)}
        return {name: word for name, word in passwords.items() if name in users and users[name].check_password(word)}


def _this_command() -> str:
    path = Path(sys.argv[0]).absolute()
    return "slackwater" if shutil.which("slackwater") == str(path) else shlex.quote(str(path))
