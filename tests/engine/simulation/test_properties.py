from dataclasses import replace

import numpy as np
import pytest
from cases import random_case, scenario

from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.bound import lower_bound
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.planners.best.method import best
from clearway.engine.simulation import simulate, unmanaged
from clearway.engine.simulation.demand import as_planned, when_ready
from clearway.engine.simulation.guidance import Guidance
from clearway.engine.simulation.kernel import advance
from clearway.engine.simulation.layout import lay_out

SEEDS = range(24)


def varied(seed):
    """Odd seeds have a departure curve, every third has incidents, and every fourth has shelters."""
    rng, case = np.random.default_rng(seed), scenario(**random_case(seed))
    if seed % 2:
        case = replace(case, mobilisation=MobilisationCurve(np.array([0.0, 4, 12]), np.array([0.1, 0.3, 1])))
    if seed % 3 == 0:
        arcs = np.sort(rng.choice(case.network.arc_count, 4, replace=False))
        start_min = rng.uniform(0, 15, 4)
        case = replace(case, reductions=CapacityReductions(arcs, start_min, start_min + 10, rng.choice([0, 0.5], 4)))
    if seed % 4 == 0:
        room = case.shelter_capacity.copy()
        room[rng.choice(np.flatnonzero(room == 0), 2, replace=False)] = 10.5
        case = replace(case, shelter_capacity=room)
    return case


def unmetered(plan):
    count = len(plan.origin)
    at_once = {"start_min": np.zeros(count), "end_min": np.ones(count), "rate_vph": 60 * plan.route_vehicles}
    return replace(plan, route=np.arange(count), **at_once)


@pytest.mark.parametrize("seed", SEEDS)
def test_plans_hold_and_nothing_beats_the_bound(seed):
    case = varied(seed)
    plan, bound_min = best(case), lower_bound(case).minutes
    planned, rushed, free = simulate(plan), simulate(unmetered(plan)), unmanaged(case)
    assert planned.clear_min == pytest.approx(plan.clear_min, rel=0.005)
    assert planned.p90_min == pytest.approx(plan.minute_of_share(0.9), rel=0.005)
    assert free.clear_min >= bound_min - 1e-6
    assert rushed.clear_min >= bound_min * (1 - 1e-3)
    for traffic in planned, rushed, free:
        zones = traffic.zones
        assert traffic.arrived == pytest.approx(case.can_leave.sum(), abs=1e-2)
        assert zones.arrived[:, -1] == pytest.approx(zones.vehicles)
        assert (np.diff(zones.arrived) >= 0).all()
        assert (zones.arrived <= zones.departed + 1e-6).all()


@pytest.mark.parametrize("managed", [True, False])
@pytest.mark.parametrize("seed", SEEDS[:12])
def test_vehicles_are_conserved_within_jam_density(seed, managed):
    case = varied(seed)
    net = replace(case.network, jam_vpkm=case.network.jam_vpkm / 3)
    case = replace(case, network=net)
    plan = unmetered(best(case)) if managed else None
    layout = lay_out(case, as_planned(plan) if managed else when_ready(case), plan)
    guidance, (links, nodes, packets, *_) = Guidance(layout), layout.state
    for minute in np.arange(0, 40, 0.25):
        if not managed:
            guidance.update(minute)
        advance(layout.state, minute, minute + 0.25)
        on_roads = (links["entered"] - links["left"])[layout.link]
        at_home, safe = (
            packets["vehicles"] @ which for which in (np.isinf(packets["depart_min"]), packets["arrive_min"] < np.inf)
        )
        assert at_home + on_roads.sum() + safe == pytest.approx(case.can_leave.sum(), abs=1e-2)
        assert (on_roads >= -1e-9).all()
        assert (on_roads <= (net.jam_vpkm * net.length_km)[layout.arcs] + 1e-9).all()
        assert (nodes["shelter_capacity"] >= -1e-3).all()
    assert safe > 0


def test_ten_times_the_vehicles_on_ten_times_the_roads_is_the_same_work():
    small = random_case(5)
    large = small | {
        "links": [(*link[:3], 10 * link[3]) for link in small["links"]],
        "vehicles": {node: 10 * vehicles for node, vehicles in small["vehicles"].items()},
    }
    small, large = scenario(**small), scenario(**large)
    assert len(when_ready(small).vehicles) == len(when_ready(large).vehicles)
    assert unmanaged(large).clear_min == pytest.approx(unmanaged(small).clear_min, rel=0.01)
