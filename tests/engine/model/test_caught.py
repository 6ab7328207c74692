"""Who meets the hazard: worked by hand, and against vehicles that are followed one by one."""

from dataclasses import replace

import numpy as np
import pytest
from cases import scenario

from clearway.engine.model.plan import Plan, Trip


def one_road(times_min, link_leads, home_lead, start_min, end_min):
    """Ten vehicles a minute leave the start of a chain of links."""
    links = [(node, node + 1, minutes, 100) for node, minutes in enumerate(times_min)]
    case = scenario(links, {0: 10 * (end_min - start_min)}, [len(links)], {0: home_lead})
    case = replace(case, network=replace(case.network, lead_min=np.array(link_leads, float)))
    return Plan.of(case, [Trip(0, np.arange(len(links)), np.array([[start_min, end_min, 600.0]]))])


def test_a_route_through_an_earlier_zone_catches_people_who_are_not_late():
    plan = one_road([2, 3], [100, 10], 100, 0, 20)
    assert plan.late.sum() == pytest.approx(0, abs=1e-6)
    assert plan.caught.sum() == pytest.approx(150)  # all who leave after minute 5
    assert plan.exposure.vehicle_min == pytest.approx(10 * (3 * 3 / 2 + 12 * 3))
    assert plan.origin_spare_min == pytest.approx([-15])


def test_people_who_stay_ahead_of_the_hazard_are_not_caught():
    plan = one_road([2, 30], [22, np.inf], 22, 0, 20)
    assert plan.late.sum() == pytest.approx(200)
    assert plan.caught.sum() == 0
    assert plan.exposure.vehicle_min == 0


@pytest.mark.parametrize("seed", range(30))
def test_the_counts_are_those_of_vehicles_followed_one_by_one(seed):
    rng = np.random.default_rng(seed)
    times_min = rng.integers(1, 8, 4)
    leads = np.where(rng.random(4) < 0.3, np.inf, rng.uniform(0, 60, 4))
    home_lead = rng.uniform(0, 50)
    plan = one_road(times_min, leads, home_lead, 5, 35)

    clock = 5 + (np.arange(30_000) + 0.5) / 1000  # a hundredth of a vehicle each
    exposed = (clock - home_lead).clip(min=0)
    for minutes, lead in zip(times_min, leads, strict=True):
        exposed += (clock + minutes - np.maximum(clock, lead)).clip(min=0)
        clock += minutes
    assert plan.caught.sum() == pytest.approx((exposed > 0).sum() / 100, abs=0.02)
    assert plan.exposure.vehicle_min == pytest.approx(exposed.sum() / 100, abs=0.02)
