"""Junction controls against the Highway Capacity Manual's formulas, the capacity drop, and the roads past the exits."""

from dataclasses import replace

import numpy as np
import pytest
from cases import scenario
from crossroads import EAST, NORTH, SOUTH, WEST, crossroads, path, with_junctions

from clearway.engine.inputs.junctions import controls
from clearway.engine.model.feasibility import faults_of
from clearway.engine.model.obeying import obeying
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.planners.best.method import best
from clearway.engine.planners.scheduling.feedback import best_schedule
from clearway.engine.simulation import simulate, unmanaged

HOURS = 4
DROP = 0.92
SIGNAL_VPH = 1750 * 80 / 90  # two phases, each of which loses 5 s in 90


def reduction(arc, start_min, end_min, factor):
    return CapacityReductions(np.array([arc]), *(np.array([value], float) for value in (start_min, end_min, factor)))


@pytest.fixture
def discharge_vph(by_hand):
    """What a queue from the south discharges towards a side, beside steady streams of (from, to, veh/h)."""

    def measured(control, to_side, *streams, **changes):
        streams = [(SOUTH, to_side, 2000), *(stream for stream in streams if stream[2])]
        case = crossroads(control, {side: HOURS * vph for side, _, vph in streams})
        case = replace(case, origins=replace(case.origins, level=1 + np.arange(len(streams))), **changes)
        rows = [(k, path(side, to), 0, 60 * HOURS, HOURS * vph) for k, (side, to, vph) in enumerate(streams)]
        zones = simulate(by_hand(case, *rows)).zones
        return np.diff(np.interp([120, 180], zones.minute, zones.arrived[0]))[0]

    return measured


def gap_vph(main_vph, critical_s, follow_up_s):
    if not main_vph:
        return 3600 / follow_up_s
    return main_vph * np.exp(-main_vph * critical_s / 3600) / (1 - np.exp(-main_vph * follow_up_s / 3600))


def test_the_formula_gives_the_published_values():
    assert (gap_vph(1000, 6.2, 3.3), gap_vph(1000, 7.1, 3.5)) == pytest.approx((298, 224), abs=1)


@pytest.mark.parametrize("main_vph", [0, 300, 1000, 1500])
@pytest.mark.parametrize(("to_side", "gaps_s"), [(EAST, (6.2, 3.3)), (NORTH, (6.5, 4.0)), (WEST, (7.1, 3.5))])
@pytest.mark.parametrize("control", [controls.STOP, controls.GIVE_WAY])
def test_a_minor_road_takes_the_gaps_for_its_turn(discharge_vph, control, to_side, gaps_s, main_vph):
    assert discharge_vph(control, to_side, (WEST, EAST, main_vph)) == pytest.approx(
        gap_vph(main_vph, *gaps_s), rel=0.03
    )


@pytest.mark.parametrize("cross_vph", [0, 300, 600, 2000])
def test_a_signal_shares_its_green_by_demand(discharge_vph, cross_vph):
    cross_share = np.clip(cross_vph / 1750, 10 / 90, 40 / 90)
    expected_vph = DROP * 1750 * (80 / 90 - cross_share)
    assert discharge_vph(controls.SIGNAL, NORTH, (WEST, EAST, cross_vph)) == pytest.approx(expected_vph, rel=0.03)


def test_opposite_approaches_share_a_phase(discharge_vph):
    assert discharge_vph(controls.SIGNAL, NORTH, (NORTH, SOUTH, 2000)) == pytest.approx(DROP * 1750 * 70 / 90, rel=0.03)


@pytest.mark.parametrize("cross_vph", [0, 300, 600, 2000])
def test_an_officer_loses_less_time_and_skips_an_empty_road(discharge_vph, cross_vph):
    expected_vph = DROP * 1750 * (170 / 180 - min(cross_vph / 1750, 85 / 180))
    assert discharge_vph(controls.OFFICER, NORTH, (WEST, EAST, cross_vph)) == pytest.approx(expected_vph, rel=0.03)


