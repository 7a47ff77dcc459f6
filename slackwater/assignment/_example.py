"""A tiny problem that takes each method through all its kernels, so that they compile before the clock starts."""

from ._problem import TicketsProblem


def example() -> TicketsProblem:
    sla = {"id": "s", "customer": "c", "allowed_percent": 0, "penalty": 1, "closed": 0, "breached": 0, "expected": 0}
    return TicketsProblem.parse(
        {
            "kind": "tickets",
            "starvation_limit": 1,
            "categories": [{"id": "c", "min_time": 1, "max_time": 2}],
            "agents": [{"id": name, "skills": {"c": 0.5}, "shifts": [[0, 1], [48, 56]]} for name in "ab"],
            "slas": [sla],
            "tickets": [{"id": name, "category": "c", "sla": "s", "arrived": 0, "due": 2} for name in "xyz"],
        }
    )
