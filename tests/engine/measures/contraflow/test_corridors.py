"""`--contraflow best` and `exact` as a planner uses them."""

import numpy as np
import pandas as pd
import pytest
import shapely
from cases import FIVE_NODES, random_case, write_gmns

import clearway

PAPER = {"contraflow_factor": 1, "inbound": "none", "departure": "now", "no_simulate": True}
BEST = {"contraflow": "best", "inbound": "none"}
VEHICLES = 12_000


@pytest.fixture
def stadium(town):
    """Three ways out: 2 km east with 3 lanes each way, 1 km north with 2, and 0.5 km west with 1."""
    town.road((0, 0), (700, 0), (1400, 0), (7000, 0), name="East Road", lanes=6)
    town.road((0, 0), (0, 500), (0, 6000), name="North Road", lanes=4)
    town.road((0, 0), (-6000, 0), name="West Road", lanes=2)
    town.road((0, -40), (0, 0), highway="trunk", lanes=16)
    town.street((700, 0), (700, -300), name="=Elm Street").street((1400, 0), (1400, -300), name="Oak Street")
    town.layer("population", [(0, -40)], n=[20_000], site=[1]).layer("hazard", [shapely.box(-500, -500, 2000, 1000)])
    town.options |= {"population_field": "n", "site_field": "site"}
    return town.on_plain_links()


def minutes(lanes_reversed):
    return pytest.approx(60 * VEHICLES / (6000 + 800 * lanes_reversed) + 1.3, abs=0.8)


@pytest.mark.parametrize("method", ["best", "exact"])
def test_the_five_node_example(tmp_path, method):
    summary = clearway.plan(
        roads=write_gmns(tmp_path / "five", **FIVE_NODES), out=tmp_path / "p.gpkg", contraflow=method, **PAPER
    )
    assert summary["cf_bound"] <= summary["clear_min"] <= 12


@pytest.mark.parametrize(("most", "lanes", "km"), [(1, 3, 2), (2, 5, 3), (9, 6, 3.5)])
def test_a_budget_of_corridors_takes_the_widest_roads(stadium, most, lanes, km):
    summary = stadium.plan(**BEST, corridors=most)
    assert summary["clear_min"] == minutes(lanes)
    assert (summary["corridors"], summary["rev_km"]) == (min(most, 3), pytest.approx(km, abs=0.02))


@pytest.mark.parametrize(("km", "lanes"), [(0, 0), (0.6, 1), (1.1, 2), (1.6, 3), (3.1, 5), (50, 6)])
def test_a_budget_of_kilometres_buys_the_most_lanes(stadium, km, lanes):
    summary = stadium.plan(**BEST, contraflow_km=km)
    assert summary["clear_min"] == minutes(lanes)
    assert summary["rev_km"] <= km


def test_corridors_are_ranked_named_and_unbroken(stadium):
    summary = stadium.plan(**BEST, shapefiles=stadium.folder / "shapes")
    corridors, reversals = stadium["corridors"], stadium["contraflow"]
    assert corridors["name"].tolist() == ["East Road, eastbound", "North Road, northbound", "West Road, westbound"]
    assert corridors.least_min.tolist() == [minutes(3), minutes(5), minutes(6)]
    assert corridors.total_km.iloc[-1] == pytest.approx(summary["rev_km"])
    for corridor in corridors.itertuples():
        joined = shapely.line_merge(reversals[reversals.corridor == corridor.corridor].union_all())
        assert joined.length == pytest.approx(corridor.geometry.length)
        assert shapely.get_point(corridor.geometry, 0).distance(shapely.Point(0, 0)) < 1
    tasks = pd.read_csv(stadium.folder / "shapes" / "setup.csv").query("corridor == 1")
    assert tasks.kind.tolist() == ["end", "bar", "bar", "start"]
    assert tasks.street.tolist()[1:3] == ["Oak Street", "'=Elm Street"]


@pytest.mark.parametrize(
    ("options", "lanes"), [({"contraflow_lanes": 1}, 3), ({"inbound": "keep"}, 5), ({"contraflow_factor": 0.4}, 3)]
)
def test_limits_on_the_lanes(stadium, options, lanes):
    assert stadium.plan(**BEST | options)["clear_min"] == minutes(lanes)


