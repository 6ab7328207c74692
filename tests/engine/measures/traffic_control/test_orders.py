import networkx as nx
import numpy as np
import pytest
import shapely
from cases import random_case, scenario, write_gmns
from crossroads import EAST, NORTH, SOUTH, WEST, crossroads, path

import clearway
from clearway.engine.graph.neighbours import neighbours
from clearway.engine.inputs.junctions.controls import SIGNAL
from clearway.engine.measures.traffic_control.districts import districts, outlines
from clearway.engine.model.plan import Plan, Trip
from clearway.engine.simulation import unmanaged
from clearway.engine.simulation.orders import Green, Meter, Orders, Post, under_orders

# The far place has a narrow road of its own, and a wide side street takes most of the road that they share.
STARVED = {"links": [(0, 1, 1, 10), (1, 2, 1, 20), (3, 1, 1, 60)], "vehicles": {0: 1000, 3: 1000}, "safe": [2]}
NOW = np.zeros(2)


def clear_min(case, release_min=NOW, posts=(), compliance=1.0):
    return under_orders(scenario(**case), Orders(release_min, posts, compliance), 0 * release_min).traffic.clear_min


def test_with_no_orders_or_no_compliance_it_is_the_unmanaged_case():
    free_min = unmanaged(scenario(**STARVED)).clear_min
    assert free_min == pytest.approx(1000 / (20 * 6 / 7) + (1000 - 1000 / 6) / 10 + 2, rel=0.01)
    assert clear_min(STARVED) == free_min
    assert clear_min(STARVED, np.array([0, 60.0]), (Post(1, 0, (2,)),), compliance=0) == free_min


def test_an_officer_gives_the_far_place_its_whole_road():
    assert clear_min(STARVED, posts=(Post(1, 0, (2,)),)) == pytest.approx(102, rel=0.01)


@pytest.mark.parametrize("compliance", [0.25, 0.8])
def test_only_those_who_comply_wait_for_their_wave(compliance):
    trial = under_orders(scenario(**STARVED), Orders(np.full(2, 500.0), (), compliance), NOW)
    zones = trial.traffic.zones
    assert np.interp(490, zones.minute, zones.departed[0]) == pytest.approx(2000 * (1 - compliance), rel=0.01)
    assert trial.traffic.arrived == pytest.approx(2000)


def test_an_officer_sends_drivers_down_a_road_that_they_would_not_choose():
    case = {"links": [(0, 1, 1, 20), (1, 3, 1, 10), (1, 2, 30, 10), (2, 3, 30, 10)], "vehicles": {0: 4000}, "safe": [3]}
    assert clear_min(case, NOW[:1]) == pytest.approx(402, rel=0.01)
    assert clear_min(case, NOW[:1], (Post(1, overflow=2),)) == pytest.approx(261, rel=0.01)


def on_routes(case, *trips):
    """Each trip is an origin, its arcs, and its share of that origin's vehicles."""
    return Plan.of(case, [Trip(origin, np.array(arcs), np.array([[0, 60, share]])) for origin, arcs, share in trips])


def trial_of(case, compliance=1.0, **orders):
    at_once = np.zeros(len(case.origins.node))
    return under_orders(case, Orders(at_once, (), compliance, **orders), at_once)


def test_a_meter_holds_its_rates_and_then_runs_free():
    case = scenario([(0, 1, 1, 60), (1, 2, 1, 60)], {0: 1000}, [2])
    zones = trial_of(case, compliance=0, meters=(Meter(0, ((0, 21, 5), (21, 41, 15))),)).traffic.zones
    arrived = np.interp([22, 42, 47], zones.minute, zones.arrived[0])
    assert arrived == pytest.approx([100, 400, 700], abs=8)


