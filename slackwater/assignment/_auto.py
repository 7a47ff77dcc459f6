"""`auto`: the queues with the least expected penalty over the whole period."""

import numpy as np
from scipy.special import ndtr

from .._kind import Budget, Outcome
from ._anneal import GIVEN_UP, Choice, anneal
from ._board import Board, Rates, breach_numbers, new_board, read_queues, settle
from ._desk import NONE, Desk
from ._example import example
from ._greedy import by_due_time
from ._plans import Plan, method

P = dict(base=0.05, floor=0.0, own=0.5, seen=0.3, sd=1.0, sdv=0.3, effort=0.3, expertise=0.05, waiting=0.003, tardiness=0.003,
         margin=1.0, growth=0.3, risk=0.3, crowding=0.0, horizon=10.0, wall=0.0, wall_horizon=5.0, t0=0.1, t1=0.003,
         wfree=40000, wkept=3000, cap=30e6, share=10.0)


@method
def auto(desk: Desk, budget: Budget) -> Outcome:
    return Plan(desk, read_queues(search(desk, budget))).outcome()


def compile_kernels() -> None:
    auto(example(), Budget(seed=0))


def start(desk, order, skills):
    clock = desk.busy.tolist()
    agents, efforts = desk.skills["agent"][skills].tolist(), desk.skills["effort"][skills].tolist()
    keys = desk.tickets["due"].copy()
    due = keys.tolist()
    late = []
    for t in order.tolist():
        clock[agents[t]] += efforts[t]
        if clock[agents[t]] > due[t]:
            late.append(t)
    keys[late] = GIVEN_UP + desk.tickets["arrival"][late]
    return keys


def search(desk: Desk, budget: Budget) -> Board:
    slas = desk.problem.slas
    pen, exp, allowed, closed, breached = (np.array([getattr(s, f) for s in slas], dtype=float) for f in ("penalty", "expected", "allowed_percent", "closed", "breached"))
    allowed /= 100
    waiting = np.array(desk.waiting)
    unit = np.average(pen, weights=waiting + exp)
    skills = by_due_time(desk, 1.1).tickets["skill"]
    hour = desk.skills["effort"][skills].mean()
    free = np.flatnonzero(desk.tickets["kept"] == NONE)
    boards = []
    for order in (np.argsort(desk.tickets["kept"] == NONE, kind="stable"), np.argsort(desk.tickets["due"], kind="stable")):
        boards.append(new_board(desk, skills, start(desk, order, skills)))
        settle(boards[-1])
    late = min(b.accounts["breaches"].sum() for b in boards)
    seen = (breached.sum() + late) / (closed.sum() + waiting.sum() + 20)
    mean = exp * (P["own"] * allowed + P["seen"] * seen + P["floor"])
    sd = np.sqrt(P["sd"] ** 2 * mean + (P["sdv"] * mean) ** 2) + 1e-9
    s, k = breach_numbers(desk)
    prices = pen[s] / unit * ndtr((k - 0.5 + mean[s] - np.array(desk.spare)[s]) / sd[s]) + P["base"]
    rates = Rates(P["effort"] / hour, P["expertise"], P["waiting"] / hour, P["tardiness"] / hour, P["margin"] * hour, P["growth"], P["crowding"], P["horizon"] * hour, P["wall"], P["wall_horizon"] * hour)
    board = min((b._replace(prices=prices, rates=rates) for b in boards), key=settle)
    acc = board.accounts[board.tickets["sla"]]
    count = np.bincount(s)[board.tickets["sla"]]
    board.tickets["stake"] = P["risk"] * prices[acc["first_price"] + np.minimum(acc["breaches"], count - 1)]
    settle(board)
    n = len(skills)
    work = min(P["cap"], P["wfree"] * len(free) + P["wkept"] * (n - len(free)))
    choice = Choice(free, 0.85 * P["share"] * len(free) / (P["share"] * len(free) + n - len(free)))
    board.tally["random"], board.tally["work"] = budget.seed, 0
    for i, t in enumerate(np.geomspace(P["t0"], P["t1"], 20)):
        if budget.expired():
            break
        anneal(board, choice, t, int(work * (i + 1) / 20))
    return board
