"""The optional folder of reference problems, real data and the referee. Tests that need it skip without it."""

import importlib
import json
import os
import sys
from pathlib import Path

import pytest

FOLDER = Path(os.environ.get("SLACKWATER_SHARED") or Path(__file__).resolve().parents[2] / "shared")


def shared_file(name):
    path = FOLDER / name
    if not path.exists():
        pytest.skip(f"{name} is not in ../shared or $SLACKWATER_SHARED")
    return path


def shared_problem(name):
    return json.loads(shared_file(f"problems/{name}.json").read_text())


def load_referee():
    shared_file("referee")
    if str(FOLDER) not in sys.path:
        sys.path.append(str(FOLDER))
    return importlib.import_module("referee")
