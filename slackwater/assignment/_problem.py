"""The fields of a `tickets` problem."""

from typing import Annotated, Literal

from pydantic import Field, Strict

from .._errors import Path, ProblemError
from .._validation import LARGEST, Amount, Count, Id, Number, Problem, Record, Share, require_known, unique_ids

Span = tuple[Number, Number]


class Category(Record):
    """A type of work. At expertise f a ticket takes max_time − (max_time − min_time) / 2 × f²."""

    id: Id
    """Unique among the categories."""
    min_time: Amount
    """The shortest effort seen, in working hours."""
    max_time: Amount
    """The longest effort seen, in working hours."""


class Agent(Record):
    """Someone who works on one ticket at a time."""

    id: Id
    """Unique among the agents."""
    skills: dict[Id, Share]
    """Expertise from 0 to 1 in each category that the agent can take."""
    busy: Amount = 0.0
    """Working hours left of the work in hand."""
    shifts: list[Span] | None = None
    """The spans [from, to), in hours from now, in which the agent works. Null is always, and an empty list never."""
    absences: list[Span] = Field(default_factory=list)
    """The spans [from, to), in hours from now, in which the agent does not work, whatever the shifts."""
    max_queue: Count | None = None
    """The most tickets in the agent's queue, not counting the work in hand. Those that they keep stay beyond it."""


class Sla(Record):
    """A service level agreement, and how it stands in this period."""

    id: Id
    """Unique among the SLAs."""
    customer: Id
    """The customer; SLAs with the same name here share one mean expertise."""
    allowed_percent: Annotated[float, Strict(), Field(ge=0, le=100, allow_inf_nan=False)]
    """The percentage of the period's tickets that may breach without penalty."""
    penalty: Amount
    """The cost of each breach beyond the allowance."""
    closed: Count
    """Tickets of this period that are closed or in work."""
    breached: Count
    """Breaches so far in this period, not counting the waiting tickets."""
    expected: Amount
    """Tickets still to come in this period."""
    expertise_sum: Amount = 0.0
    """The sum of the expertise with which the closed tickets were served."""


class Ticket(Record):
    """A ticket that waits for work to start."""

    id: Id
    """Unique among the tickets."""
    category: Id
    """The id of its category."""
    sla: Id
    """The id of its SLA."""
    arrived: Annotated[float, Strict(), Field(ge=-LARGEST, le=0, allow_inf_nan=False)]
    """When it arrived, in hours from now: zero or negative."""
    due: Number
    """When it must be finished, in hours from now; negative if that has passed."""
    agent: Id | None = None
    """The agent who keeps it, unless their shifts end before they could finish it."""
    overtaken: Count = 0
    """How often a ticket that arrived later was served first."""


class TicketsProblem(Problem):
    """Put the waiting tickets into the agents' queues."""

    kind: Literal["tickets"]
    """The kind of problem."""
    categories: list[Category]
    """The types of work."""
    agents: list[Agent]
    """Who can take tickets."""
    slas: list[Sla]
    """The agreements under which tickets fall due."""
    tickets: list[Ticket]
    """The tickets that wait, new or already in a queue."""
    starvation_limit: Count
    """A ticket that will be late may have at most this many later arrivals ahead of it, less its `overtaken`."""

    def check(self) -> None:
        categories = unique_ids(self.categories, ["categories"])
        agents = unique_ids(self.agents, ["agents"])
        slas = unique_ids(self.slas, ["slas"])
        unique_ids(self.tickets, ["tickets"])
        for row, category in enumerate(self.categories):
            if category.min_time > category.max_time:
                reason = f"should be at most max_time ({category.max_time}), not {category.min_time}"
                raise ProblemError(reason, ("categories", row, "min_time"))
        for row, agent in enumerate(self.agents):
            for skill in agent.skills:
                require_known(skill, categories, "category", ("agents", row, "skills", skill))
            _check_spans(agent.shifts or [], ("agents", row, "shifts"))
            _check_spans(agent.absences, ("agents", row, "absences"))
        for row, ticket in enumerate(self.tickets):
            require_known(ticket.category, categories, "category", ("tickets", row, "category"))
            require_known(ticket.sla, slas, "SLA", ("tickets", row, "sla"))
            if ticket.agent is not None:
                require_known(ticket.agent, agents, "agent", ("tickets", row, "agent"))


def _check_spans(spans: list[Span], path: Path) -> None:
    for position, (start, end) in enumerate(spans):
        if end < start:
            raise ProblemError(f"should not end ({end}) before it starts ({start})", (*path, position))