@pytest.mark.parametrize("compliance", [0.5, 0.8])
def test_those_who_comply_take_their_routes_in_proportion(compliance):
    case = scenario([(0, 1, 1, 600), (0, 2, 30, 600), (0, 3, 40, 600)], {0: 1000}, [1, 2, 3])
    trial = trial_of(case, compliance, routes=on_routes(case, (0, [1], 3), (0, [2], 1)))
    expected = 1000 * np.array([1 - compliance, 0.75 * compliance, 0.25 * compliance])
    assert trial.vehicles[:3] == pytest.approx(expected, abs=3)


def test_routes_that_lock_in_a_ring_are_given_up():
    """Four streets round a block each take three sides of it, and the block holds few cars."""
    ring = [(side, (side + 1) % 4, 0.1, 10) for side in range(4)]
    links = [*ring, *((side, 4 + side, 1, 10) for side in range(4))]
    case = scenario(links, dict.fromkeys(range(4), 500), range(4, 8))
    trips = [(side, [side, (side + 1) % 4, (side + 2) % 4, 4 + (side + 3) % 4], 1) for side in range(4)]
    traffic = trial_of(case, routes=on_routes(case, *trips)).traffic
    assert (traffic.stuck, traffic.arrived) == (0, pytest.approx(2000))


def test_a_signal_on_green_gives_its_road_the_whole_cycle():
    case = crossroads(SIGNAL, {WEST: 3000, SOUTH: 1})
    routes = on_routes(case, (0, path(SOUTH, NORTH), 1), (1, path(WEST, EAST), 1))
    if case.origins.node[0] == WEST:
        routes = on_routes(case, (0, path(WEST, EAST), 1), (1, path(SOUTH, NORTH), 1))
    usual_min = trial_of(case, routes=routes).traffic.clear_min
    green_min = trial_of(case, routes=routes, greens=(Green(8, 0),)).traffic.clear_min
    assert green_min / usual_min == pytest.approx(70 / 90, rel=0.03)


def test_the_search_finds_the_meter(tmp_path, table):
    out, roads = tmp_path / "plan.gpkg", write_gmns(tmp_path / "case", **STARVED)
    summary = clearway.plan(roads=roads, out=out, departure="now", meters=1)
    assert summary["field_min"] <= (summary["unman_min"] + 102) / 2
    meters = table(out, "meters")
    assert set(meters.node) == {2} and (meters.rate_vph % 60 == 0).all() and len(meters) <= 3
    measures = table(out, "measures")
    assert measures.measure.tolist() == ["no orders", "1 meter"]
    assert measures.saved_min.sum() == pytest.approx(summary["unman_min"] - summary["field_min"])


@pytest.mark.parametrize("seed", range(3))
def test_orders_never_worsen_as_a_budget_grows(tmp_path, seed):
    links = [(0, 1, 1, 10), (1, 2, 1, 20), (3, 1, 1, 60), (4, 1, 1, 10), (4, 5, 25, 10), (3, 5, 30, 10)]
    vehicles = dict(zip((0, 3, 4), np.random.default_rng(seed).integers(500, 1500, 3).tolist(), strict=True))
    roads = write_gmns(tmp_path / "case", links, vehicles, [2, 5])
    budget = {}
    times = []
    grown = np.random.default_rng(seed).permutation(
        ["officers", "waves", "waves", "zone_routes", "zone_routes", "meters"]
    )
    for name in grown.tolist():
        budget[name] = budget.get(name, int(name == "waves")) + 1
        summary = clearway.plan(roads=roads, out=tmp_path / "plan.gpkg", departure="now", **budget)
        times.append(summary["field_min"])
    assert times == sorted(times, reverse=True)
    assert times[-1] < summary["unman_min"]
    assert clearway.plan(roads=roads, out=tmp_path / "plan.gpkg", departure="now", **budget) == summary


def test_the_search_finds_the_post(tmp_path, table):
    out, roads = tmp_path / "plan.gpkg", write_gmns(tmp_path / "case", **STARVED)
    summary = clearway.plan(roads=roads, out=out, departure="now", officers=1, compliance=1)
    assert summary["field_min"] == pytest.approx(102, rel=0.01)
    assert table(out, "posts").node.tolist() == [2]


