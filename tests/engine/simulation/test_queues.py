"""Links of `scenario` are driven at 60 km/h, and hold five minutes of their capacity for each minute of driving."""

from dataclasses import replace

import numpy as np
import pytest
from cases import scenario

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.simulation import simulate, unmanaged
from clearway.engine.simulation.demand import as_planned, when_ready


def cutback(arc, start_min, end_min, factor):
    return CapacityReductions(np.array([arc]), *(np.array([value], float) for value in (start_min, end_min, factor)))


def test_a_queue_spills_back_at_the_speed_of_its_shock(by_hand):
    case = scenario([(0, 1, 2, 20), (1, 2, 1, 10)], {0: 600}, [2])
    traffic = simulate(by_hand(case, (0, [0, 1], 0, 30, 600)))
    # The shock leaves the bottleneck at minute 2 and takes 8 to reach the origin, which is then held to 10 a minute.
    departed = np.interp([10, 20], traffic.zones.minute, traffic.zones.departed[0])
    assert departed == pytest.approx([200, 300], abs=1)
    assert traffic.clear_min == pytest.approx(63, abs=0.02)
    roads = traffic.roads
    period = np.searchsorted(roads.edges_min, 20)
    assert roads.fill[period] == pytest.approx([0.6, 0.2], abs=0.005)
    assert roads.speed_kmh[period] == pytest.approx([10, 60], abs=0.1)
    assert roads.queue_veh[period] == pytest.approx([100, 0], abs=0.5)


def test_queued_approaches_merge_in_proportion_to_capacity(by_hand):
    case = scenario([(0, 2, 1, 30), (1, 2, 1, 10), (2, 3, 1, 20)], {0: 300, 1: 300}, [3])
    traffic = simulate(by_hand(case, (0, [0, 2], 0, 1, 300), (1, [1, 2], 0, 1, 300)))
    assert traffic.origin_clear_min == pytest.approx([2 + 300 / 15, 2 + 20 + 200 / 10], rel=0.005)


def test_a_blocked_turn_holds_its_own_approach_and_no_other(by_hand):
    case = scenario([(0, 2, 1, 20), (1, 2, 1, 20), (2, 3, 1, 2), (2, 4, 1, 40)], {0: 200, 1: 200}, [3, 4])
    plan = by_hand(case, (0, [0, 2], 0, 10, 100), (0, [0, 3], 0, 10, 100), (1, [1, 3], 0, 10, 200))
    traffic = simulate(plan)
    assert traffic.origin_clear_min == pytest.approx([52, 12], abs=0.1)
    assert simulate(plan, until_min=27).arrived == pytest.approx(200 + 25 * 4, abs=1)


def test_a_ring_of_queues_is_gridlock(by_hand):
    ring = [(node, (node + 1) % 4, 0.2, 20) for node in range(4)]
    case = scenario(ring + [(node, 4, 1, 20) for node in range(4)], dict.fromkeys(range(4), 200), [4])
    paths = [[node, (node + 1) % 4, (node + 2) % 4, 4 + (node + 3) % 4] for node in range(4)]
    traffic = simulate(by_hand(case, *[(node, paths[node], 0, 5, 200) for node in range(4)]))
    assert traffic.gridlock
    assert (traffic.clear_min, traffic.p90_min, traffic.stuck_closed, traffic.stuck_full) == (None, None, 0, 0)
    assert traffic.stuck + traffic.arrived == pytest.approx(800)
    assert traffic.departed - traffic.arrived == pytest.approx(4 * 20, abs=1)

    metered = simulate(by_hand(case, *[(node, paths[node], 0, 30, 200) for node in range(4)]))
    assert not metered.gridlock
    assert metered.clear_min == pytest.approx(31.6, abs=0.1)


@pytest.mark.parametrize("minutes", [0, 1e-4, 0.01])
def test_short_links_keep_their_capacity(by_hand, minutes):
    case = scenario([(node, node + 1, minutes, 30) for node in range(40)], {0: 900}, [40])
    for traffic in simulate(by_hand(case, (0, range(40), 0, 1, 900))), unmanaged(case):
        assert traffic.clear_min == pytest.approx(30 + 40 * minutes, abs=0.01)


