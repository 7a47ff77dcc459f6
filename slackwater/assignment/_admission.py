"""Which tickets get a place when caps or working hours leave too few.

This is settled before a method starts, so that none can gain by leaving a ticket out. Tickets of one category take
the same room, so only their number for each skill matters: its quota.
"""

from typing import NamedTuple

import numpy as np

from .._jit import inner, kernel
from ._board import new_board, read_queues
from ._desk import NONE, Desk, Queues
from ._hours import clock_at
from ._prices import breach_weights

# Against a ticket that can still be in time, the weight of one that will be late whatever is done.
_LOST = 0.1


class _Seating(NamedTuple):
    skills: np.ndarray
    first_skill: np.ndarray
    by_agent: np.ndarray  # the numbers of the skills, grouped by agent
    first_of_agent: np.ndarray
    hours: np.ndarray  # what each agent has beside the tickets that they keep
    room: np.ndarray  # the hours and places that each agent has left
    quota: np.ndarray


def admit(desk: Desk) -> Desk:
    """The desk with the tickets that get a place. Each in its turn does if those before it can make room."""
    if not desk.is_limited or not desk.rows:
        return desk
    by_agent = np.argsort(desk.skills["agent"], kind="stable")
    first_of_agent = np.searchsorted(desk.skills["agent"][by_agent], np.arange(len(desk.agents) + 1))
    room, quota = desk.room_beside_kept(), np.zeros(len(desk.skills), dtype=np.int64)
    seating = _Seating(desk.skills, desk.first_skill, by_agent, first_of_agent, room["hours"].copy(), room, quota)
    claims = by_cost_of_delay(desk)
    return desk.without(claims[~_seat_all(seating, desk.tickets["category"][claims])], quota)


def by_cost_of_delay(desk: Desk) -> np.ndarray:
    """The tickets that nobody keeps, those first whose breach costs most for each working hour that is left."""
    free = np.flatnonzero(desk.tickets["kept"] == NONE)
    tickets = desk.tickets[free]
    hours, can_be_in_time = _hours_left(tickets, desk.skills, desk.first_skill, desk.agents, desk.spans)
    targets = np.array([desk.rows[t].due - desk.rows[t].arrived for t in free.tolist()])
    longest = np.array([category.max_time for category in desk.problem.categories])[tickets["category"]]
    hours = np.where(can_be_in_time, hours, np.maximum(targets, longest) / _LOST)
    cost = breach_weights(desk)[tickets["sla"]] / np.maximum(hours, 1e-9)
    cost[~can_be_in_time & (tickets["overtakes"] == 0)] = np.inf
    # To six digits, so that arrival and not rounding decides between equal costs.
    cost = np.array([float(f"{each:.6g}") for each in cost.tolist()])
    claims: np.ndarray = free[np.lexsort((tickets["arrival"], -cost))]
    return claims


def top_up(desk: Desk, queues: Queues) -> tuple[Desk, Queues] | None:
    """Add waitlisted tickets for which these queues happen to leave the hours. None if there are none."""
    if not len(desk.waitlist):
        return None
    skills = desk.skills_in(queues)
    room, refused, added = desk.room_beside(skills), set(), {}
    for ticket, category in zip(desk.waitlist.tolist(), desk.waitlisted_categories(), strict=True):
        if category in refused:
            continue
        options = _with_time(desk, room, category)
        options = options[room["places"][desk.skills["agent"][options]] > 0]
        if len(options):
            added[ticket] = skill = options[desk.skills["effort"][options].argmin()]
            room["hours"][desk.skills["agent"][skill]] -= desk.skills["effort"][skill]
            room["places"][desk.skills["agent"][skill]] -= 1
        else:
            refused.add(category)
    if not added:
        return None
    fuller = desk.also(list(added))
    keys = np.arange(len(fuller.rows), dtype=float)
    for queue in queues:
        keys[queue] = np.arange(len(queue))
    return fuller, read_queues(new_board(fuller, np.append(skills, list(added.values())), keys))


def reasons(desk: Desk, queues: Queues) -> dict[str, str]:
    """Why each ticket that is in no queue is not, in the order of the problem."""
    found = {}
    if len(desk.waitlist):
        room = desk.room_beside(desk.skills_in(queues))
        for category in set(desk.waitlisted_categories()):
            found[desk.problem.categories[category].id] = "full" if len(_with_time(desk, room, category)) else "away"
    queued = {row.id for row in desk.rows}
    return {row.id: found.get(row.category, "skill") for row in desk.problem.tickets if row.id not in queued}


def _with_time(desk: Desk, room: np.ndarray, category: int) -> np.ndarray:
    """The skills in a category whose agents have the hours for one more ticket."""
    options = np.arange(*desk.first_skill[category : category + 2])
    fitting: np.ndarray = options[desk.skills["effort"][options] <= room["hours"][desk.skills["agent"][options]]]
    return fitting


