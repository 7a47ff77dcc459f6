"""What the published comparisons rest on."""

import numpy as np
import pytest

import slackwater
from benchmarks.changes_demand import DAY, Series
from benchmarks.changes_peers import PEERS, PlainModel
from benchmarks.changes_problems import generated
from tests.library.scheduling.brute_force import Judge
from tests.shared_material import load_referee


@pytest.mark.parametrize("peer", PEERS)
def test_a_peer_keeps_the_same_rules_and_finds_the_same_optimum(peer):
    load_referee()
    case = generated(8, days=2, seed=2)
    for position, own in enumerate(case["changes"]):
        own.update(items=[case["items"][24]["pools"][0]["of"][position % 2]], team="team0")
    result = PEERS[peer](PlainModel(case), 600)
    assert result.proven
    assert Judge(case).is_valid(result.starts)
    cost = load_referee().judge(case, {"starts": result.starts})
    assert cost == pytest.approx(slackwater.solve(case)["objective"])


@pytest.mark.parametrize("grain", [1, 2])
def test_a_forecast_sees_nothing_of_the_future(grain):
    arrivals, now = np.random.default_rng(0).poisson(50, 24 * DAY).astype(float), 22 * DAY + 1
    altered = np.where(np.arange(len(arrivals)) < now, arrivals, 1000.0)
    assert Series(arrivals, grain=grain).expected(now).tolist() == Series(altered, grain=grain).expected(now).tolist()
