"""Sizes past which pricing is refused."""

from .._limits import Limit

ROUTE_STATES = Limit("SLACKWATER_MAX_ROUTE_STATES", 5_000_000, "different timings of one process's routes")
RUNNING_STARTS = Limit("SLACKWATER_MAX_RUNNING_STARTS", 100_000_000, "running instances × calls × starts × downtimes")
EVENTS = Limit("SLACKWATER_MAX_SIMULATED_EVENTS", 100_000_000, "simulated events")
DRAWS = Limit("SLACKWATER_MAX_ROUTE_DRAWS", 100_000, "draws for a route that lasts as long as a running instance has")
