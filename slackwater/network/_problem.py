"""The fields and rules of a network problem."""

import dataclasses
import math
from typing import Annotated, Literal

from pydantic import Field

from .._errors import ProblemError
from .._limits import SCENARIO_CELLS
from .._validation import Amount, Flag, Id, Problem, Record, Share, require_all_known, unique_ids

_CELLS = dataclasses.replace(SCENARIO_CELLS, unit="scenarios × (sites + links)")
_MOST_PROBABILITY = 1.0001  # Allows for probabilities that were each rounded to a few decimals.


class Site(Record):
    """A place at which links end."""

    id: Id
    """Unique among the sites."""
    required: Flag = True
    """True: must be connected to the other required sites. False: need not be, but may relay."""


class Link(Record):
    """A connection between two sites, which works in both directions."""

    id: Id
    """Unique among the links."""
    sites: Annotated[list[Id], Field(min_length=2, max_length=2)]
    """Its two ends. Several links may join the same two sites."""
    setup_cost: Amount
    """Paid once if the link is opened in advance."""
    recourse_cost: Amount
    """Paid in each scenario in which the link is activated."""
    in_advance: Flag | None = None
    """True: must be opened in advance. False: may not be, but can still be activated. Null: the plan decides."""


class Scenario(Record):
    """The loss of some links and sites."""

    id: Id
    """Unique among the scenarios."""
    probability: Share
    """The chance of this scenario. All together have at most 1."""
    down: list[Id] = []
    """The links that are lost."""
    sites_down: list[Id] = []
    """The sites that are lost, each with all its links."""


class NetworkProblem(Problem):
    """Open links in advance and activate others in each scenario, at the least expected cost."""

    kind: Literal["network"]
    """The kind of problem."""
    sites: list[Site]
    """The places to connect, and those that may relay."""
    links: list[Link]
    """The connections to choose from."""
    scenarios: list[Scenario]
    """The losses to plan for. Without any, the problem is a Steiner tree."""

    def check(self) -> None:
        _CELLS.check(len(self.scenarios) * (len(self.sites) + len(self.links)), ("scenarios",))
        sites, links = unique_ids(self.sites, ("sites",)), unique_ids(self.links, ("links",))
        unique_ids(self.scenarios, ("scenarios",))
        for position, link in enumerate(self.links):
            require_all_known(link.sites, sites, "site", ("links", position, "sites"))
        for position, scenario in enumerate(self.scenarios):
            for place, key in enumerate(scenario.down):
                if key in sites and key not in links:
                    reason = f"{key!r} is a site, not a link; list it in sites_down"
                    raise ProblemError(reason, ("scenarios", position, "down", place))
            require_all_known(scenario.down, links, "link", ("scenarios", position, "down"))
            require_all_known(scenario.sites_down, sites, "site", ("scenarios", position, "sites_down"))
        if (total := math.fsum(scenario.probability for scenario in self.scenarios)) > _MOST_PROBABILITY:
            raise ProblemError(f"the probabilities should add up to at most 1, not {total:g}", "scenarios")
