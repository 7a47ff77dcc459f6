"""Which services must run before which: as entered, and as the CMDB implies."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from continuity.models import Service
from continuity.wiring import Wiring


class Dependencies:
    """Between the ids of services."""

    def __init__(self) -> None:
        self.entered: dict[int, set[int]] = defaultdict(set)
        for service, first in Service.depends_on.through.objects.values_list("from_service", "to_service"):
            self.entered[service].add(first)
        self._items: dict[int, set[int]] = defaultdict(set)
        self._services_of: dict[int, set[int]] = defaultdict(set)
        for service, item in Service.items.through.objects.values_list("service", "item"):
            self._items[service].add(item)
            self._services_of[item].add(service)
        self._wiring = Wiring(below=set(self._services_of))
        self._implied: dict[int, set[int]] = {}
        self._all: dict[int, set[int]] = {}

    def implied(self, service: int) -> set[int]:
        """The services with an item that this one's items rely on. An item that both have orders neither."""
        if service not in self._implied:
            own = self._items[service]
            relied_on = _reached(own, self._wiring.relied_on_by) - own
            self._implied[service] = {other for item in relied_on for other in self._services_of.get(item, ())}
        return self._implied[service]

    def all_of(self, service: int) -> set[int]:
        if service not in self._all:
            self._all[service] = _reached([service], lambda key: self.entered[key] | self.implied(key)) - {service}
        return self._all[service]

    def order_among(self, services: set[int]) -> dict[int, set[int]]:
        """For each of these, the nearest of them that come first. Within a loop only what was entered counts."""
        firsts = {}
        for service in services:
            entered = _reached([service], self.entered.__getitem__)
            firsts[service] = {
                other
                for other in self.all_of(service) & services
                if service not in self.all_of(other)
                or (other in entered and service not in _reached([other], self.entered.__getitem__))
            }
        return {service: before.difference(*(firsts[other] for other in before)) for service, before in firsts.items()}


def _reached(starts: Iterable[int], following: Callable[[int], Iterable[int]]) -> set[int]:
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        fresh = set(following(frontier.pop())) - reached
        reached |= fresh
        frontier += fresh
    return reached
