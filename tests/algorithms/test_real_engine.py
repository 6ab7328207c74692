"""The toolbox with the real engine, on the demo town."""

import json
import sqlite3
import subprocess
import zipfile
from contextlib import closing

import pytest
from in_qgis import Log, memory_layer, new_context, run, run_as_task
from processes import HELD_ENGINE, held_engines, is_running
from qgis.core import (
    QgsExpression,
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProcessingModelOutput,
    QgsVectorLayer,
)

from clearway.engine.core.plan_file import LAYERS
from clearway.plugin import paths

pytestmark = pytest.mark.usefixtures("provider")


@pytest.fixture(scope="module")
def town(engine_python, tmp_path_factory):
    """The demo town, as parameters."""
    folder = tmp_path_factory.mktemp("town")
    command = [engine_python, "-E", paths.LAUNCHER, "demo", "--out", folder, "--inputs-only", "--json"]
    options = json.loads(subprocess.check_output(command))
    return {name.upper().replace("-", "_"): value for name, value in options.items()}


def count_of(file, query):
    with closing(sqlite3.connect(file)) as database:
        return database.execute(query).fetchone()[0]


def fields_in_style(layer):
    expressions = [rule.filterExpression() for rule in layer.renderer().rootRule().children()]
    expressions += [clause.expression().expression() for clause in layer.renderer().orderBy().list()]
    if layer.labelsEnabled():
        labels = layer.labeling().settings()
        defined = labels.dataDefinedProperties()
        expressions += [labels.fieldName, *(defined.property(key).asExpression() for key in defined.propertyKeys())]
    names = {name for text in expressions for name in QgsExpression(text).referencedColumns()}
    return {name for name in names if not name.startswith("#")}  # an aggregate's mark for "all fields"


def test_twice_as_a_background_task(town, provider, project):
    from processing.gui.Postprocessing import handleAlgorithmResults

    times = []
    for _ in range(2):
        log = Log()
        parameters = {**town, "METHOD": "t-info", "CONTRAFLOW": "relief", "OUTPUT": "TEMPORARY_OUTPUT"}
        ok, results, context = run_as_task("plan", parameters, log)
        assert ok, log.errors
        assert results["ANSWER"].endswith(log.lines[-1])
        assert handleAlgorithmResults(provider.algorithm("plan"), context, log)
        times.append(results["CLEAR_MIN"])
    assert times[0] == times[1] == count_of(results["OUTPUT"], "SELECT clear_min FROM summary") > 0
    shown = [node.layer() for node in project.layerTreeRoot().children()[0].children()]
    assert {LAYERS[name].title for name in ("metering", "exits", "tree", "origins", "risk")} < {
        item.name() for item in shown
    }
    for layer in shown:
        assert fields_in_style(layer) <= set(layer.fields().names()), layer.name()


def test_a_model_chains_the_steps(town, tmp_path):
    steps = {
        "roads": ["ROADS"],
        "riskcontours": [name for name in town if name.startswith(("HAZARD", "LE"))],
        "demand": [name for name in town if name.startswith("POPULATION")],
        "tinfo": [],
        "export": [],
    }
    model, earlier = QgsProcessingModelAlgorithm("Steps", "Tests"), None
    for name, given in steps.items():
        child = QgsProcessingModelChildAlgorithm(f"clearway:{name}")
        child.setChildId(name)
        for parameter in given:
            child.addParameterSources(
                parameter, [QgsProcessingModelChildParameterSource.fromStaticValue(town[parameter])]
            )
        if earlier:
            source = QgsProcessingModelChildParameterSource.fromChildOutput(earlier, "OUTPUT")
            child.addParameterSources("INPUT", [source])
        if name == "export":
            output = QgsProcessingModelOutput("folder")
            output.setChildId(name)
            output.setChildOutputName("SHAPEFILES")
            child.setModelOutputs({"folder": output})
        model.addChildAlgorithm(child)
        earlier = name
    model.updateDestinationParameters()
    log, context = Log(), new_context()
    results, ok = model.run({"export:folder": str(tmp_path / "shapes")}, context, log)
    assert ok, log.errors
    assert QgsVectorLayer(str(tmp_path / "shapes" / "metering.shp")).featureCount() > 0
    last = results["CHILD_RESULTS"]["tinfo"]
    assert last["CLEAR_MIN"] == pytest.approx(run("tinfo", **town)["CLEAR_MIN"], rel=1e-3)
    assert {uri.partition("|")[0] for uri in context.layersToLoadOnCompletion()} == {last["OUTPUT"]}


