"""`slackwater solve` and `slackwater schema`: the decision library, with no server and no Django."""

import json
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any

import click

import slackwater

from ._support import BadInput, Failure, progress

_OPTIONS = {"method": "--method", "time_limit": "--time-limit", "seed": "--seed"}


@click.command()
@click.argument("file")
@click.option("--method", metavar="NAME", help="The method of solving.  [default: auto]")
@click.option("--time-limit", type=float, metavar="SECONDS", help="Without it, a fixed amount of work is done.")
@click.option("--seed", type=int, default=0, show_default=True, help="Without a time limit, it fixes the result.")
def solve(file: str, method: str | None, time_limit: float | None, seed: int) -> None:
    """Solve a problem in a JSON file and print the result.

    FILE may be - for standard input. No server is needed. If no plan is found, the result is still printed, and the
    exit status is 1.
    """
    name = "standard input" if file == "-" else click.format_filename(file)
    problem = _read(file, name)
    try:
        with progress(f"Solving {name}"):
            result = _interruptibly(lambda: slackwater.solve(problem, method, time_limit, seed))
    except slackwater.ProblemError as error:
        if error.path in _OPTIONS and error.path not in problem:
            raise BadInput(f"{_OPTIONS[error.path]}: {error.reason}") from None
        raise BadInput(f"{name}: {error}") from None
    click.echo(json.dumps(result, indent=2))
    if result["status"] == "infeasible":
        raise Failure(f"{name} has no feasible plan; the result's conflicts say why.")
    if result["status"] == "unknown":
        raise Failure(f"No plan was found for {name}; try a longer --time-limit or another --method.")


@click.command(epilog=f"KIND is one of: {', '.join(slackwater.kinds())}.")
@click.argument("kind", type=click.Choice(slackwater.kinds()), metavar="KIND")
def schema(kind: str) -> None:
    """Print the JSON Schema of one kind of problem."""
    click.echo(json.dumps(slackwater.json_schema(kind), indent=2))


def _read(file: str, name: str) -> Any:
    try:
        with click.open_file(file, "rb") as stream:
            return slackwater.read_problem(stream)
    except OSError as error:
        raise BadInput(f"{name}: {error.strerror}") from None
    except slackwater.ProblemError as error:
        raise BadInput(f"{name}: {error}") from None


def _interruptibly(work: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """Work in another thread, because Python cannot act on Ctrl-C while its main thread is in native code."""
    outcome: Future[dict[str, Any]] = Future()

    def deliver() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=deliver, daemon=True).start()
    while not outcome.done():
        wait([outcome], timeout=0.2)  # wakes now and then, in case the signal went to another thread
    return outcome.result()
