"""Whole studies, single egress and the exports for other models, with the real engine on a village."""

import csv
import os
import subprocess
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest
from in_qgis import Log, memory_layer, run, run_as_task
from qgis.core import QgsExpression, QgsProcessingException, QgsProcessingOutputHtml, QgsVectorLayer

from clearway.engine.core.plan_file import LAYERS
from clearway.plugin import settings
from clearway.plugin.interpreter import Interpreter

pytestmark = pytest.mark.usefixtures("provider")

# Two roads leave a ring, and Creek Lane is a dead end. Places are in thousandths of a degree.
WAYS = {
    "Ring Road": ("primary", [(0, 0), (10, 0), (10, 10), (0, 10), (0, 0)]),
    "East Road": ("primary", [(10, 0), (60, 0)]),
    "North Road": ("primary", [(10, 10), (10, 60)]),
    "Creek Lane": ("residential", [(0, 0), (-8, -4)]),
}
HAZARD = "POLYGON((-0.012 -0.012,0.015 -0.012,0.015 0.015,-0.012 0.015,-0.012 -0.012))"


@pytest.fixture(scope="module")
def as_set_up(engine_python):
    """The engine as set-up leaves it: with one folder of libraries, which a batch's own processes must find too."""
    where = "import pathlib, shapely; print(pathlib.Path(shapely.__file__).parents[1])"
    libraries = subprocess.check_output([engine_python, "-E", "-c", where], text=True).strip()
    return Interpreter(Path(os.path.realpath(engine_python)), foreign=True, libraries=Path(libraries))


@pytest.fixture
def village(as_set_up, project, tmp_path, monkeypatch):
    """Its parameters. The hazard is a scratch layer, as a drawn one is."""
    monkeypatch.setattr(settings, "engine_interpreter", lambda: as_set_up)
    ids = {place: k for k, place in enumerate(sorted({place for _, line in WAYS.values() for place in line}), 1)}
    xml = [f'<node id="{k}" lon="{x / 1000}" lat="{y / 1000}"/>' for (x, y), k in ids.items()]
    for k, (name, (highway, line)) in enumerate(WAYS.items(), 1):
        xml += [f'<way id="{k}">', *(f'<nd ref="{ids[place]}"/>' for place in line)]
        xml += [f'<tag k="highway" v="{highway}"/><tag k="name" v="{name}"/></way>']
    (roads := tmp_path / "roads.osm").write_text(f'<osm version="0.6">{"".join(xml)}</osm>')
    hazard = memory_layer("Polygon?crs=EPSG:4326&field=zone:string", "Drawn", (HAZARD, "A"))
    return {"ROADS": str(roads), "HAZARD": hazard.id(), "LEVEL_FIELD": "zone", "PEOPLE": 1000}


def study_of(village, folder, rows):
    (table := folder / "cases.csv").write_text(rows)
    quick = {"DEPARTURE": "now", "NO_SIMULATE": True}
    return {**village, **quick, "SCENARIOS": str(table), "OUTPUT": str(folder / "study")}


def rows_of(file):
    with Path(file).open(encoding="utf-8-sig", newline="") as table:
        return list(csv.DictReader(table))


def test_a_study_is_planned_reported_and_taken_up_again(village, provider, project, tmp_path):
    study, log = study_of(village, tmp_path, "name,people,levels\nusual,,\nsummer,2000,\nwrong,,Z\n"), Log()
    ok, results, _ = run_as_task("batch", study, log)
    assert ok, log.errors
    usual, summer, wrong = rows_of(tmp_path / "study" / "results.csv")
    assert [float(row["vehicles"]) for row in (usual, summer)] == pytest.approx([600, 1200])
    assert "no zone 'Z'" in wrong["error"] and "FAILED: wrong" in results["ANSWER"]
    assert "'Drawn' has no zone 'Z'" in log.warnings[-2] and log.warnings[-1] == "FAILED: wrong."
    assert log.lines.count("Planning the scenarios") == 1
    assert isinstance(provider.algorithm("batch").outputDefinition("REPORT"), QgsProcessingOutputHtml)
    assert "summer" in Path(results["REPORT"]).read_text(encoding="utf-8")
    assert study["OUTPUT"] in log.lines[-1]

    shown = project.addMapLayer(QgsVectorLayer(f"{study['OUTPUT']}/usual.gpkg|layername=flows", "Usual flows"))
    with pytest.raises(QgsProcessingException, match="is open in this project, as 'Usual flows'"):
        run("batch", **study)
    project.removeMapLayer(shown)
    study_of(village, tmp_path, "name,people\nusual,\nsummer,2000\n")
    assert "2 runs were unchanged" in run("batch", **study)["ANSWER"]


def test_a_study_with_no_plan_is_a_failure(village, tmp_path):
    with pytest.raises(QgsProcessingException, match=r"No scenario could be planned.*Choose one of"):
        run("batch", **study_of(village, tmp_path, "name,method\nwrong,fastest\n"))


def test_one_way_out_is_mapped_with_its_doubts(village, project):
    results = run("singleegress", load=True, **village)
    assert "The worst: it leaves by Creek Lane" in results["ANSWER"]
    (layer,) = project.mapLayersByName(LAYERS["egress"].title)
    (lane,) = layer.getFeatures()
    assert lane["veh_lane"] == pytest.approx(1.5 * lane["households"]) and lane["households"] >= 30
    context = layer.createExpressionContext()
    context.setFeature(lane)
    label = QgsExpression(layer.labeling().settings().fieldName).evaluate(context)
    assert label == f"Creek Lane\n{lane['households']:.0f} households"
    assert "The lane count is a guess" in QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context)
    assert run("fieldbook", INPUT=layer)["PAGES"] == 1


def test_a_plan_on_the_map_goes_to_sumo_and_gmns_and_comes_back(village, project, tmp_path):
    plain = {"JUNCTIONS": 1, "ONWARD_KM": 0}
    plan = run("plan", load=True, **village, **plain, DEPARTURE="now", NO_SIMULATE=True)
    (flows,) = project.mapLayersByName(LAYERS["flows"].title)
    folders = {"SUMO": str(tmp_path / "for sumo"), "GMNS": "TEMPORARY_OUTPUT"}
    ok, results, _ = run_as_task("export", {"INPUT": flows.id(), **folders}, log := Log())
    assert ok, log.errors
    assert len(ET.parse(tmp_path / "for sumo" / "plan.rou.xml").findall("vehicle")) == round(plan["EVACUATED"]) == 600
    again = run("plan", ROADS=str(Path(results["GMNS"], "link.csv")), DEPARTURE="now", NO_SIMULATE=True)
    assert (again["VEHICLES"], again["BOUND_MIN"]) == pytest.approx((600, plan["BOUND_MIN"]), rel=1e-4)