def test_reversed_lanes_open_after_their_set_up(stadium):
    summary = stadium.plan(**BEST, contraflow_setup_min=30, no_simulate=False)
    assert summary["clear_min"] == pytest.approx(30 + 60 * (VEHICLES - 3000) / 10_800 + 1.3, abs=0.8)
    assert summary["cf_bound"] == pytest.approx(summary["clear_min"], rel=0.01)
    assert summary["sim_min"] == pytest.approx(summary["clear_min"], rel=0.01)
    time_s = stadium["links"].set_index("link_id").time_s
    first_min = stadium["departures"].groupby("route_id").start_min.min()
    entries_min = [
        first_min[route] + time_s[[int(link) for link in links.split("-")[0].split(",") if link]].sum() / 60
        for route, links in stadium["paths"].set_index("route_id").links.items()
        if "-" in links
    ]
    assert min(entries_min) == pytest.approx(30, abs=0.05)
    assert min(entries_min) > 30 - 1e-6


def test_lanes_are_reversed_for_the_many_where_a_late_few_set_the_clearance(stadium):
    (curve := stadium.folder / "ready.csv").write_text("minutes,share\n0,0\n5,0.99\n200,1\n")
    summary = stadium.plan(**BEST, departure=str(curve))
    assert summary["clear_min"] == pytest.approx(summary["base_min"], rel=0.01)
    assert summary["p90_min"] < 0.7 * summary["base_p90"]
    assert not stadium["notes"].text.str.contains("does not help").any()


def test_a_set_up_that_ends_too_late_does_not_help(stadium):
    assert stadium.plan(**BEST, contraflow_setup_min=300)["rev_km"] == 0
    assert stadium["notes"].text.str.contains("does not help").any()


def test_a_forbidden_road_is_left_alone(stadium):
    stadium.layer("forbid_reverse", [shapely.box(800, -50, 900, 50)])
    assert stadium.plan(**BEST)["clear_min"] == minutes(3)
    assert "East Road" not in set(stadium["contraflow"].name)


def test_a_planners_own_contraflow_is_tested_as_drawn(stadium):
    stadium.layer("force_reverse", [shapely.LineString([(0, 0), (0, 990)])], lanes_rev=[1])
    assert stadium.plan()["clear_min"] == minutes(1)
    assert set(stadium["contraflow"].name) == {"North Road"}
    assert stadium.plan(**BEST, corridors=2)["clear_min"] == minutes(4)


def test_a_forced_road_that_cannot_be_reversed_is_refused(freeway):
    freeway.layer("force_reverse", [shapely.LineString([(600, 30), (1400, 30)])])
    with pytest.raises(clearway.InputError, match="no lane to reverse"):
        freeway.plan()


def test_nobody_drives_into_a_reversed_carriageway(freeway):
    freeway.road((1500, -400), (1500, 0), highway="motorway_link", name="Mill Ramp")
    summary = freeway.plan(**BEST, no_simulate=False)
    assert summary["sim_min"] < 0.6 * summary["base_min"]
    assert (freeway["setup"].kind == "close").sum() == 2  # the ramp, and the carriageway beyond the end


def test_a_budget_needs_a_method_that_keeps_to_it(stadium):
    with pytest.raises(clearway.InputError, match="needs --contraflow best"):
        stadium.plan(contraflow="greedy", corridors=2)


@pytest.mark.parametrize("seed", range(8))
def test_best_is_no_slower_than_the_heuristics_and_drives_what_it_reverses(tmp_path, table, seed):
    options = PAPER | {"roads": write_gmns(tmp_path / "case", **random_case(seed)), "out": tmp_path / "p.gpkg"}
    for method in ("greedy", "relief"):
        rival = clearway.plan(**options, contraflow=method, contraflow_share=0.5)
        found = clearway.plan(**options, contraflow="best", contraflow_km=rival["rev_km"], contraflow_share=0.5)
        assert found["cf_bound"] - 1e-6 <= found["clear_min"] <= rival["clear_min"] + 0.05
        assert found["rev_km"] <= rival["rev_km"] + 1e-6
        driven = table(options["out"], "flows").link_id
        assert np.isin(-table(options["out"], "contraflow").link_id, driven).all()
