import csv
import shutil
import sqlite3
import xml.etree.ElementTree as ET
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pytest
import shapely
from cases import write_gmns

import clearway
from clearway.engine.app.cli import main
from clearway.engine.core.plan_file import LAYERS

LONG_NAME = "=中山路 " + "شارع الملك " * 20 + "<b>&"
KML = {"": "http://www.opengis.net/kml/2.2"}
STARVED = {"links": [(0, 1, 1, 10), (1, 2, 1, 20), (3, 1, 1, 60)], "vehicles": {0: 1000, 3: 1000}, "safe": [2]}


def export(plan, **places):
    return main(["export", str(plan), *(f"--{name}={place}" for name, place in places.items())])


@pytest.fixture
def plan(village):
    """With contraflow, and a name that is too long for a shapefile's field."""
    village.ways[0][1]["name"] = LONG_NAME.replace("&", "&amp;").replace("<", "&lt;")
    village.plan(people=4000, contraflow="best", inbound="none")
    return village.folder / "plan.gpkg"


def same_as_shapefiles(plan, folder):
    """Check every map layer, and give the names of those that have features."""
    names = {name for name, shape in pyogrio.list_layers(plan) if shape}
    assert names == {path.stem for path in folder.glob("*.shp")}
    for name in names:
        stored, shapes = gpd.read_file(plan, layer=name), gpd.read_file(folder / f"{name}.shp")
        for more in shapes.columns.difference(stored.columns):
            (field,) = (field for field in stored if field[:7] == more.rpartition("_")[0])
            assert stored[field].str.encode("utf-8").str.len().max() > 254
            shapes[field] += shapes.pop(more).fillna("")
        assert (list(shapes), len(shapes), shapes.crs) == (list(stored), len(stored), stored.crs), name
        assert shapely.equals_exact(*(parts_of(layer) for layer in (stored, shapes))).all(), name
        for field in stored.columns.drop("geometry") if len(stored) else ():
            if pd.api.types.is_numeric_dtype(stored[field]):
                pd.testing.assert_series_equal(stored[field], shapes[field], rtol=1e-12, atol=1e-12)
            else:  # a shapefile has no empty text, only null
                assert stored[field].fillna("").tolist() == shapes[field].fillna("").tolist(), (name, field)
    return {name for name in names if len(gpd.read_file(plan, layer=name, rows=1))}


def parts_of(layer):
    return shapely.get_parts(layer.normalize().to_numpy())


def test_shapefiles_are_the_plan_for_every_map_layer(village, tmp_path):
    village.ways[0][1]["name"] = LONG_NAME.replace("&", "&amp;").replace("<", "&lt;")
    village.layer("closures", [shapely.LineString([(0, 0), (0, 400)])], start_min=[5], factor=[0.5])
    village.layer("population", [(0, 300), (500, 300), (-450, -4450)], people=[2000, 2000, 50])
    village.layer("hazard", [shapely.box(-500, -5000, 1000, 500)])
    town = [f"--{name}={value}" for name, value in village.save().items() if name != "out"]
    town += ["--population-field=people"]
    runs = [
        ["plan", *town, "--contraflow=best", "--inbound=none", "--waves=2"],
        ["tinfo", *town],
        ["crossingfree", *town],
        ["stages", *town],
        ["plan", f"--roads={write_gmns(tmp_path / 'case', **STARVED)}", "--officers=1", "--compliance=1"],
    ]
    seen, out, folder = set(), tmp_path / "plan.gpkg", tmp_path / "shapes"
    for words in runs:
        assert main([*words, "--departure=now", f"--out={out}", f"--shapefiles={folder}"]) == 0
        seen |= same_as_shapefiles(out, folder)
    assert seen >= {"posts", "waves", "turns", "stages", "setup", "corridors", "metering", "queues", "off_net"}


