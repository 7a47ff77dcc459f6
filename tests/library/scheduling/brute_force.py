"""The rules of a schedule, slot by slot, and the cheapest of all schedules. Shares nothing with the solver."""

import functools
import itertools
import random

from hypothesis import strategies as st

from tests.library.impact import instances
from tests.library.impact.examples import branching_problem, small_problem


def staffed_problem(seed):
    """A small problem in which some changes name people, one of whom is called like an item.

    One in four has branches, running instances and move costs.
    """
    case, draw = (small_problem if seed % 4 else branching_problem)(seed, "changes"), random.Random(seed)
    for change in case["changes"]:
        change["holds"] = draw.choices(["ann", "bo", "host0"], k=draw.choice([0, 0, 0, 1, 2]))
    return case


def staffed_problems():
    return st.integers(0, 2**32).map(staffed_problem)


class Judge:
    def __init__(self, problem):
        self.problem = problem
        self.changes = {change["id"]: change for change in problem["changes"]}
        self.plain = [key for key, change in self.changes.items() if "replaces" not in change]
        self.cost = functools.cache(lambda key, start: instances.cost(problem, self.changes[key], start))
        self.can_overlap = functools.cache(self._can_overlap)

    def price(self, starts):
        assert self.is_valid(starts), starts
        return sum(self.cost(key, start) for key, start in starts.items())

    def is_valid(self, starts):
        horizon = range(self.problem["horizon"])
        return (
            self._carries_all_once(starts)
            and all(start in horizon and instances.may_start(self.changes[key], start) for key, start in starts.items())
            and self._in_order(starts)
            and all(self.can_overlap(self._running(starts, slot)) for slot in horizon)
        )

    def optimum(self):
        """None if no schedule is valid."""
        schedules = []
        for size in range(len(self.plain) + 1):
            for keys in filter(self._carries_all_once, itertools.combinations(self.changes, size)):
                choices = [
                    [start for start in range(self.problem["horizon"]) if instances.may_start(self.changes[key], start)]
                    for key in keys
                ]
                schedules += [dict(zip(keys, starts, strict=True)) for starts in itertools.product(*choices)]
        schedules.sort(key=lambda starts: sum(itertools.starmap(self.cost, starts.items())))
        return next((self.price(starts) for starts in schedules if self.is_valid(starts)), None)

    def _members(self, key):
        return self.changes[key].get("replaces", [key])

    def _carries_all_once(self, keys):
        pinned = {key for key, change in self.changes.items() if "pinned" in change}
        return pinned <= set(keys) and sorted(m for key in keys for m in self._members(key)) == sorted(self.plain)

    def _in_order(self, starts):
        for earlier, later in itertools.permutations(starts, 2):
            for rule in (rule for key in {later, *self._members(later)} for rule in self.changes[key].get("after", [])):
                wait = 1 if rule.get("wait_for") == "start" else self.changes[earlier]["duration"]
                if rule["change"] in self._members(earlier) and starts[later] - starts[earlier] < wait:
                    return False
        return True

    def _running(self, starts, slot):
        return frozenset(key for key, start in starts.items() if 0 <= slot - start < self.changes[key]["duration"])

    def _can_overlap(self, keys):
        running = [self.changes[key] for key in keys]
        held = [item for change in running for item in change["items"]]
        people = [person for change in running for person in set(change.get("holds", []))]
        teams = [change.get("team") for change in running]
        apart = set().union(*(instances.down(self.problem, own) for own in [[], *(c["items"] for c in running)]))
        return (
            len(held) == len(set(held))
            and len(people) == len(set(people))
            and all(teams.count(team["id"]) <= team["capacity"] for team in self.problem.get("teams", []))
            and instances.down(self.problem, held) == apart
        )