def test_a_full_ring_of_links_with_no_length_does_not_lock(by_hand):
    ring = [(node, (node + 1) % 4, 0, 20) for node in range(4)]
    case = scenario(ring + [(node, 4, 1, 20) for node in range(4)], dict.fromkeys(range(4), 300), [4])
    plan = by_hand(case, *[(node, [node, (node + 1) % 4, 4 + (node + 2) % 4], 0, 30, 300) for node in range(4)])
    assert simulate(plan).clear_min == pytest.approx(31, abs=0.1)


def test_a_jam_density_too_low_for_the_capacity(by_hand):
    case = scenario([(0, 1, 2, 30), (1, 2, 2, 30)], {0: 900}, [2])
    case = replace(case, network=replace(case.network, jam_vpkm=np.array([1.0, 0])))
    assert simulate(by_hand(case, (0, [0, 1], 0, 30, 900))).clear_min == pytest.approx(34, abs=0.01)


ROAD = {"links": [(0, 1, 1, 10), (1, 2, 1, 10)], "vehicles": {0: 200}, "safe": [2]}


@pytest.mark.parametrize(("factor", "clear_min"), [(0, 32), (1e-9, 32), (0.5, 27)])
def test_an_incident_costs_the_capacity_that_it_takes(by_hand, factor, clear_min):
    case = scenario(**ROAD, reductions=cutback(1, 5, 15, factor))
    for traffic in simulate(by_hand(case, (0, [0, 1], 0, 20, 200))), unmanaged(case):
        assert traffic.clear_min == pytest.approx(clear_min, abs=0.02)


def test_a_closure_leaves_vehicles_stuck_and_late(by_hand):
    case = scenario(**ROAD, lead={0: 7}, reductions=cutback(1, 11, np.inf, 0))
    for traffic in simulate(by_hand(case, (0, [0, 1], 0, 20, 200))), unmanaged(case):
        assert (traffic.arrived, traffic.stuck, traffic.late) == pytest.approx((100, 100, 150), abs=0.2)
        assert traffic.stuck_closed == pytest.approx(traffic.stuck)
        assert (traffic.clear_min, traffic.p90_min, traffic.gridlock) == (None, None, False)


def test_streams_that_are_planned_to_pass_just_before_a_closure_do(by_hand):
    links = [(0, 1, 1, 10), *[(node, 0, 1, 10) for node in range(2, 52)]]
    case = scenario(links, dict.fromkeys(range(2, 52), 4), [1], reductions=cutback(0, 21, np.inf, 0))
    traffic = simulate(by_hand(case, *[(k, [k + 1, 0], 0, 20, 4) for k in range(50)]))
    assert traffic.stuck == 0
    assert traffic.clear_min == pytest.approx(22, abs=0.05)


def test_a_queue_that_makes_vehicles_miss_a_closure_traps_them(by_hand):
    case = scenario(**ROAD, reductions=cutback(1, 11, np.inf, 0))
    assert simulate(by_hand(case, (0, [0, 1], 0, 5, 200))).stuck == pytest.approx(100, abs=0.2)


def test_a_route_may_pass_a_shelter_and_stops_at_a_full_one(by_hand):
    case = scenario([(0, 1, 1, 10), (1, 2, 1, 10)], {0: 200}, {1: 50.005, 2: 150})
    fits = simulate(by_hand(case, (0, [0], 0, 5, 50), (0, [0, 1], 5, 20, 150)))
    assert fits.clear_min == pytest.approx(22, abs=0.01)
    overfull = simulate(by_hand(case, (0, [0], 0, 8, 80), (0, [0, 1], 8, 20, 120)))
    assert (overfull.arrived, overfull.stuck_full) == pytest.approx((50.005, 149.995))
    assert (overfull.clear_min, overfull.gridlock) == (None, False)


def test_nobody_leaves_before_being_ready(by_hand):
    case = scenario(**ROAD, mobilisation=MobilisationCurve(np.array([0.0, 10, 50]), np.array([0, 0, 1.0])))
    for traffic in simulate(by_hand(case, (0, [0, 1], 0, 20, 200))), unmanaged(case):
        zones = traffic.zones
        assert zones.departed[0] == pytest.approx(200 * case.mobilisation.share_by(zones.minute), abs=0.05)
        assert (traffic.clear_min, traffic.p90_min) == pytest.approx((52, 48), abs=0.01)
    assert simulate(by_hand(case, (0, [0, 1], 0, 10, 100))).clear_min == pytest.approx(32, abs=0.01)