def test_the_zip_keeps_long_text_nulls_and_edits(plan, tmp_path, capsys):
    with closing(sqlite3.connect(plan)) as database, database:
        for (trigger,) in database.execute("select name from sqlite_master where type = 'trigger'").fetchall():
            database.execute(f"drop trigger {trigger}")  # they need GDAL's functions
        database.execute("update links set osm_id = null, name = null where fid = 1")
        database.execute("delete from setup")
    assert export(plan, zip=tmp_path / "Layers.ZIP", geopackage=tmp_path / "copy.gpkg") == 0
    assert "in links.shp the text of 'name' carries on in name_2" in capsys.readouterr().err
    shutil.unpack_archive(tmp_path / "Layers.ZIP", tmp_path / "shapes", "zip")
    assert "setup" not in same_as_shapefiles(plan, tmp_path / "shapes")
    assert same_as_shapefiles(tmp_path / "copy.gpkg", tmp_path / "shapes") > {"links", "contraflow"}
    about = pyogrio.read_info(tmp_path / "shapes" / "links.shp")
    assert dict(zip(about["fields"], about["dtypes"], strict=True))["osm_id"] == "int64"
    assert pyogrio.read_info(tmp_path / "shapes" / "setup.shp")["geometry_type"] == "Point"


def test_csv_has_no_formula_and_keeps_negative_numbers(plan, tmp_path):
    assert export(plan, csv=tmp_path / "tables") == 0
    tables = {}
    for name in ("flows", "paths", "summary"):
        with (tmp_path / "tables" / f"{name}.csv").open(encoding="utf-8-sig", newline="") as file:
            tables[name] = list(csv.DictReader(file))
    assert f"'{LONG_NAME}" in {row["name"] for row in tables["flows"]}
    assert min(int(row["link_id"]) for row in tables["flows"]) < 0
    assert all(36 < float(row["latitude"]) < 37 and -82 < float(row["longitude"]) < -80 for row in tables["flows"])
    assert [row["links"] for row in tables["paths"]] == gpd.read_file(plan, layer="paths").links.tolist()
    assert tables["summary"][0]["sim_min"] == ""


def test_kml_has_the_features_and_their_names_as_text(plan, tmp_path):
    file = tmp_path / "plan.kml"
    assert export(plan, kml=file) == 0
    for name in ("flows", "corridors", "exits", "risk"):
        stored, read = gpd.read_file(plan, layer=name), gpd.read_file(file, layer=LAYERS[name].title)
        assert shapely.hausdorff_distance(read.to_crs(stored.crs).geometry, stored.geometry).max() < 0.1
    marks = ET.parse(file).findall(".//Placemark", KML)
    mark = next(mark for mark in marks if mark.findtext("name", namespaces=KML) == LONG_NAME)
    assert "&lt;b&gt;&amp;" in mark.findtext("description", namespaces=KML)


def test_one_format_that_fails_stops_them_all(tmp_path, capsys):
    roads = write_gmns(tmp_path / "case", **STARVED)
    (roads / "config.csv").write_text("long_length,speed\nkm,kph\n")
    clearway.plan(roads=roads, out=tmp_path / "plan.gpkg", no_simulate=True)
    (out := tmp_path / "out").mkdir()
    assert export(tmp_path / "plan.gpkg", zip=out / "a.zip", csv=out, kml=out / "a.kml") == 2
    assert "KML needs one" in capsys.readouterr().err
    assert not list(out.iterdir())


def test_a_locked_file_puts_the_earlier_ones_back(plan, tmp_path, monkeypatch, capsys):
    (out := tmp_path / "out").mkdir()
    earlier = dict.fromkeys(("a.kml", "a.zip", "links.shp"), "earlier")
    for name, text in earlier.items():
        (out / name).write_text(text)
    rename = Path.replace

    def replace(source, target):
        if out / "a.zip" in (source, target):
            raise PermissionError("in use")
        return rename(source, target)

    monkeypatch.setattr(Path, "replace", replace)
    assert export(plan, kml=out / "a.kml", shapefiles=out, zip=out / "a.zip") == 2
    assert "Close it in other programs" in capsys.readouterr().err
    assert {file.name: file.read_text() for file in out.iterdir()} == earlier


def test_bad_destinations_are_refused(plan, tmp_path, capsys):
    for places, message in (
        ({}, "Give at least one of"),
        ({"kml": tmp_path / "plan.txt"}, "ends in .kml"),
        ({"geopackage": plan}, "would overwrite your input"),
        ({"csv": plan / "tables"}, "is a file, not a folder"),
    ):
        assert export(plan, **places) == 2
        assert message in capsys.readouterr().err
