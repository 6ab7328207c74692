"""Plans and bounds at one crossing, against the Highway Capacity Manual's formulas worked out here."""

import math
from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from clearway.engine.inputs.junctions import controls
from clearway.engine.model.build import scenario_of
from clearway.engine.model.feasibility import faults_of
from clearway.engine.model.junction_loads import JunctionLoads
from clearway.engine.model.obeying import obeying
from clearway.engine.model.proof import Proof
from clearway.engine.model.scenario import CapacityReductions, Sharing
from clearway.engine.planners.best.in_turns import in_turns
from clearway.engine.planners.best.last_vehicles import with_last_vehicles_sooner
from clearway.engine.planners.best.method import best

WEST, SOUTH, MIDDLE, EAST, NORTH, FAR = range(6)
PLACES = [(-1000, 0), (0, -1000), (0, 0), (1000, 0), (0, 1000), (3000, 3000)]


def roads(rows):
    """Each row has `from_node`, `to_node` and whatever differs from a one-lane road that takes a minute."""
    usual = {"time_s": 60.0, "length_m": 1000.0, "lanes": 1, "cap_vph": 1700.0, "open_vph": 0.0, "jam_vpkm": 133.0}
    usual |= {"highway": "primary", "level": 1, "beyond": 0, "outer": 0, "onward": 0, "no_turn": ""}
    usual |= controls.APPROACH_COLUMNS | {"phases": 2, "sat_vph": 1900.0}
    table = pd.DataFrame([usual | row | {"link_id": k} for k, row in enumerate(rows, 1)])
    lines = [shapely.LineString([PLACES[row["from_node"]], PLACES[row["to_node"]]]) for row in rows]
    return gpd.GeoDataFrame(table, geometry=lines)


def homes(**vehicles):
    nodes = [{"west": WEST, "south": SOUTH}[name] for name in vehicles]
    return pd.DataFrame({"node": nodes, "vehicles": list(vehicles.values()), "level": 1, "lead_min": np.nan})


def crossing(control, west, south, west_lanes=1):
    """Two streams that must each go straight on. The one from the south gives way, where that is the rule."""
    wide = {"lanes": west_lanes, "cap_vph": 1700.0 * west_lanes}
    links = roads(
        [
            {"from_node": WEST, "to_node": MIDDLE, "control": control, "no_turn": "4", **wide},
            {"from_node": SOUTH, "to_node": MIDDLE, "control": control, "no_turn": "3", "yields": 1, "phase": 1},
            {"from_node": MIDDLE, "to_node": EAST, **wide},
            {"from_node": MIDDLE, "to_node": NORTH},
        ]
    )
    return scenario_of(links, pd.DataFrame({"node": [EAST, NORTH], "room": np.nan}), homes(west=west, south=south))


def across_vph(main_vph):
    return main_vph * math.exp(-main_vph * 6.5 / 3600) / (1 - math.exp(-main_vph * 4.0 / 3600))


def checked(plan):
    proof = Proof.of(plan)
    assert [*faults_of(plan), *proof.beaten_by(plan)] == []
    assert proof.free_min <= proof.clearance.minutes + 1e-6
    assert plan.clear_min <= 1.03 * proof.clearance.minutes + 3
    return plan


@pytest.mark.parametrize(
    ("control", "west", "south", "lanes", "hours"),
    [
        (controls.MERGE, 1600, 1600, 1, 1600 / 1700),
        (controls.SIGNAL, 1600, 1600, 1, 3200 / (1900 * 80 / 90)),
        (controls.SIGNAL, 2400, 800, 1, 3200 / (1900 * 80 / 90)),
        (controls.SIGNAL, 3000, 10, 1, 3000 / (1900 * 70 / 90)),
        (controls.SIGNAL, 6000, 1000, 3, 3000 / (1900 * 80 / 90)),
        (controls.OFFICER, 1600, 1600, 1, 3200 / (1900 * 170 / 180)),
        (controls.ALL_WAY, 1600, 1600, 1, 1600 * 5.8 / 3600),
    ],
)
def test_streams_that_cross_share_the_junction(control, west, south, lanes, hours):
    plan = checked(obeying(best, crossing(control, west, south, lanes)))
    assert plan.clear_min == pytest.approx(60 * hours + 2, rel=0.02)