def test_each_zone_has_its_own_times(by_hand):
    case = scenario([(0, 2, 1, 10), (1, 2, 1, 10), (2, 3, 1, 10)], {0: 100, 1: 100, 3: 5}, [3], lead={1: 17})
    case = replace(case, origins=replace(case.origins, level=np.array([3, 2, 1])))
    plan = by_hand(case, (0, [0, 2], 0, 10, 100), (1, [1, 2], 10, 20, 100), (2, [], 0, 1, 5))
    zones = simulate(plan).zones
    assert zones.level.tolist() == [1, 2, 3]
    assert zones.clear_min == pytest.approx([1, 22, 12], abs=0.01)
    assert zones.p90_min == pytest.approx([0.9, 21, 11], abs=0.01)
    assert zones.late == pytest.approx([np.nan, 50, np.nan], abs=0.01, nan_ok=True)
    assert simulate(plan, until_min=15).zones.clear_min == pytest.approx([1, np.nan, 12], abs=0.01, nan_ok=True)


def test_a_plan_that_sends_nobody(by_hand):
    traffic = simulate(by_hand(scenario(**ROAD)))
    assert (traffic.vehicles, traffic.clear_min, traffic.stuck, traffic.late) == (0, 0, 0, None)


def test_an_end_before_the_order():
    with pytest.raises(InputError, match="minute -5"):
        unmanaged(scenario(**ROAD), until_min=-5)


def test_drivers_take_a_longer_road_once_the_queue_costs_more():
    case = scenario([(0, 1, 1, 40), (1, 4, 1, 10), (1, 2, 2, 30), (2, 3, 2, 30), (3, 4, 1, 30)], {0: 4000}, [4])
    # They turn off once they have queued for the 4 min that the detour costs. The first link, which jams at 200
    # vehicles and has a backward wave of 4 min, then passes q a minute, where 5 q = 200 - 4 q.
    assert unmanaged(case).clear_min == pytest.approx(4000 / (200 / 9) + 6, rel=0.02)


def test_those_at_home_take_a_longer_road_too():
    case = scenario([(0, 2, 1, 10), (0, 1, 1, 10), (1, 0, 1, 10), (1, 2, 5, 10)], {0: 2000}, [2])
    assert 100 < unmanaged(case).clear_min < 115  # by the short road alone, 201


def test_drivers_turn_back_from_a_closure():
    links = [(0, 1, 1, 10), (1, 0, 1, 10), (1, 2, 1, 10), (0, 2, 30, 10)]
    traffic = unmanaged(scenario(links, {0: 100}, [2], reductions=cutback(2, 6, np.inf, 0)))
    assert traffic.stuck == 0
    assert 40 <= traffic.clear_min < 45


@pytest.mark.parametrize("room", [150, 100])
def test_drivers_go_on_to_a_shelter_with_room(room):
    traffic = unmanaged(scenario([(0, 1, 1, 10), (1, 0, 1, 10), (0, 2, 9, 10)], {0: 200}, {1: 50, 2: room}))
    assert (traffic.arrived, traffic.stuck_full) == pytest.approx((50 + room, 150 - room), abs=2e-3)
    assert (traffic.clear_min is None) == (room < 150)


def test_those_with_no_road_are_left_out():
    assert unmanaged(scenario([(0, 1, 1, 10), (0, 2, 1, 10)], {0: 50, 2: 70}, [1])).vehicles == pytest.approx(50)
    assert unmanaged(scenario([(0, 1, 1, 10), (0, 2, 1, 10)], {2: 70}, [1])).vehicles == 0


def test_a_plan_and_the_unmanaged_case_have_packets_of_one_size(by_hand):
    case = scenario([(0, 1, 1, 20), (1, 2, 1, 10)], {0: 200}, [2])
    planned, ready = as_planned(by_hand(case, (0, [0, 1], 0, 20, 200))), when_ready(case)
    assert (planned.largest_packet_veh, planned.slack_veh) == pytest.approx((ready.largest_packet_veh, ready.slack_veh))
    assert when_ready(case, fineness=2).largest_packet_veh == pytest.approx(ready.largest_packet_veh / 2)
