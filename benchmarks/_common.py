"""What the benchmarks share: the reference problems, the referee and Markdown tables."""

import importlib
import json
import os
import platform
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any

SHARED = Path(os.environ.get("SLACKWATER_SHARED") or Path(__file__).resolve().parents[2] / "shared")


def shared_file(name: str) -> Path:
    path = SHARED / name
    if not path.exists():
        print(f"Skipped: {name} is not in ../shared or $SLACKWATER_SHARED.")
        raise SystemExit(0)
    return path


def shared_problem(name: str) -> dict[str, Any]:
    problem: dict[str, Any] = json.loads(shared_file(f"problems/{name}.json").read_text())
    return problem


def load_referee() -> ModuleType:
    sys.path.append(str(shared_file("referee").parent))
    return importlib.import_module("referee")


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    """Print each row as soon as it is measured."""
    print(f"\n{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print(f"| {' | '.join(header)} |\n|{'---|' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