@pytest.mark.parametrize("main_vph", [300, 1000])
def test_a_signal_held_on_green_is_a_stop_for_the_other_road(discharge_vph, main_vph):
    found_vph = discharge_vph(controls.GREEN, NORTH, (WEST, EAST, main_vph))
    assert found_vph == pytest.approx(gap_vph(main_vph, 6.5, 4.0), rel=0.03)


def test_the_road_on_green_has_the_whole_saturation_flow():
    traffic = unmanaged(crossroads(controls.GREEN, {WEST: 5000}))
    assert traffic.clear_min == pytest.approx(2 + 60 * 5000 / (DROP * 1750), rel=0.01)


@pytest.mark.parametrize(
    ("sides", "headway_s"), [((), 3.9), ((NORTH,), 4.7), ((WEST,), 5.8), ((WEST, NORTH), 7), ((WEST, NORTH, EAST), 9.6)]
)
def test_an_all_way_stop_slows_as_conflict_grows(discharge_vph, sides, headway_s):
    streams = [(side, (side + 2) % 4, 2000) for side in sides]
    assert discharge_vph(controls.ALL_WAY, NORTH, *streams) == pytest.approx(3600 / headway_s, rel=0.03)


def test_an_all_way_stop_with_a_light_cross_street(discharge_vph):
    busy = 300 * 5.8 / 3600
    found_vph = discharge_vph(controls.ALL_WAY, NORTH, (WEST, EAST, 300))
    assert found_vph == pytest.approx(3600 / (3.9 * (1 - busy) + 5.8 * busy), rel=0.03)


@pytest.mark.parametrize(("ring_vph", "entry_vph"), [(0, 1380), (500, 829), (1200, 406)])
def test_a_roundabout_entry_gives_way_to_the_ring(discharge_vph, ring_vph, entry_vph):
    assert discharge_vph(controls.ROUNDABOUT, NORTH, (WEST, EAST, ring_vph)) == pytest.approx(entry_vph, rel=0.03)


@pytest.mark.parametrize("other_vph", [0, 300, 2000])
def test_roads_share_an_outlet(discharge_vph, other_vph):
    found_vph = discharge_vph(controls.OUTLET, NORTH, (WEST, EAST, other_vph))
    assert found_vph == pytest.approx(1750 - min(other_vph, 1750 / 2), rel=0.03)


def test_queues_merge_by_capacity_into_a_road_that_then_carries_less(by_hand):
    case = scenario([(0, 2, 1, 30), (1, 2, 1, 10), (2, 3, 1, 20)], {0: 3000, 1: 1000}, [3])
    case = with_junctions(case, [controls.MERGE] * 3)
    traffic = simulate(by_hand(case, (0, [0, 2], 0, 100, 3000), (1, [1, 2], 0, 100, 1000)))
    assert traffic.clear_min == pytest.approx(2 + 4000 / (DROP * 20), rel=0.01)
    assert traffic.origin_clear_min[1] == pytest.approx(traffic.origin_clear_min[0], rel=0.02)


@pytest.mark.parametrize(("control", "usual_vph"), [(controls.STOP, 900), (controls.SIGNAL, DROP * 1750 * 70 / 90)])
def test_weather_slows_a_junction_as_it_does_the_road(discharge_vph, control, usual_vph):
    found_vph = discharge_vph(control, NORTH, reductions=reduction(SOUTH, 0, np.inf, 0.7))
    assert found_vph == pytest.approx(0.7 * usual_vph, rel=0.02)


def test_those_who_join_from_home_are_no_approach():
    case = crossroads(controls.ALL_WAY, {SOUTH: 1846})
    origins = replace(case.origins, node=np.array([8]))
    assert unmanaged(replace(case, origins=origins)).clear_min < 60 * 1846 / 3000