@kernel
def _hours_left(
    tickets: np.ndarray, skills: np.ndarray, first_skill: np.ndarray, agents: np.ndarray, spans: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """For each ticket: the most hours that a skilled agent works before it is due, and whether one could be in time."""
    hours, can_be_in_time = np.zeros(len(tickets)), np.zeros(len(tickets), dtype=np.bool_)
    for number in range(len(tickets)):
        category = tickets[number]["category"]
        for skill in range(first_skill[category], first_skill[category + 1]):
            agent = agents[skills[skill]["agent"]]
            clock = clock_at(spans, agent, tickets[number]["due"])
            if agent["places"] > 0 and agent["busy"] + skills[skill]["effort"] <= clock:
                hours[number], can_be_in_time[number] = max(hours[number], clock), True
    return hours, can_be_in_time


@kernel
def _seat_all(seating: _Seating, categories: np.ndarray) -> np.ndarray:
    """Whether each ticket in turn, given by its category, finds a place."""
    seated = np.zeros(len(categories), dtype=np.bool_)
    refused = np.zeros(len(seating.first_skill), dtype=np.bool_)
    stuck = np.zeros(len(seating.first_skill), dtype=np.bool_)
    for turn in range(len(categories)):
        category = categories[turn]
        if not refused[category]:
            seated[turn] = _seat(seating, category) or _seat_by_ousting(seating, category, stuck)
            refused[category] = not seated[turn]
    return seated


@kernel
def _seat_by_ousting(seating: _Seating, category: int, stuck: np.ndarray) -> bool:
    """Seat a long ticket in the place of several short ones. `stuck` marks categories that found no other seat."""
    stuck[category] = True
    for skill in range(seating.first_skill[category], seating.first_skill[category + 1]):
        agent = seating.skills[skill]["agent"]
        if seating.skills[skill]["effort"] > seating.hours[agent]:
            continue
        room = seating.room[agent]
        _book(seating, skill, 1)
        for position in range(seating.first_of_agent[agent], seating.first_of_agent[agent + 1]):
            other = seating.by_agent[position]
            ousted = seating.skills[other]["category"]
            while room["hours"] < 0 and seating.quota[other] > 0 and not stuck[ousted]:
                _book(seating, other, -1)
                if not _seat(seating, ousted):
                    _book(seating, other, 1)
                    stuck[ousted] = True
        if room["hours"] >= 0 and room["places"] >= 0:
            return True
        _book(seating, skill, -1)
    return False


@kernel
def _seat(seating: _Seating, category: int) -> bool:
    """Seat one ticket along the shortest chain in which each takes the place of the next, and the last a free one."""
    skills, count = seating.skills, len(seating.first_skill)
    # For each category reached: the skill that gives up one of its tickets, and the skill that gains one instead.
    gives, gains = np.full(count, NONE), np.full(count, NONE)
    reached, asked = np.full(count, category), np.zeros(len(seating.room), dtype=np.bool_)
    done, found = 0, 1
    while done < found:
        moving, done = reached[done], done + 1
        free = _quickest_with_room(seating, moving, asked)
        if free != NONE:
            _book(seating, free, 1)
            while moving != category:
                _book(seating, gives[moving], -1)
                _book(seating, gains[moving], 1)
                moving = skills[gains[moving]]["category"]
            return True
        for skill in range(seating.first_skill[moving], seating.first_skill[moving + 1]):
            agent = skills[skill]["agent"]
            if asked[agent]:
                continue
            asked[agent], lacking = True, skills[skill]["effort"] - seating.room[agent]["hours"]
            for position in range(seating.first_of_agent[agent], seating.first_of_agent[agent + 1]):
                other = seating.by_agent[position]
                ousted = skills[other]["category"]
                is_new = ousted != category and gives[ousted] == NONE
                if is_new and seating.quota[other] > 0 and skills[other]["effort"] >= lacking:
                    gives[ousted], gains[ousted], reached[found] = other, skill, ousted
                    found += 1
    return False


@inner
def _quickest_with_room(seating: _Seating, category: int, asked: np.ndarray) -> int:
    best, least = NONE, np.inf
    for skill in range(seating.first_skill[category], seating.first_skill[category + 1]):
        agent, effort = seating.skills[skill]["agent"], seating.skills[skill]["effort"]
        room = seating.room[agent]
        if effort < least and effort <= room["hours"] and room["places"] > 0 and not asked[agent]:
            best, least = skill, effort
    return best


@inner
def _book(seating: _Seating, skill: int, count: int) -> None:
    room = seating.room[seating.skills[skill]["agent"]]
    room["hours"] -= count * seating.skills[skill]["effort"]
    room["places"] -= count
    seating.quota[skill] += count