def test_the_search_lets_side_streets_go_one_after_the_other(tmp_path, table):
    """Either fits beside the far place, but together they slow it."""
    links = [(0, 1, 1, 10), (1, 2, 1, 20), (3, 1, 1, 10), (4, 1, 1, 10)]
    out, roads = tmp_path / "plan.gpkg", write_gmns(tmp_path / "case", links, {0: 1100, 3: 500, 4: 500}, [2])
    summary = clearway.plan(roads=roads, out=out, departure="now", waves=2, compliance=1)
    assert (summary["unman_min"], summary["field_min"]) == pytest.approx((137, 112), rel=0.02)
    assert table(out, "waves").groupby("wave").vehicles.sum().tolist() == [1600, 500]


@pytest.mark.parametrize("seed", range(5))
def test_orders_are_never_worse_than_none_and_keep_to_the_means(tmp_path, table, seed):
    out = tmp_path / "plan.gpkg"
    summary = clearway.plan(
        roads=write_gmns(tmp_path / "case", **random_case(seed)), out=out, departure="now", officers=2, waves=2
    )
    assert summary["bound_min"] - 1e-6 <= summary["field_min"] <= summary["unman_min"]
    assert len(table(out, "posts")) <= 2
    assert table(out, "waves").start_min.nunique() <= 2


@pytest.fixture
def hill(town):
    town.street((-900, 0), (0, 0), name="Hill Road").road((0, 0), (5000, 0), name="East Road")
    town.road((0, 300), (0, 0), name="Mill Avenue", lanes=6).layer("hazard", [shapely.box(-1000, -500, 1000, 500)])
    town.layer("population", [(-890, 0), (0, 290)], n=[1500, 1500], site=[1, 1])
    town.options |= {"population_field": "n", "site_field": "site"}
    return town


def test_instructions_have_street_names_and_clock_times(hill):
    hill.on_plain_links().plan(officers=3, compliance=1, order_time="23:00")
    (post,) = hill["posts"].itertuples()
    assert post.duty.startswith("From 23:00 until 00:5")
    assert post.duty.endswith(
        "whenever Hill Road from the west has traffic waiting, wave it through, and hold Mill Avenue from the north."
    )
    assert hill["waves"].route.str.contains("Take Hill Road east, then East Road east, to safety at East Road").any()


def test_an_officer_adds_capacity_at_a_stop_sign(hill):
    summary = hill.plan(officers=1, compliance=1, no_simulate=False)
    assert "take over from any signal or sign" in hill["posts"].duty[0]
    assert summary["field_min"] < 0.95 * summary["unman_min"]


def test_the_planners_own_zones_are_the_waves(hill):
    hill.layer(
        "wave_zones", [shapely.box(-1000, -500, -100, 500), shapely.box(-100, -500, 1000, 500)], name=["Hill", "Mill"]
    )
    hill.plan(waves=2, compliance=1)
    assert hill["waves"][["name", "vehicles"]].values.tolist() == [["Hill", 900], ["Mill", 900]]


def test_it_says_when_no_orders_help(village):
    summary = village.plan(people=200, departure="typical", officers=5, waves=3, no_simulate=False)
    assert summary["field_min"] == summary["unman_min"]
    assert (len(village["posts"]), set(village["waves"].start_min)) == (0, {0})
    assert village["notes"].text.str.contains("none are recommended").any()


@pytest.mark.parametrize("seed", range(8))
def test_districts_are_contiguous_and_cover_their_origins(seed):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 3000, (150, 2))
    zone = districts(xy, rng.uniform(0, 2000, 150), rng.uniform(1, 9, 150), 10)
    graph, shapes = nx.Graph(dict(enumerate(neighbours(xy)))), outlines(xy, zone, None)
    assert set(zone) == set(range(10))
    assert all(nx.is_connected(graph.subgraph(np.flatnonzero(zone == number))) for number in range(10))
    assert shapely.contains(shapes[zone], shapely.points(xy)).all()
    assert (shapely.get_num_geometries(shapes) == 1).all()
