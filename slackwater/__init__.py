"""Slackwater's decision library: a problem goes in as plain data, and a priced plan comes out."""

from ._errors import ProblemError
from ._reading import read_problem
from ._solving import json_schema, kinds, methods, solve, warm_up

__all__ = ["ProblemError", "json_schema", "kinds", "methods", "read_problem", "solve", "warm_up"]
