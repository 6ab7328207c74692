"""Junction control, from the road data to a planner's corrections."""

import json

import pandas as pd
import pytest
import shapely
from cases import write_gmns

import clearway
from clearway.engine.app.cli import main

CENTRE = (0, 0)
VEHICLES = 1500  # on each of the two roads that cross


def crossing(town, *, north="primary"):
    """Two one-way roads that cross, each with a site at its start."""
    town.road((-800, 0), (-15, 0), CENTRE, (9000, 0), name="High Street", oneway="yes", lanes=1)
    town.road((0, -800), (0, -15), CENTRE, (0, 9000), name="Mill Road", oneway="yes", lanes=1, highway=north)
    town.layer("hazard", [shapely.box(-1000, -1000, 500, 500)])
    town.layer("population", [(-790, 0), (0, -790)], n=[VEHICLES] * 2, site=[1, 1])
    town.options |= {"population_field": "n", "site_field": "site", "population_unit": "vehicles"}
    return town


def control_of(town):
    (row,) = town["junctions"].itertuples()
    return row.control, row.guessed


def again(command, edited, capsys, *flags):
    status = main([command, f"--input={edited}", f"--out={edited.with_name('plan.gpkg')}", "--json", *flags])
    printed = capsys.readouterr()
    return json.loads(printed.out) if status == 0 else (status, printed.err)


@pytest.mark.parametrize(
    ("point", "tags", "control"),
    [
        (CENTRE, {"highway": "traffic_signals"}, "signal"),
        ((-15, 0), {"highway": "traffic_signals"}, "signal"),
        (CENTRE, {"highway": "stop", "stop": "all"}, "all_way"),
        ((0, -15), {"highway": "stop"}, "stop"),
        ((0, -15), {"highway": "give_way"}, "give_way"),
        (CENTRE, {"highway": "mini_roundabout"}, "roundabout"),
    ],
)
def test_a_mapped_control_is_read_at_the_junction_or_a_little_before(town, point, tags, control):
    crossing(town).sign(point, **tags).plan()
    assert control_of(town) == (control, 0)


@pytest.mark.parametrize(("north", "control"), [("primary", "signal"), ("residential", "stop")])
def test_an_unmapped_control_is_a_marked_guess(town, north, control):
    crossing(town, north=north).plan()
    assert control_of(town) == (control, 1)
    assert town["notes"].text.str.contains("it is a guess from the classes").any()


def test_a_signal_sets_the_time_and_is_the_named_bottleneck(town, audit):
    summary = crossing(town).plan(no_simulate=False)
    green_vph = 1750 * (1 - 2 * 5 / 90)
    assert summary["clear_min"] == pytest.approx(60 * 2 * VEHICLES / green_vph, rel=0.03)
    assert summary["sim_min"] == pytest.approx(summary["clear_min"], rel=0.02)
    assert summary["unman_min"] == pytest.approx(60 * 2 * VEHICLES / (0.92 * green_vph), rel=0.03)
    assert set(town["bottlenecks"].name) <= {"High Street at Mill Road", "Mill Road at High Street"}
    assert set(town["bottlenecks"].junction) == {"signal"}
    assert town["junctions"].vehicles.tolist() == pytest.approx([2 * VEHICLES])
    assert audit(town.folder / "plan.gpkg", 3) == []


def test_crossing_free_routes_gain_the_signals_time_and_keep_it_when_simulated_again(town, capsys):
    with_signal = crossing(town).plan()
    summary = town.plan(method="crossing-free", no_simulate=False)
    assert summary["clear_min"] == pytest.approx(60 * VEHICLES / town["outlets"].cap_vph.min(), abs=3)
    assert summary["clear_min"] < 0.7 * with_signal["clear_min"] < 0.7 * summary["unman_min"]
    simulated = again("simulate", town.edit("junctions", lambda layer: layer), capsys)
    assert (simulated["sim_min"], simulated["unman_min"]) == pytest.approx((summary["sim_min"], summary["unman_min"]))


@pytest.mark.parametrize(("command", "figure"), [("clearance", "clear_min"), ("simulate", "unman_min")])
def test_a_corrected_control_is_used(town, capsys, command, figure):
    crossing(town).plan()
    summary = again(command, town.edit("junctions", lambda layer: layer.assign(control="All way")), capsys, *(
        ["--departure=now"] if command == "clearance" else []
    ))  # fmt: skip
    assert summary[figure] == pytest.approx(VEHICLES * 5.8 / 60, rel=0.04)
    assert control_of(town) == ("all_way", 0)


@pytest.mark.parametrize("command", ["clearance", "simulate"])
@pytest.mark.parametrize(
    ("field", "value"), [("control", "lights"), ("sat_vph", 19_000), ("node", 987), ("main_road", "Low Street")]
)
def test_a_wrong_row_is_refused(town, capsys, command, field, value):
    crossing(town).plan()
    status, message = again(command, town.edit("junctions", lambda layer: layer.assign(**{field: value})), capsys)
    assert status == 2
    assert "row 1 (High Street at Mill Road)" in message or "row 1 (Mill Road at High Street)" in message
    assert f"{field} is '{value}'" in message


def test_gmns_nodes_give_their_control(tmp_path):
    roads = write_gmns(
        tmp_path / "roads", [(0, 2, 1, 30), (1, 2, 1, 30), (2, 3, 1, 30), (2, 4, 1, 30)], {0: 900, 1: 900}, [3, 4]
    )
    options = {"roads": roads, "out": tmp_path / "plan.gpkg", "departure": "now", "no_simulate": True}
    assert clearway.plan(**options)["clear_min"] == pytest.approx(32, abs=0.5)
    nodes = pd.read_csv(roads / "node.csv")
    places = {"x_coord": [-1000, 0, 0, 1000, 0], "y_coord": [0, -1000, 0, 0, 1000]}
    nodes.assign(**places, ctrl_type=["", "", "4_stop", "", ""]).to_csv(roads / "node.csv", index=False)
    assert clearway.plan(**options)["clear_min"] == pytest.approx(900 * 5.8 / 60 + 2, rel=0.02)


def test_plain_links_have_no_junctions_or_outlets(town, table):
    crossing(town).on_plain_links().plan()
    layers = set(table(town.folder / "plan.gpkg", "gpkg_contents").table_name)
    assert not layers & {"junctions", "outlets"}
    assert set(town["links"].cap_vph) == {1000}
