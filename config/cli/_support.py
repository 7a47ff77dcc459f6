"""What the commands share: their two errors, a running installation, and a sign of progress."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import click


class BadInput(click.ClickException):
    """The command was given something that it cannot use. The message is printed as it is."""

    exit_code = 2


class Failure(click.ClickException):
    """The command could not do its work. The message is printed as it is."""

    exit_code = 1


@contextmanager
def installation(*, migrate: bool = True) -> Iterator[None]:
    """Have the servers running, Django set up and the database migrated. Import models only inside the block."""
    from config.home import Home

    from . import _django

    with _django.connected(Home.from_environment()):
        if migrate and _django.needs_migrating():
            with progress("Setting up the database"):
                _django.migrate()
        yield


@contextmanager
def progress(text: str) -> Iterator[Callable[[str], None]]:
    """Show a spinner and the time spent, if standard error is a terminal. Gives a function that changes the text."""
    if not sys.stderr.isatty():
        yield lambda text: None
        return

    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TextColumn("{task.description}", markup=False), TimeElapsedColumn()
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as display:
        task = display.add_task(text)
        yield lambda text: display.update(task, description=text)