def test_a_main_road_empties_before_the_road_that_stops_for_it():
    together = obeying(best, crossing(controls.STOP, 1000, 1000))
    plan = checked(in_turns(together))
    main_h = 1000 / 1700
    in_turn_h = main_h + (1000 - main_h * across_vph(1700)) / 900
    assert plan.clear_min == pytest.approx(60 * in_turn_h + 2, rel=0.05)
    assert together.clear_min > 1.2 * plan.clear_min


def test_the_last_vehicles_of_a_side_street_have_its_junction_to_themselves():
    steady = Sharing(np.array([1700.0, 60, 1700, 1700]))
    slow = obeying(best, replace(crossing(controls.STOP, 3400, 200), sharing=steady))
    assert slow.clear_min == pytest.approx(200 + 2, rel=0.02)
    plan = checked(with_last_vehicles_sooner(slow))
    # The main road takes two hours. The 80 who are then left on the side street go at one in four seconds.
    assert plan.clear_min == pytest.approx(120 + 60 * 80 / 900 + 2, rel=0.02)
    assert plan.evacuated.tolist() == pytest.approx([3400, 200])
    assert plan.scenario.sharing.opening_vph[:2].tolist() == pytest.approx([1700, 60])


def test_a_plan_that_ends_with_its_main_flow_keeps_its_sharing():
    plan = obeying(best, crossing(controls.SIGNAL, 1600, 1600))
    assert with_last_vehicles_sooner(plan) is plan


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.floats(0, 3000), st.floats(0, 3000))
def test_grants_fill_a_junction_and_never_overfill_it(west_vph, south_vph):
    def granted(control):
        scenario = crossing(control, 1, 1)
        wanted_vph = np.array([west_vph, south_vph, west_vph, south_vph])
        return JunctionLoads(scenario, scenario.junctions).granted_vph(wanted_vph)[:2]

    green_s = np.maximum(90 * granted(controls.SIGNAL) / 1900, 10).sum()
    assert 79.5 <= green_s <= 80 + 1e-6
    main_vph, minor_vph = granted(controls.STOP)
    assert 0.99 * across_vph(main_vph) <= minor_vph <= across_vph(main_vph) + 1e-6


def one_road_on():
    """Two exits, whose roads join and then end at an outlet of 1,200 an hour."""
    past = {"onward": 1, "level": 0, "beyond": 1}
    links = roads(
        [
            {"from_node": WEST, "to_node": NORTH},
            {"from_node": SOUTH, "to_node": EAST},
            {"from_node": EAST, "to_node": MIDDLE, "time_s": 420.0, **past},
            {"from_node": NORTH, "to_node": MIDDLE, **past},
            {"from_node": MIDDLE, "to_node": FAR, "time_s": 600.0, **past},
        ]
    )
    exits = pd.DataFrame({"node": [EAST, NORTH], "room": np.nan})
    outlets = pd.DataFrame({"node": [FAR], "cap_vph": 1200.0})
    return scenario_of(links, exits, homes(west=1200, south=1200), outlets=outlets)


def test_exits_share_the_road_beyond_and_times_are_taken_at_the_exits():
    plan = checked(obeying(best, one_road_on()))
    assert set(plan.exit) == {EAST, NORTH} and set(plan.outlet) == {FAR}
    assert plan.drive_min.tolist() == [1, 1]
    # Two hours at the outlet. Those with the longer way to it can be out six minutes before their turn there.
    assert 120 + 1 - 6 - 0.1 <= plan.clear_min <= 120 + 1 + 1


def test_reductions_multiply_where_they_overlap():
    first = CapacityReductions(np.array([0, 1]), np.array([0.0, 5]), np.array([10.0, np.inf]), np.array([0.5, 0.0]))
    second = CapacityReductions(np.array([0, 2]), np.array([4.0, 1]), np.array([20.0, 2]), np.array([0.4, 0.3]))
    both = first.times(second)
    rows = np.c_[both.arc, both.start_min, both.end_min, both.factor].tolist()
    assert rows == [[0, 0, 4, 0.5], [0, 4, 10, 0.2], [0, 10, 20, 0.4], [1, 5, np.inf, 0], [2, 1, 2, 0.3]]
