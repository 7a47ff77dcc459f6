"""Small desks: `exact` beside brute force, and how far `heuristic` is from `exact`."""

import itertools
import random
import statistics
from collections.abc import Iterator

import slackwater

from ._common import load_referee
from .tickets_streams import Json, backlog

OBJECTIVES = ["penalty", "worst criticality", "breaches", "makespan", "worst mean expertise", "total expertise"]
_SIGNS = [1, 1, 1, 1, -1, -1]

Pairs = list[tuple[list[float], list[float]]]


def against_brute_force(desks: int) -> Iterator[list[object]]:
    problems = [small_desk(agents=3, tickets=6, seed=seed) for seed in range(desks)]
    return _compare([(brute_force(problem), _judged(problem, "exact")[1]) for problem in problems])


def heuristic_against_exact(desks: int) -> Iterator[list[object]]:
    """Only on the desks where `exact` has proof."""
    pairs = []
    for seed in range(desks):
        problem = small_desk(agents=4, tickets=14, seed=seed)
        status, best = _judged(problem, "exact")
        if status == "optimal":
            pairs.append((best, _judged(problem, "heuristic")[1]))
    return _compare(pairs)


def small_desk(agents: int, tickets: int, seed: int) -> Json:
    """Tight targets, shared skills and little allowance, so that every objective is in play."""
    problem, chance = backlog(agents, tickets, seed), random.Random(seed)
    for agent in problem["agents"]:
        agent["skills"] = {name: round(chance.uniform(0.1, 0.9), 2) for name in chance.sample(["c0", "c1", "c2"], 2)}
    covered = sorted({name for agent in problem["agents"] for name in agent["skills"]})
    for ticket in problem["tickets"]:
        ticket.update(category=chance.choice(covered), due=round(chance.uniform(1, 1.8 * tickets / agents), 2))
    for sla in problem["slas"]:
        sla["expected"] = chance.choice([0, 0, 12])
    return problem | {"starvation_limit": 2}


def brute_force(problem: Json) -> list[float]:
    """The best of all plans that the referee accepts."""
    referee, agents, tickets = load_referee(), problem["agents"], problem["tickets"]
    able = [[agent["id"] for agent in agents if ticket["category"] in agent["skills"]] for ticket in tickets]
    valid = []
    for owners in itertools.product(*able):
        shares = {a["id"]: [t["id"] for t, o in zip(tickets, owners, strict=True) if o == a["id"]] for a in agents}
        for orders in itertools.product(*map(itertools.permutations, shares.values())):
            try:
                valid.append(referee.tickets.judge(problem, {"queues": dict(zip(shares, orders, strict=True))}))
            except referee.Invalid:
                continue
    best: list[float] = min(valid, key=lambda six: [round(s * v, 9) for s, v in zip(_SIGNS, six, strict=True)])
    return best


def _judged(problem: Json, method: str) -> tuple[str, list[float]]:
    result = slackwater.solve(problem, method)
    return result["status"], load_referee().tickets.judge(problem, result)


def _compare(pairs: Pairs) -> Iterator[list[object]]:
    for rank, name in enumerate(OBJECTIVES):
        means = [f"{statistics.mean(pair[side][rank] for pair in pairs):.3f}" for side in (0, 1)]
        equal = sum(all(abs(best[k] - found[k]) < 1e-6 for k in range(rank + 1)) for best, found in pairs)
        yield [name, *means, f"{equal} of {len(pairs)}"]
