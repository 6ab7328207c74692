"""The roads past the exits, and their outlets."""

import json
import re
import sqlite3

import geopandas as gpd
import pandas as pd
import pytest
import shapely

from clearway.engine.app.cli import main
from clearway.engine.inputs.demo import write_town

STREETS = 4
VEHICLES = 2000
OUTLET_VPH = 0.75 * 1678  # of a two-lane road at 60 km/h


@pytest.fixture
def comb(town):
    """Side streets leave the hazard for one main road, which leads on to the east alone."""
    ends = [(300 * k, 800) for k in range(STREETS)]
    town.road(*ends, (12_000, 800), name="Valley Road", lanes=2)
    for x, y in ends:
        town.street((x, 0), (x, y), name=f"Street {x}")
    town.layer("hazard", [shapely.box(-200, -200, 1100, 400)])
    town.layer("population", [(x, 10) for x, _ in ends], n=[VEHICLES / STREETS] * STREETS, site=[1] * STREETS)
    town.options |= {"population_field": "n", "site_field": "site", "population_unit": "vehicles"}
    return town


def again(command, edited, capsys):
    flags = ["--departure=now"] if command == "clearance" else []
    status = main([command, f"--input={edited}", f"--out={edited.with_name('plan.gpkg')}", "--json", *flags])
    printed = capsys.readouterr()
    return json.loads(printed.out) if status == 0 else (status, printed.err)


@pytest.mark.parametrize("method", ["best", "t-info", "priority", "ccrp", "nearest", "crossing-free", "optimal"])
def test_side_streets_share_their_main_road(comb, audit, method):
    summary = comb.plan(method=method, junctions="none", no_simulate=False)
    assert len(comb["exits"]) == STREETS
    assert comb["outlets"].geometry.x.tolist() == pytest.approx([1100 + 5000], abs=60)
    assert summary["clear_min"] == pytest.approx(60 * VEHICLES / 1000, rel=0.04)
    assert summary["sim_min"] <= 1.03 * summary["clear_min"]
    assert (comb["paths"].onward != "").all()
    assert audit(comb.folder / "plan.gpkg") == []


@pytest.mark.parametrize("method", ["best", "t-info", "nearest"])
def test_a_surface_outlet_takes_three_quarters_of_its_road(comb, audit, method):
    summary = comb.plan(method=method)
    assert comb["outlets"].cap_vph.tolist() == [OUTLET_VPH]
    assert 0.98 <= summary["clear_min"] / (60 * VEHICLES / OUTLET_VPH) < 1.2
    assert audit(comb.folder / "plan.gpkg") == []


def test_with_no_roads_past_them_exits_take_any_traffic(comb):
    assert comb.on_plain_links().plan()["clear_min"] == pytest.approx(60 * VEHICLES / STREETS / 500, abs=2)


@pytest.mark.parametrize("method", ["best", "t-info"])
def test_a_closure_past_the_exits_holds_everyone_back(comb, audit, method):
    comb.layer("closures", [shapely.box(3000, 700, 3100, 900)], start_min=[20], end_min=[50], factor=[0])
    summary = comb.plan(method=method, junctions="none")
    closed_min = 30 + 5.2  # the link must be empty when it closes, and takes 5.2 minutes to drive
    assert summary["clear_min"] == pytest.approx(closed_min + 60 * VEHICLES / 1000, rel=0.02)
    assert audit(comb.folder / "plan.gpkg") == []


def test_a_road_that_ends_at_the_shore_is_no_way_out(comb):
    comb.road((0, 800), (0, 4000), name="Beach Road", lanes=2)
    comb.plan()
    assert set(comb["outlets"].name) == {"Beach Road", "Valley Road"}
    comb.ways.append((((-2000, 4100), (2000, 4100)), {"natural": "coastline"}))
    comb.plan()
    assert set(comb["outlets"].name) == {"Valley Road"}


@pytest.mark.parametrize("source", ["--input", "--roads"])
def test_a_later_run_on_the_same_links_knows_where_the_shore_is(comb, source):
    comb.road((0, 800), (0, 4000), name="Beach Road", lanes=2)
    comb.ways.append((((-2000, 4100), (2000, 4100)), {"natural": "coastline"}))
    comb.plan()
    first = (comb.folder / "plan.gpkg").rename(comb.folder / "first.gpkg")
    later = [f"{source}={first}", f"--hazard={comb.options['hazard']}", f"--out={comb.folder / 'plan.gpkg'}"]
    assert main(["riskcontours", *later]) == 0
    assert set(comb["outlets"].name) == {"Valley Road"}


def test_a_corrected_capacity_is_used_and_lasts(comb, capsys):
    comb.plan(junctions="none")
    summary = again("clearance", comb.edit("outlets", lambda layer: layer.assign(cap_vph=500)), capsys)
    assert summary["clear_min"] == pytest.approx(60 * VEHICLES / 500, rel=0.02)
    summary = again("simulate", comb.edit("outlets", lambda layer: layer), capsys)
    assert summary["sim_min"] == pytest.approx(60 * VEHICLES / 500, rel=0.02)


@pytest.mark.parametrize("command", ["clearance", "simulate"])
@pytest.mark.parametrize(
    ("change", "row"),
    [
        (lambda layer: layer.assign(cap_vph=0), 1),
        (lambda layer: layer.assign(cap_vph=-5), 1),
        (lambda layer: layer.assign(cap_vph="wide"), 1),
        (lambda layer: layer.set_geometry(layer.translate(0, 9000)), 1),
        (lambda layer: pd.concat([layer, layer], ignore_index=True), 2),
    ],
)
def test_a_wrong_row_is_refused(comb, capsys, command, change, row):
    comb.plan()
    status, message = again(command, comb.edit("outlets", change), capsys)
    assert status == 2
    assert "outlets" in message
    assert re.search(rf"(row|point) {row}\b", message.lower())


def test_a_path_that_stops_short_of_an_outlet_is_refused(comb, capsys):
    comb.plan()
    edited = comb.edit("outlets", lambda layer: layer)
    with sqlite3.connect(edited) as database:
        database.execute("update paths set onward = '' where route_id = 2")
    database.close()
    status, message = again("simulate", edited, capsys)
    assert status == 2
    assert "(route 2)" in message
    assert "not in `outlets`" in message


def test_the_tips_of_the_demo_s_island_are_no_outlets(tmp_path):
    options = write_town(tmp_path)
    gpd.GeoSeries([shapely.box(-45, 29.995, -44.985, 30.012)], crs=4326).to_file(tmp_path / "zone.gpkg")
    out = tmp_path / "area.gpkg"
    assert (
        main(["riskcontours", f"--roads={options['roads']}", f"--hazard={tmp_path / 'zone.gpkg'}", f"--out={out}"]) == 0
    )
    island = gpd.read_file(tmp_path / "land.geojson").geometry[1]
    assert not gpd.read_file(out, layer="outlets").to_crs(4326).intersects(island).any()
