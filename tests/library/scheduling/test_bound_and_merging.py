"""On problems whose orders and bundles are too tangled for a forest."""

import itertools
import random

import numpy as np
import pytest

from slackwater._kind import Budget
from slackwater.scheduling._building import build
from slackwater.scheduling._merging import merged
from slackwater.scheduling._problem import ChangesProblem
from slackwater.scheduling._relaxation import Relaxation
from tests.library.impact.examples import change, problem
from tests.library.scheduling.brute_force import Judge

UNTIMED = Budget(0)
HOSTS = ["a", "b", "c"]
ESTATE = [{"id": "shop", "pools": [{"of": HOSTS, "at_least": 2}]}, *({"id": key} for key in HOSTS)]


def tangled(seed):
    """The judge, the model with arbitrary costs, and all valid plans."""
    draw = random.Random(seed)

    def drawn(key, **fields):
        return change(key, draw.sample([*HOSTS, "shop"], draw.randint(0, 1)), draw.choice([0, 1, 1, 2]), **fields)

    plain = [f"c{n}" for n in range(4)]
    changes = [
        drawn(key, after=[{"change": first} for first in plain[:n] if draw.random() < 0.5])
        for n, key in enumerate(plain)
    ]
    changes += [drawn(f"b{n}", replaces=draw.sample(plain, draw.randint(2, 3))) for n in range(3)]
    case = problem(changes, ESTATE, horizon=4)
    judge, model = Judge(case), build(ChangesProblem.parse(case), UNTIMED)
    model.cost[:] = np.random.default_rng(seed).random(model.cost.shape) * [[len(own)] for own in model.carries]
    schedules = (
        dict(zip(keys, starts, strict=True))
        for size in range(5)
        for keys in itertools.combinations(model.ids, size)
        if sorted(task for key in keys for task in model.carries[model.option_at[key]]) == [0, 1, 2, 3]
        for starts in itertools.product(range(4), repeat=size)
    )
    return (
        judge,
        model,
        [np.array([own.get(key, -1) for key in model.ids]) for own in filter(judge.is_valid, schedules)],
    )


@pytest.fixture(scope="module")
def cases():
    return [case for case in map(tangled, range(60)) if case[2]]


def test_the_bound_holds_for_every_plan_and_mostly_reaches_the_best(cases):
    reached = {True: 0, False: 0}
    for (_, model, plans), resources_only in itertools.product(cases, reached):
        optimum, relaxation = min(map(model.price, plans)), Relaxation(model, resources_only=resources_only)
        relaxation.ascend(optimum + 0.1, 300, UNTIMED)
        bound = relaxation.bound()
        for plan in plans:
            regret = max(bound.regrets[option][start] for option, start in enumerate(plan) if start >= 0)
            assert bound.value + regret <= model.price(plan) + 1e-9
        reached[resources_only] += bound.value > 0.99 * optimum
    assert reached[False] > max(0.7 * len(cases), reached[True] + 5)


def test_two_plans_merge_into_a_valid_one_that_often_beats_both(cases):
    draw, better = random.Random(0), 0
    for judge, model, plans in cases:
        for one, other in (draw.choices(plans, k=2) for _ in range(15)):
            plan, cheaper = merged(model, one, other), min(model.price(one), model.price(other))
            assert judge.is_valid(
                {key: start for key, start in zip(model.ids, plan.tolist(), strict=True) if start >= 0}
            )
            assert model.price(plan) <= cheaper + 1e-12
            better += model.price(plan) < cheaper - 1e-9
    assert better > 10
