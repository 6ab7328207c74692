import json
from pathlib import Path

import pytest
from in_qgis import Log, memory_layer, run, run_as_task
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsField,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

pytestmark = pytest.mark.usefixtures("provider")
GRID = "ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 9\n5 7\n"
SQUARE, BOW_TIE = "POLYGON((0 0,1 0,1 1,0 1,0 0))", "POLYGON((0 0,1 1,1 0,0 1,0 0))"


@pytest.fixture
def zones(tmp_path, project):
    shape = {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [1, 0], [0, 1], [0, 0]]]}
    features = [{"type": "Feature", "geometry": shape, "properties": {"zone": zone}} for zone in "ABC"]
    file = tmp_path / "zonas de evacuação.geojson"
    file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return project.addMapLayer(QgsVectorLayer(str(file), "County zones"))


def zones_given(engine):
    return "".join(row["zone"] for row in engine.record["rows"]["hazard"])


def test_plain_files_pass_through(fake_engine, zones, tmp_path, monkeypatch):
    (tmp_path / "people.csv").write_text("latitude,longitude\n1,2\n")
    (tmp_path / "gmns").mkdir()
    monkeypatch.chdir(tmp_path)
    run("plan", HAZARD=zones.id(), POPULATION="people.csv", ROADS=tmp_path / "gmns")
    given = [fake_engine.record["flags"][name] for name in ("hazard", "population", "roads")]
    assert given == [zones.source(), str(tmp_path / "people.csv"), str(tmp_path / "gmns")]


def test_a_memory_layer_with_bad_shapes_and_repeated_fids(fake_engine):
    rows = (SQUARE, 1, "A"), (BOW_TIE, 1, "É")
    layer = memory_layer("Polygon?crs=EPSG:4326&field=fid:integer&field=zone:string", "../drawn: 1", *rows)
    ok, _, _ = run_as_task("plan", {"HAZARD": layer.id(), "OUTPUT": "TEMPORARY_OUTPUT"}, Log())
    assert ok
    assert zones_given(fake_engine) == "AÉ"
    assert not Path(fake_engine.record["flags"]["hazard"]).parent.exists()


def test_only_the_selection(fake_engine, zones):
    selection = QgsProcessingFeatureSourceDefinition(zones.id(), True)
    with pytest.raises(QgsProcessingException, match="'County zones' has no features"):
        run("plan", HAZARD=selection)
    zones.selectByExpression("zone = 'B'")
    run("plan", HAZARD=selection)
    assert zones_given(fake_engine) == "B"
    run("plan", HAZARD=zones)
    assert zones_given(fake_engine) == "ABC"


def test_a_filter(fake_engine, zones):
    zones.setSubsetString("zone <> 'A'")
    run("plan", HAZARD=zones)
    assert zones_given(fake_engine) == "BC"


@pytest.mark.parametrize("name_of", [QgsVectorLayer.id, QgsVectorLayer.source])
def test_unsaved_edits(fake_engine, zones, name_of):
    zones.startEditing()
    zones.changeAttributeValue(0, 0, "Z")
    run("plan", HAZARD=name_of(zones))
    assert zones_given(fake_engine) == "ZBC"


def test_a_virtual_field(fake_engine, zones):
    zones.addExpressionField("30 * ($id + 1)", QgsField("lead", QVariant.Int))
    run("plan", HAZARD=zones)
    assert [row["lead"] for row in fake_engine.record["rows"]["hazard"]] == [30, 60, 90]


def test_a_crs_set_in_the_project(fake_engine, zones):
    zones.setCrs(QgsCoordinateReferenceSystem("EPSG:32617"))
    run("plan", HAZARD=zones)
    assert fake_engine.record["flags"]["hazard"].endswith("County_zones.gpkg")
    zones.setCrs(QgsCoordinateReferenceSystem())
    with pytest.raises(QgsProcessingException, match="'County zones' has no coordinate system"):
        run("plan", HAZARD=zones)


def test_a_table_with_no_shapes(fake_engine):
    table = memory_layer("None?field=lat:double&field=lon:double", "homes", (None, 27.5, -82.25))
    run("plan", POPULATION=table)
    assert fake_engine.record["rows"]["population"] == [{"lat": 27.5, "lon": -82.25}]


def test_a_message_names_the_layer_and_not_its_copy(fake_engine):
    fake_engine.behave("refuse")
    with pytest.raises(QgsProcessingException, match=r"^'Drawn area' has no field 'zone'\.$"):
        run("plan", HAZARD=memory_layer("Polygon?crs=EPSG:4326", "Drawn area", (SQUARE,)))


def test_layers_of_an_earlier_result(fake_engine, project):
    file = run("roads", load=True)["OUTPUT"]
    (roads,) = project.mapLayersByName("Roads")
    run("plan", ROADS=roads.id(), INPUT=roads.id())
    assert [fake_engine.record["flags"][name] for name in ("roads", "input")] == [f"{file}|layername=links", file]
    roads.startEditing()
    roads.changeAttributeValue(1, 1, "Bay Street")
    with pytest.raises(QgsProcessingException, match="'Roads' has unsaved edits"):
        run("plan", INPUT=file)
    run("plan", ROADS=roads)
    assert fake_engine.record["rows"]["roads"][0]["name"] == "Bay Street"


def test_a_raster_that_is_on_the_map_passes_through(fake_engine, project, tmp_path):
    (grid := tmp_path / "arrival.asc").write_text(GRID)
    layer = project.addMapLayer(QgsRasterLayer(str(grid), "Arrival"))
    for value in (str(grid), layer.id(), layer):
        run("plan", HAZARD=value, POPULATION=value)
        assert [fake_engine.record["flags"][name] for name in ("hazard", "population")] == [str(grid)] * 2


def test_a_raster_with_another_crs_in_the_project_is_refused(fake_engine, project, tmp_path):
    (grid := tmp_path / "arrival.asc").write_text(GRID)
    grid.with_suffix(".prj").write_text(QgsCoordinateReferenceSystem("EPSG:32617").toWkt())
    layer = project.addMapLayer(QgsRasterLayer(str(grid), "Arrival"))
    layer.setCrs(QgsCoordinateReferenceSystem("EPSG:32618"))
    with pytest.raises(QgsProcessingException, match="'Arrival' has one CRS in its file and another"):
        run("plan", HAZARD=str(grid))
