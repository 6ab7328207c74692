import gc
from pathlib import Path

import pytest
from in_qgis import Log, run, run_as_task, wait_for
from processes import is_running
from qgis.core import QgsProcessingException

from clearway.plugin import child

pytestmark = pytest.mark.usefixtures("provider")
ANSWER = ["Everyone is out by 1:13.", "São João is last."]


def test_events_reach_the_log_which_ends_with_the_answer(fake_engine, project, monkeypatch):
    monkeypatch.setenv("PROJ_NETWORK", "OFF")
    log, percents = Log(), []
    log.progressChanged.connect(percents.append)
    results = run("plan", log)
    assert percents == [40, 100]
    assert log.warnings == ["Warning: Half of the lanes are guessed."]
    assert {"Reading the roads", "a library's own chatter", "Assumed: 2.5 people to a household."} < set(log.lines)
    assert log.lines[-3:-1] == ANSWER  # processing.run adds a line of its own
    assert (results["CLEAR_MIN"], results["ANSWER"]) == (72.5, "\n".join(ANSWER))
    assert not results["BASE_MIN"]
    assert "PROJ_NETWORK" not in fake_engine.record["environment"]
    assert not project.mapLayers()


@pytest.mark.parametrize(
    ("mode", "message"),
    [
        ("refuse", "has no field 'zone'"),
        ("crash", "ZeroDivisionError: deep inside"),
        ("killed", "lack of memory"),
        ("silent", "stopped with no result"),
        ("late failure", "status 3"),
    ],
)
def test_a_failure_raises(fake_engine, mode, message):
    fake_engine.behave(mode)
    with pytest.raises(QgsProcessingException, match=message):
        run("plan")


def test_a_missing_python_is_named(fake_engine, monkeypatch, tmp_path):
    monkeypatch.setenv("CLEARWAY_PYTHON", str(tmp_path / "gone"))
    with pytest.raises(QgsProcessingException, match=r"Could not start .*gone"):
        run("plan")


@pytest.mark.parametrize("mode", ["hang", "stubborn"])
def test_cancel_leaves_no_process(fake_engine, tmp_path, monkeypatch, mode):
    """Neither the engine nor its helper ends by itself. One that heeds the signal is given time, however slow."""
    fake_engine.behave(mode)
    if mode == "hang":
        monkeypatch.setattr(child, "GRACE_S", 3600)
    pids = tmp_path / "pids"
    ok, _, context = run_as_task("plan", {"OUTPUT": "TEMPORARY_OUTPUT"}, Log(), pids.exists)
    assert not ok
    engine, helper = pids.read_text().split()
    assert not is_running(engine)
    wait_for(lambda: not is_running(helper), "the helper to end")
    assert (tmp_path / "tidied").exists() == (mode == "hang")
    assert not context.layersToLoadOnCompletion()
    assert not list((tmp_path / "results").iterdir())
    assert not Path((tmp_path / "temporary").read_text()).exists()


def test_layers_load_styled_named_and_in_order(fake_engine, provider, project, tmp_path):
    from processing.gui.Postprocessing import handleAlgorithmResults

    for name in ("first", "second"):
        log = Log()
        _, _, context = run_as_task("plan", {"OUTPUT": str(tmp_path / f"{name}.gpkg")}, log)
        gc.collect()
        assert handleAlgorithmResults(provider.algorithm("plan"), context, log)
        assert log.lines[-2:] == ANSWER
    groups = project.layerTreeRoot().children()
    found = [(group.name(), group.isVisible()) for group in groups]
    assert found == [("Plan an evacuation: second", True), ("Plan an evacuation: first", False)]
    for group in groups:
        assert [node.name() for node in group.children()] == ["Exits", "Traffic flows", "Roads", "Risk bands"]
        assert {node.layer().renderer().type() for node in group.children()} == {"RuleRenderer"}


def test_orders_are_mapped_without_the_ideal_plan_s_detail(fake_engine, project, monkeypatch):
    monkeypatch.setenv("FAKE_ENGINE_LAYER", "zone_routes")
    run("plan", load=True)
    shown = {node.name(): node.isVisible() for node in project.layerTreeRoot().findLayers()}
    assert shown["Routes of the zones"] and shown["Exits"] and not shown["Traffic flows"]


def test_a_result_on_the_map_is_not_overwritten(fake_engine, project, tmp_path):
    file = str(tmp_path / "plan.gpkg")
    run("roads", load=True, OUTPUT=file)
    with pytest.raises(QgsProcessingException, match="is open in this project"):
        run("plan", OUTPUT=file)
    project.removeAllMapLayers()
    run("plan", load=True, OUTPUT=file, LEVELS="new")
    assert [feature["name"] for feature in project.mapLayersByName("Roads")[0].getFeatures()] == ["new"]
