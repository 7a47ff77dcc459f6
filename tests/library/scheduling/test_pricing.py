import random

import pytest

import slackwater
from tests.library.impact.examples import change, problem, process


@pytest.mark.parametrize("seed", range(40))
def test_a_start_costs_what_its_impact_says_however_long_the_outage(seed):
    draw = random.Random(seed)
    items = [{"id": key, "duration": draw.choice([0, 0.3, 1, 2.5, 60])} for key in "abc"]
    processes = [
        process(
            f"p{n}",
            draw.choices("abc", k=5),
            [draw.uniform(0, 9) for _ in range(draw.choice([1, 12, 400]))],
            queuing=draw.random() < 0.5,
            max_duration=draw.choice([0, 4.2, 130, 10**15]),
        )
        for n in range(3)
    ]
    downtime = [(0, 0.2), (draw.uniform(0, 4), 0.5), (draw.choice([3, 190.5, 255, 256, 257, 10**9]), 0.3)]
    start = draw.randrange(12)
    case = problem([change("patch", draw.sample("abc", 2), 1, downtime, pinned=start)], items, processes, horizon=12)
    costs = slackwater.solve({**case, "kind": "impact"})["changes"]["patch"]["costs"]
    assert slackwater.solve(case)["objective"] == pytest.approx(costs[start], rel=1e-12)


def test_calls_beyond_the_range_of_whole_numbers_are_priced():
    items = [{"id": "slow", "duration": 10**15}, {"id": "db"}]
    processes = [process("batch", ["slow"] * 10_000 + ["db"], demand=[0])]
    assert slackwater.solve(problem([change("patch", ["db"])], items, processes))["objective"] == 0
