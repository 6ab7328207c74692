import json
import sqlite3
from contextlib import closing

import geopandas as gpd
import pyogrio
import pytest
import shapely
from cases import write_gmns

from clearway.engine.app.cli import main
from clearway.engine.core.plan_file import LAYERS
from clearway.engine.outputs import write


def run(command, **options):
    return main([command, *(f"--{name.replace('_', '-')}={value}" for name, value in options.items()), "--json"])


@pytest.fixture
def inputs(village):
    return village.save() | {"people": 2000, "departure": "now"}


def test_steps_chain_to_the_same_plan_as_one_step(inputs, tmp_path, capsys):
    assert run("plan", **inputs, method="t-info") == 0
    whole = json.loads(capsys.readouterr().out)
    steps = [
        ("roads", {"roads": inputs["roads"]}),
        ("riskcontours", {"hazard": inputs["hazard"]}),
        ("demand", {"people": 2000}),
        ("tree", {}),
        ("tinfo", {"departure": "now"}),
    ]
    earlier = {}
    for command, options in steps:
        assert run(command, **options, **earlier, out=tmp_path / f"{command}.gpkg") == 0
        earlier = {"input": tmp_path / f"{command}.gpkg"}
    assert json.loads(capsys.readouterr().out.splitlines()[-1]) == {
        key: pytest.approx(value) if isinstance(value, float) else value for key, value in whole.items()
    }


def test_edits_to_an_earlier_result_are_used(inputs, tmp_path, capsys):
    run("plan", **inputs)
    for name, edit in (("links", {"lanes": 2}), ("origins", {"vehicles": 1000})):
        gpd.read_file(inputs["out"], layer=name).assign(**edit).to_file(inputs["out"], layer=name)
    run("plan", input=inputs["out"], out=tmp_path / "again.gpkg", departure="now")
    summary = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert summary["vehicles"] == 1000 * len(gpd.read_file(inputs["out"], layer="origins"))
    assert summary["clear_min"] == pytest.approx(summary["vehicles"] / 2000 * 60, rel=0.03)


def test_shapefiles_match_the_plan_and_stale_ones_go(inputs, tmp_path):
    folder = tmp_path / "shape files é"
    assert run("plan", **inputs, method="t-info", contraflow="relief", inbound="none", shapefiles=folder) == 0
    stored = {name for name, _ in pyogrio.list_layers(inputs["out"])} & set(LAYERS)
    assert {"contraflow", "metering", "tree"} <= stored == {path.stem for path in folder.glob("*.shp")}
    for name in stored:
        layer, shapes = gpd.read_file(inputs["out"], layer=name), gpd.read_file(folder / f"{name}.shp")
        assert (list(layer), len(layer), layer.crs) == (list(shapes), len(shapes), shapes.crs)
        assert all((folder / f"{name}{suffix}").exists() for suffix in (".prj", ".cpg", ".qml"))
    run("plan", **inputs)
    assert run("export", input=inputs["out"], shapefiles=folder) == 0
    assert not list(folder.glob("metering.*"))


def test_every_map_layer_has_its_style_in_the_file(inputs, table):
    run("plan", **inputs)
    names = {name for name, shape in pyogrio.list_layers(inputs["out"]) if shape}
    assert set(table(inputs["out"], "layer_styles").f_table_name) == names


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"hazard": "nowhere.shp"}, "nowhere.shp does not exist"),
        ({"roads": "nowhere.osm"}, "nowhere.osm"),
        ({"method": "magic"}, "Choose one of"),
        ({"people": "many"}, "Give a number"),
        ({"lead_field": "lead"}, "no field 'lead'"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_the_earlier_result(inputs, capsys, change, message):
    inputs["out"].write_text("earlier")
    before = set(inputs["out"].parent.iterdir())
    assert run("plan", **inputs | change) == 2
    printed = capsys.readouterr()
    assert message in printed.err
    assert (printed.out, printed.err.count("Error")) == ("", 1)
    assert (inputs["out"].read_text(), set(inputs["out"].parent.iterdir())) == ("earlier", before)


def test_a_layer_with_no_crs_is_refused(inputs, tmp_path, capsys):
    with pytest.warns(UserWarning, match="crs"):
        gpd.GeoSeries([shapely.box(0, 0, 1, 1)]).to_file(tmp_path / "bare.shp")
    assert run("plan", **inputs | {"hazard": tmp_path / "bare.shp"}) == 2
    assert "bare.shp has no coordinate system" in capsys.readouterr().err


def test_an_input_is_never_overwritten(inputs, capsys):
    assert run("plan", **inputs | {"out": inputs["hazard"]}) == 2
    assert "would overwrite" in capsys.readouterr().err


def test_a_full_disk_leaves_nothing_half_written(inputs, tmp_path, monkeypatch):
    def fail(layers, path):
        path.write_text("half")
        raise OSError("No space left on device")

    inputs["out"].write_text("earlier")
    monkeypatch.setattr(write, "write_geopackage", fail)
    assert run("plan", **inputs, shapefiles=tmp_path / "shapes") == 2
    assert inputs["out"].read_text() == "earlier"
    assert not [*tmp_path.glob(".clearway*"), *tmp_path.glob("shapes/*")]


def test_a_file_from_a_later_release_is_refused(inputs, tmp_path, capsys):
    run("plan", **inputs)
    with closing(sqlite3.connect(inputs["out"])) as database, database:
        database.execute("update summary set format = 99")
    assert run("export", input=inputs["out"], shapefiles=tmp_path / "shapes") == 2
    assert "Update Clearway" in capsys.readouterr().err


@pytest.mark.parametrize("method", ["best", "t-info", "priority", "ccrp", "optimal", "nearest", "crossing-free"])
def test_people_who_all_start_at_an_exit(tmp_path, method):
    roads = write_gmns(tmp_path / "case", [(0, 1, 1, 1), (1, 0, 1, 1)], {0: 30}, [0, 1])
    assert run("plan", roads=roads, out=tmp_path / "plan.gpkg", method=method, departure="now", contraflow="best") == 0
