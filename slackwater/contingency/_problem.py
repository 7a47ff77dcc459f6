"""The fields and rules of a contingency problem."""

import math
from typing import Literal

from .._errors import ProblemError
from .._limits import SCENARIO_CELLS
from .._validation import Amount, Flag, Id, Problem, Record, Share, require_all_known, require_known, unique_ids

# Probabilities that were each rounded to a few decimals may add up to this much more than 1.
_ROUNDING = 1e-4


class Site(Record):
    """A place from which services can be delivered."""

    id: Id
    """Unique among the sites."""
    setup_cost: Amount
    """Paid once if the site is opened in advance."""
    recourse_cost: Amount
    """Paid in each scenario in which the site is activated."""
    in_advance: Flag | None = None
    """True: must be opened in advance. False: may not be, but can still be activated. Null: the plan decides."""
    closed: Flag = False
    """If true the site is never used, not even in a scenario."""
    capacity: Amount | None = None
    """The most that the sizes of its services may add up to, normally and in every scenario. Null: no limit."""
    activation_time: Amount = 0
    """The time to bring the site up if it was not opened in advance, in the unit of `recovery_time`."""
    switch_time: Amount = 0
    """The time to move a service here once the site is up."""


class Service(Record):
    """A service that must keep running."""

    id: Id
    """Unique among the services."""
    sites: list[Id]
    """The sites that can deliver it, the preferred one first."""
    current: Id | None = None
    """The one of its sites that delivers it today. It stays the normal site if it is opened, at no extra cost."""
    size: Amount = 1
    """How much of a site's capacity it takes."""
    recovery_time: Amount | None = None
    """The longest that a move may take. It rules out slower sites in a scenario. Null: any site will do."""
    loss: Amount | None = None
    """Paid in each scenario in which it is stranded. Null: it is saved whatever that costs."""


class Scenario(Record):
    """The loss of some sites."""

    id: Id
    """Unique among the scenarios."""
    probability: Share
    """The chance of this scenario. All together have at most 1."""
    down: list[Id]
    """The sites that are lost."""


class ContingencyProblem(Problem):
    """Open sites in advance and activate others in each scenario, at the least expected cost."""

    kind: Literal["contingency"]
    """The kind of problem."""
    sites: list[Site]
    """The places from which services can be delivered."""
    services: list[Service]
    """The services that must keep running."""
    scenarios: list[Scenario]
    """The losses to plan for. Without any, the problem is a weighted set cover."""
    keep_current: Flag = False
    """If true, each service with `current` keeps that as its normal site."""
    standbys: Flag = True
    """If false, a site is opened only as some service's normal site, or because `in_advance` says so."""
    max_scenario_cost: Amount | None = None
    """The most that any one scenario may cost in recourse and losses."""

    @property
    def plain(self) -> bool:
        """Whether this is the paper's problem, which a choice of sites alone settles."""
        timed = any(site.activation_time or site.switch_time for site in self.sites)
        return (
            self.standbys
            and not self.keep_current
            and self.max_scenario_cost is None
            and not any(site.closed or site.capacity is not None for site in self.sites)
            and all(s.loss is None and (s.recovery_time is None or not timed) for s in self.services)
        )

    def check(self) -> None:
        SCENARIO_CELLS.check(len(self.scenarios) * (len(self.sites) + len(self.services)), ("scenarios",))
        sites = set(unique_ids(self.sites, ("sites",)))
        unique_ids(self.services, ("services",))
        unique_ids(self.scenarios, ("scenarios",))
        for position, site in enumerate(self.sites):
            if site.closed and site.in_advance:
                raise ProblemError("a closed site cannot be opened in advance", ("sites", position, "in_advance"))
        for position, service in enumerate(self.services):
            if len(sites.intersection(service.sites)) < len(service.sites):  # Most of a large problem is these lists.
                require_all_known(service.sites, sites, "site", ("services", position, "sites"))
            if service.current is not None and service.current not in service.sites:
                path = ("services", position, "current")
                require_known(service.current, sites, "site", path)
                raise ProblemError(f"the site {service.current!r} is not one of this service's sites", path)
        for position, scenario in enumerate(self.scenarios):
            require_all_known(scenario.down, sites, "site", ("scenarios", position, "down"))
        total = math.fsum(scenario.probability for scenario in self.scenarios)
        if total > 1 + _ROUNDING:
            raise ProblemError(
                f"the sum of each scenario's probability should be at most 1, not {total:g}", "scenarios"
            )
