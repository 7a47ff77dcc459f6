from .._kind import Kind
from ._problem import TicketsProblem

KIND = Kind(
    TicketsProblem,
    {
        "auto": "slackwater.assignment._auto:auto",
        "exact": "slackwater.assignment._exact:exact",
        "heuristic": "slackwater.assignment._heuristic:heuristic",
        "gtmin": "slackwater.assignment._greedy:gtmin",
        "gemax": "slackwater.assignment._greedy:gemax",
    },
)