def test_a_plan_that_fills_a_signal_flows_and_a_rush_does_not(by_hand):
    """Forty routes in all, whose packets bunch."""
    feeders = [(5 + k, k % 2, 1 + k / 40, 30) for k in range(40)]
    links = [(0, 2, 0.2, 30), (1, 2, 0.2, 30), (2, 3, 1, 30), (2, 4, 1, 30), *feeders]
    vehicles = 6 * SIGNAL_VPH * np.tile([0.7, 0.3], 20) / 20
    case = scenario(links, dict(enumerate(vehicles, 5)), [3, 4])
    case = with_junctions(case, [controls.SIGNAL] * 2 + [controls.MERGE] * 42, phase=[0, 1] + [0] * 42)

    def clear_min(span_min):
        rows = [(k, [4 + k, k % 2, 2 + k % 2], 0, span_min, vehicles[k]) for k in range(40)]
        return simulate(by_hand(case, *rows)).clear_min

    assert clear_min(360) == pytest.approx(363, abs=1.5)
    assert clear_min(300) == pytest.approx(360 / DROP, rel=0.02)


def test_the_drop_ends_with_its_queue(by_hand):
    case = with_junctions(scenario([(0, 1, 1, 40), (1, 2, 1, 20)], {0: 5000}, [2]), [controls.MERGE] * 2)
    zones = simulate(by_hand(case, (0, [0, 1], 0, 25, 1000), (0, [0, 1], 100, 300, 4000))).zones
    arrived = np.interp([20, 40, 200, 220], zones.minute, zones.arrived[0])
    assert np.diff(arrived)[[0, 2]] == pytest.approx([DROP * 400, 400], rel=0.005)


def past_the_exit(**conditions):
    """The exit is node 1. The road on holds 100 vehicles, and ends at one that takes 10 a minute."""
    case = scenario([(0, 1, 1, 20), (1, 2, 1, 20), (2, 3, 30, 10)], {0: 1000}, [3], **conditions)
    return replace(case, network=replace(case.network, onward=np.array([False, True, True])))


def test_times_are_taken_at_the_exit(by_hand):
    traffic = simulate(by_hand(past_the_exit(lead={0: 51}), (0, [0, 1, 2], 0, 100, 1000)), until_min=102)
    assert (traffic.clear_min, traffic.p90_min) == pytest.approx((101, 91), abs=0.02)
    assert (traffic.arrived, traffic.late) == pytest.approx((1000, 500), abs=0.2)


def test_a_queue_past_the_exit_spills_back(by_hand):
    case = past_the_exit()
    # A queue that moves at half of capacity has 60 vehicles on the road on, where free flow would have 10.
    for traffic in simulate(by_hand(case, (0, [0, 1, 2], 0, 50, 1000))), unmanaged(case):
        assert traffic.clear_min == pytest.approx(101 - 50 / 10, abs=0.2)


def test_those_held_past_the_exit_are_out_but_block_the_rest(by_hand):
    case = past_the_exit(reductions=reduction(2, 12, np.inf, 0))
    traffic = simulate(by_hand(case, (0, [0, 1, 2], 0, 100, 1000)))
    assert (traffic.arrived, traffic.stuck, traffic.stuck_closed) == pytest.approx((200, 800, 800), abs=1)
    assert not traffic.gridlock
    few = simulate(by_hand(case, (0, [0, 1, 2], 0, 15, 150)))
    assert (few.clear_min, few.stuck, few.gridlock) == (pytest.approx(16, abs=0.02), 0, False)


@pytest.mark.parametrize("case", [crossroads(controls.ALL_WAY, {SOUTH: 600, WEST: 900}), past_the_exit()])
def test_a_schedule_by_feedback_keeps_within_the_junctions(case):
    before = obeying(best, case)
    after, _ = best_schedule(before)
    assert after.scenario is before.scenario
    assert not list(faults_of(after))
    assert after.evacuated == pytest.approx(before.evacuated, abs=1e-3)
