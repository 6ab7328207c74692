"""Runs inside the real QGIS window: does what a planner would, and writes down how each step went."""

import json
import os
import subprocess
import sys
import traceback
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from processes import HELD_ENGINE, held_engines
from qgis import processing, utils
from qgis.core import (
    QgsApplication,
    QgsExpression,
    QgsExpressionContext,
    QgsFeatureRequest,
    QgsProcessingFeatureSourceDefinition,
    QgsRectangle,
    QgsVectorLayerTemporalContext,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QMessageBox, QToolBar
from window_hands import (
    canvas,
    click_map,
    iface,
    in_degrees,
    panel,
    picture,
    plan,
    press,
    press_tool,
    project,
    wait_for,
    with_dialog,
)

WORK = Path(os.environ["CLEARWAY_TOUR"])
ROADS = "profiles/default/clearway-plans/demo-town/roads.osm"
CORNERS = [(-45.0, 30.012), (-44.985, 30.012), (-44.985, 29.995), (-45.0, 29.995)]
NAME = "<b>Σύρος</b> & 'O\"' [% 1 %]"


def layers_of(title):
    return {node.name(): node.layer() for node in project.layerTreeRoot().findGroup(title).findLayers()}


def looks():
    """Each styled layer's legend, map tip and number of features."""
    return {
        layer.id(): (
            [item.label() for item in layer.renderer().legendSymbolItems()],
            layer.mapTipTemplate(),
            len(layer),
        )
        for layer in project.mapLayers().values()
    }


def start_a_held_plan():
    """Press the button, with an engine that cannot finish before it is stopped."""
    with mock.patch("clearway.plugin.paths.LAUNCHER", HELD_ENGINE):
        press(panel().plan_button)
        wait_for(lambda: panel().progress.value() > 0, "the engine to start")
    assert held_engines(WORK)


def asks_for_a_zone():
    iface.mainWindow().setGeometry(0, 0, 1400, 900)
    assert utils.loadPlugin("clearway") and utils.startPlugin("clearway")
    press_tool(utils.plugins["clearway"].actions[0])
    picture("empty")
    press(panel().plan_button)
    assert "Draw the hazard first" in panel().problem.text()


def opens_the_demo():
    press(panel().demo_button)
    wait_for(lambda: "ready" in panel().message.text() or panel().problem.isVisible(), "the demo")
    assert [zone.name for zone in panel().sketch.items()] == ["Zone A", "Zone B", "Zone C"], panel().problem.text()
    assert panel().form.parameters()["POPULATION_FIELD"] == "people"
    picture("demo")


def draws_and_undoes():
    table, drawing = panel().drawing.list, panel().drawing
    for _ in range(3):
        QTest.mouseClick(
            table.viewport(), Qt.MouseButton.LeftButton, pos=table.visualItemRect(table.item(0, 3)).center()
        )
    assert not panel().sketch.items()
    press_tool(drawing.tools["keyhole"])
    drawing.wind.choose(270.0)
    click_map(-45.0, 30.0)
    assert len(panel().sketch.items()) == 2
    picture("keyhole")
    press_tool(drawing.undo)
    assert not panel().sketch.items()
    press_tool(drawing.tools["polygon"])
    drawing.lead.setValue(45)
    for corner in CORNERS:
        click_map(*corner)
    click_map(*CORNERS[-1], Qt.MouseButton.RightButton)
    table.item(0, 0).setText(NAME)
    (zone,) = panel().sketch.layers()["hazard"].getFeatures()
    assert (zone["name"], zone["lead_min"]) == (NAME, 45)
    box = zone.geometry().boundingBox()
    assert abs(box.xMinimum() + 45) < 5e-4 and abs(box.yMaximum() - 30.012) < 5e-4


def reshapes_a_zone():
    drawn, reshape = panel().sketch.items(), panel().drawing.reshape
    reshape.trigger()
    zones = panel().sketch.layers()["hazard"]
    canvas.snappingUtils().locatorForLayer(zones).init()
    click_map(*CORNERS[0])
    click_map(-45.01, 30.02)
    reshape.trigger()
    assert not zones.isEditable() and abs(zones.extent().yMaximum() - 30.02) < 5e-4
    press_tool(panel().drawing.undo)
    assert panel().sketch.items() == drawn


@contextmanager
def overpass_on_loopback():
    command = [os.environ["CLEARWAY_PYTHON"], Path(__file__).with_name("serve_town.py"), WORK / ROADS]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as server:
        url = server.stdout.readline().strip()
        assert url.startswith("http://127.0.0.1:")
        panel().form.server.setText(url)
        yield url


def plans_on_downloaded_roads():
    with overpass_on_loopback():
        panel().form.fill({"roads_from": "download", "people_from": "count", "people": 5000, "departure": "urgent"})
        result = plan()
    assert abs(result.summary.people.vehicles - 5000 / 2.5 * 1.5) < 1
    assert f"{round(result.summary.plan.clear_min)} min" in panel().answer.headline.text()
    assert panel().answer.chart.isVisible() and not panel().answer.stale.isVisible()
    layers = layers_of("Plan 1")
    assert {"Exits", "Traffic flows", "Origins by risk", "Roads", "Risk bands"} <= set(layers)
    assert all(layer.renderer().type() == "RuleRenderer" and layer.mapTipTemplate() for layer in layers.values())
    picture("answer")


def keeps_names_as_text():
    risk = layers_of("Plan 1")["Risk bands"]
    context = risk.createExpressionContext()
    context.setFeature(next(risk.getFeatures()))
    tip = QgsExpression.replaceExpressionText(risk.mapTipTemplate(), context)
    assert tip == "<b>&lt;b&gt;Σύρος&lt;/b&gt; &amp; 'O\"' [% 1 %]</b><br>The hazard arrives at 0 h 45 min"
    assert "<b>Σύρος" not in panel().answer.notes.text()


def plays_on_the_time_slider():
    def shown(layer):
        """The features that pass the filter of the slider's frame."""
        context = QgsVectorLayerTemporalContext()
        context.setLayer(layer)
        condition = layer.temporalProperties().createFilterString(context, canvas.temporalRange())
        return list(layer.getFeatures(QgsFeatureRequest(QgsExpression(condition), QgsExpressionContext())))

    press(panel().answer.buttons["unmanaged"])
    slider, layers = canvas.temporalController(), layers_of("Plan 1")
    slider.pause()
    step_min = slider.frameDuration().minutes()
    slider.setCurrentFrameNumber(int(20 / step_min))
    queues = shown(layers["Queues with no management"])
    assert queues and all(row["start_min"] <= 20 + step_min and row["end_min"] >= 20 for row in queues)
    wait_for(lambda: layers["Queues with no management"] in canvas.layers(), "the queues on the map")
    assert not shown(layers["Risk bands"])
    picture("slider")
    slider.setCurrentFrameNumber(int(46 / step_min))
    assert shown(layers["Risk bands"])
    press(panel().answer.buttons["stop"])
    assert not canvas.mapSettings().isTemporal()
    wait_for(lambda: layers["Traffic flows"] in canvas.layers(), "the plan to come back")
    assert layers["Queues with no management"] not in canvas.layers()


def cancels_a_second_run():
    roads = panel().form.state()["roads_file"]
    panel().form.fill({"roads_from": "file", "roads_file": roads})
    before, files = set(project.mapLayers()), set(panel().answer.result.file.parent.iterdir())
    start_a_held_plan()
    press(panel().cancel_button)
    wait_for(lambda: not panel().jobs.busy, "the cancel")
    assert "Cancelled" in panel().message.text() and not held_engines(WORK)
    assert set(project.mapLayers()) == before
    assert set(panel().answer.result.file.parent.glob("*.gpkg")) <= files
    assert panel().answer.stale.isVisible()


def strikes_an_exit_and_compares():
    first = panel().answer.result
    exits = layers_of("Plan 1")["Exits"]
    busiest = max(exits.getFeatures(), key=lambda row: row["vehicles"])
    flows = layers_of("Plan 1")["Traffic flows"]
    road = max(flows.getFeatures(), key=lambda row: row.geometry().length() * row["vehicles"])
    middle = road.geometry().interpolate(road.geometry().length() / 2)
    press_tool(panel().drawing.tools["drop_exits"])
    click_map(*in_degrees(busiest.geometry(), exits))
    press_tool(panel().drawing.tools["closures"])
    click_map(*in_degrees(middle, flows))
    second = plan()
    layers = layers_of("Plan 2")
    assert busiest["node"] not in [row["node"] for row in layers["Exits"].getFeatures()]
    assert len(layers["Closures and incidents"]) >= 1
    assert not project.layerTreeRoot().findGroup("Plan 1").isVisible()
    other = panel().answer.other
    QTest.keyClick(other, Qt.Key.Key_Down)
    assert [result.file for result in panel().answer.chart.results] == [second.file, first.file]
    assert "Plan 1" in panel().answer.figures.text() and "Plan 2" in panel().answer.figures.text()
    picture("compare")


def zooms_to_a_bottleneck():
    roads, wide = panel().answer.bottlenecks, canvas.extent()
    QTest.mouseClick(roads.viewport(), Qt.MouseButton.LeftButton, pos=roads.visualItemRect(roads.item(0)).center())
    layer = layers_of("Plan 2")["Bottleneck roads"]
    link = layer.getFeature(panel().answer.result.bottlenecks[0].feature_ids[0])
    assert canvas.extent().width() < wide.width() / 2
    assert canvas.extent().contains(
        canvas.mapSettings().layerExtentToOutputExtent(layer, link.geometry().boundingBox())
    )
    canvas.setExtent(wide)


def opens_the_dialogs():
    def read(dialog):
        picture(f"dialog-{dialog.algorithm().name()}", dialog)
        return dialog.algorithm().name(), dialog.createProcessingParameters()

    for name in ("report", "fieldbook", "export"):
        found, values = with_dialog(QgsProcessingAlgorithmDialogBase, panel().answer.buttons[name].click, read)
        given = project.mapLayer(values["INPUT"])
        assert found == name and (given.source() if given else values["INPUT"]).startswith(
            str(panel().answer.result.file)
        )
    _, values = with_dialog(QgsProcessingAlgorithmDialogBase, panel().more_button.click, read)
    assert (values["PEOPLE"], values["LEAD_FIELD"], values["DEPARTURE"]) == (5000, "lead_min", "urgent")
    assert values["HAZARD"] and values["ROADS"] and values["DROP_EXITS"] and not values["POPULATION"]


def offers_orders_next():
    press(panel().answer.buttons["orders"])
    assert {"ZONE_ROUTES": 2, "WAVES": 4}.items() <= panel().form.parameters().items()
    assert panel().form.fields["officers"].isVisible() and "how many officers" in panel().message.text()
    picture("orders")
    for name in ("setup", "selftest"):
        dialog = processing.createAlgorithmDialog(f"clearway:{name}")
        dialog.show()
        picture(f"dialog-{name}", dialog)
        dialog.close()
    panel().form.fill({"zone_routes": None, "waves": None})


def takes_a_raster_in_a_dialog():
    (grid := WORK / "arrival.asc").write_text("ncols 2\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 9\n5 7\n")
    zones = panel().sketch.layers()["hazard"]
    dialog = processing.createAlgorithmDialog("clearway:plan", {"HAZARD": zones.id(), "LEAD_FIELD": "lead_min"})
    dialog.setParameters({"HAZARD": QgsProcessingFeatureSourceDefinition(zones.id(), False, 1)})
    assert dialog.createProcessingParameters()["LEAD_FIELD"] == "lead_min"
    dialog.setParameters({"HAZARD": str(grid), "POPULATION": str(grid)})
    values = dialog.createProcessingParameters()
    assert (values["HAZARD"], values["POPULATION"], values["LEAD_FIELD"]) == (str(grid), str(grid), None)
    dialog.close()


def saves_and_reopens():
    before = looks(), panel().sketch.items(), panel().form.state(), panel().answer.headline.text()
    assert project.write(str(WORK / "town.qgz"))
    assert iface.newProject(False)
    wait_for(lambda: panel().answer.result is None, "the answer to go")
    assert not panel().sketch.items() and panel().form.state()["people"] is None
    assert iface.addProject(str(WORK / "town.qgz"))
    wait_for(lambda: panel().answer.result, "the answer to come back")
    assert (looks(), panel().sketch.items(), panel().form.state(), panel().answer.headline.text()) == before
    panel().reveal(1)
    assert not panel().answer.stale.isVisible()


def unloads_in_mid_run():
    drawn = list(map(vars, panel().sketch.items()))
    start_a_held_plan()
    press_tool(panel().drawing.tools["rings"])
    assert utils.unloadPlugin("clearway")
    window = iface.mainWindow()
    wait_for(lambda: not QgsApplication.taskManager().count(), "the task to go")
    assert not window.findChild(QDockWidget, "ClearwayPanel") and not window.findChild(QToolBar, "ClearwayToolbar")
    assert QgsApplication.processingRegistry().providerById("clearway") is None
    assert not held_engines(WORK) and iface.actionPan().isChecked()
    assert project.write() and iface.newProject(False) and iface.addProject(str(WORK / "town.qgz"))
    assert utils.loadPlugin("clearway") and utils.startPlugin("clearway")
    assert list(map(vars, panel().sketch.items())) == drawn


def estimates_in_three_clicks():
    assert iface.newProject(False)
    with overpass_on_loopback() as url:
        sys.modules[type(panel()).__module__].STREET_MAP = f"type=xyz&url={url}/{{z}}/{{x}}/{{y}}.png"
        panel().reveal(0)
        press(panel().street_map_button)
        wait_for(canvas.layers, "the street map, to which QGIS zooms")
        assert project.crs().authid() == "EPSG:3857"
        canvas.setExtent(QgsRectangle(-5_013_000, 3_499_000, -5_003_000, 3_509_000))
        press_tool(panel().drawing.tools["rings"])
        click_map(-44.99, 30.003)
        panel().form.census_server.setText(url)  # which has no census
        press(panel().plan_button)
        wait_for(lambda: not panel().jobs.busy, "the census to fail")
        assert "refused (HTTP 404)" in panel().problem.text()
        picture("no_census")
        result = plan(panel().estimate_button)
    assert result.summary.people.estimated and abs(result.summary.people.vehicles - 200 * 1.5) < 1
    assert "ESTIMATE" in panel().answer.cautions.text() and "about" in panel().answer.headline.text()
    picture("estimate")


def main():
    """Take the steps named, and stop at the first that fails: each builds on the last."""
    report, faults = {}, []
    sys.excepthook = lambda *fault: faults.append("".join(traceback.format_exception(*fault)))
    utils.showException = lambda *fault, **_: sys.excepthook(*fault[:3])

    def refuse_questions():
        if isinstance(box := QApplication.activeModalWidget(), QMessageBox):
            print(f"QGIS asked: {box.text()}", file=sys.__stderr__, flush=True)
            os._exit(3)

    QTimer(iface.mainWindow(), interval=500, timeout=refuse_questions).start()
    for name in os.environ["CLEARWAY_STEPS"].split():
        try:
            globals()[name]()
        except Exception:
            faults.append(traceback.format_exc())
            picture("failed")
        report[name] = "\n".join(faults)
        (WORK / "report.json").write_text(json.dumps(report))
        if faults:
            break
    QgsApplication.taskManager().cancelAll()
    wait_for(lambda: not QgsApplication.taskManager().count(), "the tasks to end")
    project.clear()
    wait_for(lambda: not canvas.isDrawing(), "the map")
    QTimer.singleShot(0, iface.actionExit().trigger)
