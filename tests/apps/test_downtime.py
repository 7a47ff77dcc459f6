"""Downtime as people enter it, and as it is learned."""

import numpy as np
import pytest
from scipy import stats

from changes import timing
from changes.downtime import Experience, as_entered, longest_of
from changes.models import Change, WorkType
from tests.apps.making import at, change

NOON = at("2027-02-02T12:00")


def mean(chances):
    assert sum(chance for _, chance in chances) == pytest.approx(1)
    return sum(minutes * chance for minutes, chance in chances)


def test_none_fixed_and_a_chance_of_failure():
    assert as_entered(Change(downtime_minutes=0)) == [(0, 1)]
    assert as_entered(Change(downtime_minutes=30)) == [(30, 1)]
    assert as_entered(Change(downtime_minutes=0, failure_percent=25, rollback_minutes=40)) == [(0, 0.75), (40, 0.25)]


@pytest.mark.parametrize(
    ("best", "likely", "worst"), [(10, 20, 90), (0, 0, 30), (5, 60, 60), (None, 20, 50), (10, 20, None)]
)
def test_best_likely_and_worst_are_a_triangular_distribution(best, likely, worst):
    chances = as_entered(Change(best_minutes=best, downtime_minutes=likely, worst_minutes=worst))
    low, high = likely if best is None else best, worst or likely
    triangle = stats.triang((likely - low) / (high - low), low, high - low)
    minutes, weights = np.array(chances).T
    assert mean(chances) == pytest.approx(triangle.mean())
    assert minutes[np.searchsorted(weights.cumsum(), 0.95)] == pytest.approx(triangle.ppf(0.95), rel=0.005)
    for slack in (15, 40):
        assert weights @ np.maximum(0, minutes - slack) == pytest.approx(
            triangle.expect(lambda x, s=slack: max(0, x - s)), abs=0.15
        )


def test_a_bundle_is_down_as_long_as_its_longest_outage():
    assert longest_of([[(10, 0.5), (40, 0.5)], [(0, 0.2), (30, 0.8)]]) == [
        (10, 0.1),
        (30, pytest.approx(0.4)),
        (40, 0.5),
    ]


def finished(item, planned, actual, **fields):
    done = {"status": "done", "finished_at": at("2027-01-01T00:00"), "duration_minutes": 600}
    return change(item, downtime_minutes=planned, actual_downtime_minutes=actual, **done | fields)


@pytest.mark.django_db
def test_changes_of_one_type_of_work_that_took_twice_as_long_raise_the_price(shop):
    patching, other = (WorkType.objects.create(name=name) for name in ("Patch", "Other"))
    for planned in (10, 10, 20, 30, 30):
        finished(shop.web1, planned, 2 * planned, work_type=patching)
    (
        finished(shop.web1, 10, 500, work_type=other),
        finished(shop.web1, 10, 500),
        finished(shop.web1, 10, None, work_type=patching),
    )
    price = timing.price_of(change(shop.db, work_type=patching, requested_start=NOON))
    assert (price.downtime, price.learned_from, price.cost) == ([[60, 0.5], [120, 0.5]], 5, pytest.approx(300))
    assert 400 < price.p95 < 460
    assert timing.price_of(
        change(shop.db, work_type=patching, requested_start=NOON, learn_downtime=False)
    ).cost == pytest.approx(200)


@pytest.mark.django_db
def test_without_a_type_of_work_it_learns_from_its_type_of_change(shop):
    finished(shop.web1, 10, 70), finished(shop.web1, 10, 500, type="emergency")
    assert mean(Experience().downtime(change(shop.db, downtime_minutes=10)).chances) == pytest.approx(20)


@pytest.mark.django_db
def test_outages_that_nobody_planned_are_expected_of_work_without_downtime(shop):
    finished(shop.web1, 0, 30), finished(shop.web1, 0, 0), finished(shop.web1, 20, 90)
    assert Experience().downtime(change(shop.db, downtime_minutes=0)).chances == [
        (0, pytest.approx(6 / 7)),
        (30, pytest.approx(1 / 7)),
    ]


@pytest.mark.django_db
def test_many_outcomes_are_merged_without_moving_the_mean(shop):
    for actual in range(50):
        finished(shop.web1, 60, 3 * actual)
    chances = Experience().downtime(change(shop.db)).chances
    assert len(chances) < 30
    assert (mean(chances), chances[0]) == (pytest.approx((5 * 60 + 3 * 1225) / 55), (0, pytest.approx(1 / 55)))
