"""Print an OR-Library set-cover file as a contingency problem without scenarios.

python -m benchmarks.contingency_setcover scp41.txt | slackwater solve -
"""

import argparse
import json
import sys
from pathlib import Path
from typing import Any


def read_set_cover(path: Path) -> dict[str, Any]:
    """Each column becomes a site and each row a service. Raises `ValueError`, with the line, for a malformed file.

    The file holds whole numbers between any white space: the number of rows and of columns, each column's cost, and
    for each row a count and that many column numbers, counted from 1.
    """
    lines = path.read_text(encoding="utf-8-sig", errors="replace").splitlines()
    words = ((number, word) for number, line in enumerate(lines, 1) for word in line.split())

    def take(what: str, highest: int | None = None) -> int:
        line, word = next(words, (0, ""))
        if not word:
            raise ValueError(f"the file ends before {what}")
        if not word.isdecimal():
            raise ValueError(f"line {line}: {what} should be a whole number, not {word[:20]!r}")
        if highest is not None and not 1 <= int(word) <= highest:
            raise ValueError(f"line {line}: {what} should be from 1 to {highest}, not {word}")
        return int(word)

    rows, columns = take("the number of rows"), take("the number of columns")
    costs = [take(f"the cost of column {column}") for column in range(1, columns + 1)]
    services = []
    for row in range(1, rows + 1):
        covering = [take(f"a column of row {row}", columns) for _ in range(take(f"the length of row {row}"))]
        services.append({"id": f"row{row}", "sites": [f"column{column}" for column in dict.fromkeys(covering)]})
    if extra := next(words, None):
        raise ValueError(f"line {extra[0]}: there is more after the last row")
    sites = [{"id": f"column{n}", "setup_cost": cost, "recourse_cost": cost} for n, cost in enumerate(costs, 1)]
    return {"kind": "contingency", "sites": sites, "services": services, "scenarios": []}


def main(arguments: list[str] | None = None) -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.contingency_setcover", description=__doc__)
    parser.add_argument("file", type=Path)
    path = parser.parse_args(arguments).file
    try:
        print(json.dumps(read_set_cover(path)))
    except (OSError, ValueError) as error:
        print(f"{path}: {getattr(error, 'strerror', error)}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
