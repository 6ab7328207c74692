"""A zone whose nearest road out is needed by another, which has no other."""

from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely

from clearway.engine.app.cli import main
from clearway.engine.inputs.demo import write_town
from clearway.engine.outputs.formats.alerts import texts_for, write_alerts

NAME = "=<b>Mill</b> & 'O\"\x0b"
CAP = {"": "urn:oasis:names:tc:emergency:cap:1.2"}


@pytest.fixture
def valley(town):
    town.road((-900, 0), (0, 0), name="Hill Road").road((0, 0), (5000, 0), name="East Road")
    town.road((0, 600), (0, 0), name="Mill Avenue").road((0, 600), (0, 30_000), name="Long Lane", maxspeed=20)
    town.road((0, 30_000), (9000, 30_000), name="I-71")
    town.layer("hazard", [shapely.box(-1000, -500, 1000, 29_000)])
    town.layer("population", [(-890, 0), (0, 590)], n=[5000, 5000], site=[1, 1])
    town.layer(
        "wave_zones", [shapely.box(-1000, -500, -100, 500), shapely.box(-100, 100, 900, 900)], name=["Hill", NAME]
    )
    town.options |= {"population_field": "n", "site_field": "site"}
    return town.on_plain_links()


def test_the_zone_with_another_way_is_sent_by_it(valley):
    summary = valley.plan(zone_routes=1, no_simulate=False, officers=1)
    assert summary["field_min"] <= (summary["unman_min"] + summary["clear_min"]) / 2
    assert summary["field_min"] < summary["low_min"]
    (route,) = valley["zone_routes"].query("zone != 'Hill'").itertuples()
    assert (route.zone, route.rank, route.vehicles) == (NAME, 1, pytest.approx(3000))
    assert route.directions == "Long Lane north"
    assert valley["waves"].set_index("name").route[NAME] == "Take Long Lane north."
    assert valley["notes"].text.str.contains("If only 50% comply").any()


def test_no_route_leads_through_a_place_that_is_lost_first(valley):
    shapes = [shapely.box(-1000, -500, 1000, 5000), shapely.box(-1000, 5000, 1000, 29_000)]
    valley.layer("hazard", shapes, lead=[900, 600])
    valley.plan(zone_routes=1, lead_field="lead")
    assert not valley["zone_routes"].directions.str.contains("Long Lane").any()
    valley.layer("hazard", shapes, lead=[600, 900])
    valley.plan(zone_routes=1, lead_field="lead")
    assert valley["zone_routes"].directions.str.contains("Long Lane").any()


def test_alerts_validate_and_names_stay_text(valley, shared):
    xmlschema = pytest.importorskip("xmlschema")
    valley.plan(zone_routes=1, alerts=valley.folder / "alerts", order_time="14:30")
    schema = xmlschema.XMLSchema(shared / "data" / "services" / "cap12.xsd", allow="local")
    zones = gpd.read_file(valley.folder / "plan.gpkg", layer="waves").to_crs(4326)
    files = sorted((valley.folder / "alerts").glob("*.xml"))
    for file, zone in zip(files, zones.itertuples(), strict=True):
        schema.validate(file)
        alert = ElementTree.parse(file)
        assert alert.findtext("status", namespaces=CAP) == "Draft"
        assert alert.findtext("info/area/areaDesc", namespaces=CAP) == zone.name.replace("\x0b", " ")
        corners = [pair.split(",")[::-1] for pair in alert.findtext("info/area/polygon", namespaces=CAP).split()]
        assert corners[0] == corners[-1] and shapely.Polygon(np.array(corners, float)).contains(zone.geometry)
    texts = pd.read_csv(valley.folder / "alerts" / "alerts.csv")
    assert texts.zone[1].startswith("'=")
    assert texts.text_90[1] == f"DRAFT: Evacuate {NAME} now. Take Long Lane north."


def test_an_alert_has_few_vertices_a_time_and_no_route_through_the_hazard(tmp_path):
    rng = np.random.default_rng(1)
    ragged = shapely.union_all(shapely.buffer(shapely.points(rng.uniform(0, 5000, (60, 2)) + 4e5), 200))
    fields = {"name": ["Zone 7, round Elm Street"], "zone_id": 1, "start_min": 60.0, "order": "Leave at 15:30."}
    routes = pd.DataFrame(
        {"zone_id": 1, "directions": ["Fire Road west", "Main Street east"], "safe_until": [50, np.nan]}
    )
    zones = gpd.GeoDataFrame(fields, geometry=[ragged], crs=32617)
    write_alerts({"waves": zones, "zone_routes": routes.assign(warning="")}, tmp_path)
    assert "Fire Road" not in (tmp_path / "alert_001.xml").read_text()
    alert = ElementTree.parse(tmp_path / "alert_001.xml")
    assert alert.findtext("info/headline", namespaces=CAP).endswith("at 15:30, not before. Take Main Street east.")
    rings = [[pair.split(",")[::-1] for pair in ring.text.split()] for ring in alert.iterfind("info/area/polygon", CAP)]
    assert sum(map(len, rings)) <= 100
    assert shapely.union_all([shapely.Polygon(np.array(ring, float)) for ring in rings]).contains(
        zones.to_crs(4326).geometry[0]
    )


@pytest.mark.parametrize("length", [5, 40, 200, 500])
def test_a_phone_text_fits_and_has_a_route_whole_or_not_at_all(length):
    way = "x" * length + " north to I-71 east."
    texts = texts_for("Z" * length, "in 120 minutes, not before", [way, "Elm Street south."])
    for text, limit in ((texts.short, 90), (texts.long, 360)):
        assert len(text) <= limit and text.startswith("DRAFT") and "not before" in text
        assert ("xxxxx" in text) == (way in text)
    assert way in texts.whole


def test_drawn_zones_are_bounded_by_streets_and_hold_everyone(tmp_path):
    town = write_town(tmp_path)
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in town.items() if name not in ("level_field",)]
    flags += ["--method=nearest", "--no-simulate", "--population-factor=0.05", f"--alerts={tmp_path / 'alerts'}"]
    assert main(["plan", *flags, f"--out={tmp_path / 'plan.gpkg'}"]) == 0
    zones, links, risk, origins = (
        gpd.read_file(tmp_path / "plan.gpkg", layer=name) for name in ("waves", "links", "risk", "origins")
    )
    assert len(zones) == len(list((tmp_path / "alerts").glob("*.xml"))) == 24
    assert zones.vehicles.sum() == pytest.approx(origins.vehicles.sum())
    assert zones.area.sum() == pytest.approx(zones.union_all().area, rel=1e-6)
    borders = zones.boundary.union_all().difference(zones.union_all().boundary.buffer(2))
    assert borders.difference(links.union_all().buffer(2)).length < 0.02 * borders.length
    assert risk.union_all().buffer(1).contains(zones.union_all())
