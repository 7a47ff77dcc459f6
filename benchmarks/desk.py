"""How long a ticket that is created over REST waits until it is queued, on the demo with its real worker.

    python -m benchmarks.desk [BURST ...]

Each burst of tickets is posted one after another and then watched, five times over. The wait is from the start of a
ticket's request until a poll first sees it with an agent. The time of the request alone is beside it.
"""

import statistics
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks._common import print_table
from tests.end_to_end.rest import Rest
from tests.installation import Installation, wait_until

ROUNDS = 5


def new_ticket(rest: Any) -> dict[str, Any]:
    """In a category for which three agents without shifts or caps are added, so that somebody can always take it."""
    category = rest.post("categories/", name="Benchmark")["id"]
    for number in range(3):
        rest.post("skills/", agent=rest.post("agents/", name=f"Benchmark {number}")["id"], category=category)
    sla = rest.rows("slas/")[0]
    return {"title": "Benchmark", "customer": sla["customer"], "priority": sla["priority"], "category": category}


def burst(rest: Any, ticket: dict[str, Any], size: int) -> tuple[list[float], list[float]]:
    """The seconds of each request, and those until each ticket was seen queued."""
    posted, requests, waits = {}, [], []

    def look() -> bool:
        new = {row["id"] for row in rest.rows(f"tickets/?status=new&category={ticket['category']}&page_size={size}")}
        waits.extend(time.perf_counter() - posted.pop(key) for key in posted.keys() - new)
        return not posted

    for _ in range(size):
        start = time.perf_counter()
        posted[rest.post("tickets/", **ticket)["id"]] = start
        requests.append(time.perf_counter() - start)
        look()
    wait_until(look)
    return requests, waits


def measure(rest: Any, sizes: Sequence[int]) -> Iterator[Sequence[object]]:
    ticket = new_ticket(rest)
    burst(rest, ticket, 1)  # the first plan of a day also forecasts the volumes
    for size in sizes:
        rounds = [burst(rest, ticket, size) for _ in range(ROUNDS)]
        requests, waits = ([seconds for one in rounds for seconds in one[part]] for part in (0, 1))
        yield size, *(f"{seconds:.2f}" for seconds in (*map(statistics.median, (requests, waits)), max(waits)))


def main() -> None:
    sizes = [int(argument) for argument in sys.argv[1:]] or [1, 20]
    with tempfile.TemporaryDirectory() as folder, Installation(folder) as installation:
        Path(folder).chmod(0o755)  # as root, PostgreSQL runs as another user
        rest = Rest(installation.up(demo=True), "manager")
        header = ["Tickets at once", "Request (s)", "Until queued, median (s)", "Until queued, longest (s)"]
        print_table(header, measure(rest, sizes))


if __name__ == "__main__":
    main()
