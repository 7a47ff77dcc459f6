"""The real `slackwater` command on a temporary home, for tests from end to end."""

import os
import re
import signal
import subprocess
import sys
import time
import urllib.error
import urllib.request
from contextlib import suppress
from pathlib import Path

import psutil

from config.home import Home

# Only a hang should ever reach this, however loaded the machine is.
PATIENCE = 400
_NOT_INHERITED = ("SLACKWATER_", "DATABASE_URL", "REDIS_URL", "DJANGO_", "PYTHONUNBUFFERED")


def wait_until(condition, seconds=PATIENCE):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "waited in vain"
        time.sleep(0.05)
    return result


class Installation:
    """Commands run in `folder`, on the home inside it. `options` go to Popen. Use `with`, or call `stop`."""

    def __init__(self, folder, *, home="home", program=None, environment=None, **options):
        self.folder = Path(folder).resolve()
        self.home = self.folder / home
        self.program = program or Path(sys.executable).with_name("slackwater")
        self.environment = {name: value for name, value in os.environ.items() if not name.startswith(_NOT_INHERITED)}
        self.environment |= {"SLACKWATER_HOME": str(home), **(environment or {})}
        self.launcher = None
        self.url = None
        self.passwords = {}
        self._options = options

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.stop()

    def command(self, *arguments, stdin="", environment=None):
        """Run a command to its end. The result has `returncode`, `stdout` and `stderr`."""
        options = self._popen_options(environment)
        arguments = [self.program, *map(str, arguments)]
        return subprocess.run(arguments, input=stdin, capture_output=True, timeout=PATIENCE, **options)

    def spawn(self, *arguments, environment=None, **streams):
        streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE) | streams
        return subprocess.Popen([self.program, *map(str, arguments)], **streams, **self._popen_options(environment))

    def python(self, code):
        """Run code with Django set up on this installation, and return what it printed."""
        done = self.command("manage", "shell", "--no-imports", "--command", code)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def begin(self, *arguments):
        """Start `slackwater up` on a free port, without waiting for it."""
        with (self.folder / "up.txt").open("w") as output:
            self.launcher = self.spawn("up", "--port", 0, *arguments, stdin=None, stdout=output, stderr=output)

    def up(self, *arguments, demo=False):
        """Start `slackwater up` and wait until it is ready. Sets `url`, which ends in a slash, and `passwords`."""
        self.begin(*arguments, *(["--demo"] if demo else []))
        self.url = self.wait_for_output(r"^Slackwater is ready at (\S+)\n")[1]
        self.passwords |= dict(re.findall(r"^Sign in as (\S+) with the password (\S+)$", self.output, re.MULTILINE))
        return self

    @property
    def output(self):
        """All that the latest `up` has printed."""
        return (self.folder / "up.txt").read_text()

    def wait_for_output(self, pattern):
        def printed():
            ended = self.launcher.poll() is not None
            match = re.search(pattern, self.output, re.MULTILINE)
            assert match or not ended, self.output
            return match

        return wait_until(printed)

    def status_of(self, path, headers=None):
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        try:
            with opener.open(urllib.request.Request(self.url + path, headers=headers or {}), timeout=PATIENCE) as reply:
                return reply.status
        except urllib.error.HTTPError as error:
            return error.code

    def stop(self, how=signal.SIGINT):
        """Signal the launcher, and return its exit status."""
        if self.launcher is None:
            return None
        self.launcher.send_signal(how)
        try:
            return self.launcher.wait(PATIENCE)
        finally:
            self.launcher.kill()

    def processes(self, word=""):
        """This installation's living processes, orphans too, known by their current folder. Oldest first."""
        folders = [self.folder, Home(self.home).sockets("valkey")]
        found = []
        for process in psutil.process_iter():
            with suppress(psutil.Error):
                here = Path(process.cwd().removesuffix(" (deleted)"))
                if any(map(here.is_relative_to, folders)) and word in " ".join(process.cmdline()):
                    found.append((process.create_time(), process.pid, process))
        return [process for _, _, process in sorted(found)]

    def _popen_options(self, environment):
        return {"cwd": self.folder, "env": self.environment | (environment or {}), "text": True, **self._options}
