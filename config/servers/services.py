"""The programs that `slackwater up` runs beside the two servers."""

import os
import socket

from config.home import Home

from .processes import Program, python, python_options

_CELERY = ("-m", "celery", "--app", "config.celery:app")


def web(home: Home, listener: socket.socket) -> Program:
    arguments = python(
        *("-m", "gunicorn", "config.wsgi:application", "--preload", "--no-control-socket"),
        f"--bind=fd://{listener.fileno()}",
        f"--workers={os.environ.get('WEB_CONCURRENCY') or 2}",
        "--threads=4",
        "--graceful-timeout=1",
    )
    options = {**python_options(home), "pass_fds": [listener.fileno()]}
    return Program("The web server", arguments, home.logs / "web.log", options)


def worker(home: Home) -> Program:
    """With processes to spare, so that a schedule and a plan being solved do not hold up the queues."""
    arguments = python(
        *(*_CELERY, "worker", "--pool=prefork", "--concurrency=4", "--loglevel=INFO"),
        f"--hostname={worker_name(home)}",
        *("--without-gossip", "--without-mingle"),
    )
    return Program("The worker", arguments, home.logs / "worker.log", python_options(home))


def compiler(home: Home) -> Program:
    """Fills the solvers' cache from the last kind to the first, to meet the worker, which begins at the first."""
    code = "import slackwater\nfor kind in reversed(slackwater.kinds()): slackwater.warm_up(kind)"
    return Program("The compiler", python("-c", code), home.logs / "worker.log", python_options(home))


def worker_name(home: Home) -> str:
    """Unlike that of any other installation on the same broker."""
    return f"slackwater-{home.fingerprint}@{socket.gethostname()}"


def beat(home: Home) -> Program:
    arguments = python(*_CELERY, "beat", f"--schedule={home.run / 'beat-schedule'}", "--loglevel=INFO")
    return Program("The scheduler", arguments, home.logs / "beat.log", python_options(home))