def test_the_ready_model(town, tmp_path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(paths.LAUNCHER.parents[1] / "resources" / "models" / "plan_report_export.model3"))
    for step in model.childAlgorithms().values():
        assert set(step.parameterSources()) <= {item.name() for item in step.algorithm().parameterDefinitions()}
    files = {"plan:Plan": "plan.gpkg", "report:Report": "report.html", "export:Shapefiles": "layers.zip"}
    parameters = {**town, "DEPARTURE": "now", **{name: str(tmp_path / file) for name, file in files.items()}}
    log, context = Log(), new_context()
    results, ok = model.run(parameters, context, log)
    assert ok, log.errors
    plan = results["CHILD_RESULTS"]["plan"]
    assert plan["CLEAR_MIN"] >= plan["BOUND_MIN"] > 0
    report = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f"{plan['VEHICLES']:,.0f}" in report
    assert "exits are assumed" in report
    assert {"flows.shp", "flows.prj", "flows.qml"} < set(zipfile.ZipFile(tmp_path / "layers.zip").namelist())
    assert {uri.partition("|")[0] for uri in context.layersToLoadOnCompletion()} == {plan["OUTPUT"]}


def test_a_selection_and_a_memory_layer(town, project):
    zones = project.addMapLayer(QgsVectorLayer(town["HAZARD"], "Zones"))
    zones.selectByExpression("zone = 'A'")
    selected = run(
        "demand", ROADS=town["ROADS"], HAZARD=QgsProcessingFeatureSourceDefinition(zones.id(), True), PEOPLE=500
    )
    rows = [(feature.geometry().asWkt(),) for feature in zones.selectedFeatures()]
    drawn = run(
        "demand", ROADS=town["ROADS"], HAZARD=memory_layer("MultiPolygon?crs=EPSG:4326", "A", *rows), PEOPLE=500
    )
    assert selected["VEHICLES"] == drawn["VEHICLES"] == pytest.approx(300)
    areas = [
        sum(band.geometry().area() for band in QgsVectorLayer(f"{result['OUTPUT']}|layername=risk").getFeatures())
        for result in (selected, drawn)
    ]
    assert areas[0] == pytest.approx(areas[1])


def test_bad_input_gives_the_engines_message_and_keeps_the_output(town, tmp_path):
    (out := tmp_path / "plan.gpkg").write_text("earlier")
    with pytest.raises(QgsProcessingException, match=r"has no field 'residents'\. Its fields are: .*people") as error:
        run("plan", **{**town, "POPULATION_FIELD": "residents"}, OUTPUT=str(out))
    assert "Traceback" not in str(error.value)
    assert out.read_text() == "earlier"


def test_cancel_stops_the_engine_and_leaves_no_file(town, tmp_path, monkeypatch):
    monkeypatch.setattr(paths, "LAUNCHER", HELD_ENGINE)
    log, engines = Log(), []

    def started():
        if log.progress() > 0:
            engines.extend(held_engines(tmp_path))
        return bool(engines)

    assert not run_as_task("plan", {**town, "OUTPUT": str(tmp_path / "plan.gpkg")}, log, started)[0]
    assert engines
    assert not any(map(is_running, engines))
    assert not list(tmp_path.iterdir())
