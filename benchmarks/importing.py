"""How long `slackwater import tickets` takes on the real incident log, beside `pandas.read_csv` on the same file.

    python -m benchmarks.importing [COPIES ...]

Each size is the log so many times over, under new ticket numbers, and goes into an empty installation of its own.
The import is timed as a whole command, with the start of Python and of the embedded servers.
"""

import gzip
import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import pandas as pd

from benchmarks._common import print_table, shared_file

COMMAND = [sys.executable, "-P", "-c", "from config.cli import main; main()"]


def write_copies(copies: int, target: Path) -> int:
    with gzip.open(shared_file("data/tickets/incident_event_log.csv.gz")) as log:
        header, *rows = log.readlines()
    with gzip.open(target, "wb", compresslevel=1) as out:
        out.write(header)
        for copy in range(copies):
            out.write(b"".join(b"%d-%s" % (copy, row) for row in rows))
    return len(rows) * copies


def timed(home: Path, *arguments: str) -> tuple[str, float, float]:
    """The command's output, its seconds, and the most megabytes that it held."""
    environment = {name: value for name, value in os.environ.items() if name not in ("DATABASE_URL", "REDIS_URL")}
    start = time.perf_counter()
    with subprocess.Popen(
        [*COMMAND, *arguments], env=environment | {"SLACKWATER_HOME": str(home)}, stdout=subprocess.PIPE, text=True
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _pid, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"slackwater {' '.join(arguments)} failed.")
    return output, time.perf_counter() - start, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def measure(sizes: Sequence[int]) -> Iterator[Sequence[object]]:
    for copies in sizes:
        with tempfile.TemporaryDirectory() as folder:
            log, empty, home = (Path(folder, name) for name in ("log.csv.gz", "empty.csv", "home"))
            Path(folder).chmod(0o755)  # as root, PostgreSQL runs as another user
            rows = write_copies(copies, log)
            empty.write_text("number\n")
            timed(home, "import", "tickets", str(empty), "--json")  # sets up the database
            output, seconds, megabytes = timed(home, "import", "tickets", str(log), "--json")
            _output, again, _megabytes = timed(home, "import", "tickets", str(log), "--json")
            start = time.perf_counter()
            with warnings.catch_warnings(action="ignore"):  # of columns with mixed types
                pd.read_csv(log)
            peer = time.perf_counter() - start
            figures = f"{peer:.2f}", f"{seconds:.1f}", f"{seconds / peer:.0f}×", f"{again:.1f}", f"{megabytes:,.0f}"
            yield f"{rows:,}", f"{json.loads(output)['created']:,}", *figures


if __name__ == "__main__":
    print_table(
        ["Rows", "Tickets", "read_csv (s)", "Import (s)", "Ratio", "Second import (s)", "Memory (MB)"],
        measure([int(argument) for argument in sys.argv[1:]] or [1, 10]),
    )
