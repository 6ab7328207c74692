"""The panel's parts, with no window and no real engine."""

import re
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
from in_qgis import memory_layer, wait_for
from qgis.core import QgsDistanceArea, QgsGeometry, QgsPointXY

from clearway.engine.core.errors import InputError
from clearway.engine.core.notes import Note
from clearway.engine.core.summary import Summary
from clearway.plugin import compat
from clearway.plugin.desk import shapes, wording
from clearway.plugin.desk.result import Result, read_result

TROMSO = QgsPointXY(18.95, 69.65)
TRIANGLE = "POLYGON((0 0,0.1 0,0.1 0.1,0 0))"


def add_zones(panel, *leads):
    panel.sketch.add("hazard", [QgsGeometry.fromWkt(TRIANGLE) for _ in leads], leads)


def finish(panel):
    wait_for(lambda: not panel.jobs.busy, "the job")


def metres_from_tromso(shape):
    earth = QgsDistanceArea()
    earth.setEllipsoid("EPSG:7030")
    return {round(earth.measureLine(TROMSO, QgsPointXY(corner))) for corner in shape.vertices()}


def test_rings_are_true_to_the_ground_in_the_far_north():
    disc, ring = shapes.rings(TROMSO, [2000, 4000])
    assert (metres_from_tromso(disc), metres_from_tromso(ring)) == ({2000}, {2000, 4000})
    assert not disc.combine(ring).asPolygon()[1:]


@pytest.mark.parametrize(("wind_from", "east", "north"), [(270, 1, 0), (0, 0, -1), (180, 0, 1), (45, -1, -1)])
def test_a_keyhole_points_downwind(wind_from, east, north):
    _, sector = shapes.keyhole(TROMSO, 1000, 8000, wind_from, 67.5)
    middle = sector.centroid().asPoint()
    shifts = (middle.x() - TROMSO.x(), middle.y() - TROMSO.y())
    assert [(shift > 0.001) - (shift < -0.001) for shift in shifts] == [east, north]


@pytest.mark.parametrize(
    ("corners", "cause"),
    [
        ([(0, 0), (1, 1)], "three corners"),
        ([(0, 0), (1, 1), (1, 0), (0, 1)], "cross"),
        ([(-179, 0), (179, 0), (179, 1)], "180th"),
    ],
)
def test_a_bad_zone_is_refused(corners, cause):
    with pytest.raises(InputError, match=cause):
        shapes.polygon([QgsPointXY(*corner) for corner in corners])


def test_a_radius_is_in_the_projects_unit(panel, project):
    memory_layer("Point?crs=EPSG:4326", "something to draw on")
    project.setDistanceUnits(compat.MILES)
    panel.drawing.tools["rings"].trigger()
    panel.drawing.tool.drawn.emit([TROMSO])
    assert panel.drawing.radius.text() == "2.0 mi"
    assert metres_from_tromso(QgsGeometry.fromWkt(panel.sketch.items()[0].wkt)) == {3219}


def test_drawing_needs_a_map(panel):
    panel.drawing.tools["rings"].trigger()
    panel.drawing.tool.drawn.emit([TROMSO])
    assert "no map to draw on" in panel.problem.text() and not panel.sketch.items()


def test_an_edit_with_qgis_tools_can_be_undone(panel):
    add_zones(panel, 30)
    before, layer = panel.sketch.items(), panel.sketch.layers()["hazard"]
    layer.startEditing()
    layer.translateFeature(next(layer.getFeatures()).id(), 1, 0)
    panel.sketch.finish_editing()
    assert panel.sketch.items() != before
    panel.sketch.undo()
    assert panel.sketch.items() == before


@pytest.mark.parametrize("text", ["soon", "-5", "1,500", "nan"])
def test_a_bad_lead_time_is_refused(panel, text):
    add_zones(panel, 30)
    panel.drawing.list.item(0, 1).setText(text)
    assert f"'Zone 1' cannot be '{text}'" in panel.problem.text()
    assert (panel.sketch.items()[0].figure, panel.drawing.list.item(0, 1).text()) == (30, "30")


@pytest.mark.parametrize(
    ("leads", "answers", "cause"),
    [
        ([30, None], {}, "'Zone 2' has no lead time"),
        ([30], {"hazard_from": "layer"}, "Choose the layer of hazard zones"),
        ([30], {"people_from": "count"}, "Enter the number of people"),
        ([30], {"people_from": "layer"}, "Choose the population layer"),
        ([30], {"roads_from": "file"}, "Choose the file of roads"),
    ],
)
def test_a_missing_answer_is_named(panel, leads, answers, cause):
    add_zones(panel, *leads)
    panel.form.fill(answers)
    panel.plan()
    assert cause in panel.problem.text() and not panel.jobs.busy


def test_no_layer_or_field_is_chosen_for_the_user(panel, project):
    add_zones(panel, None)
    census, _ = (memory_layer("Point?crs=EPSG:4326&field=id:int&field=pop:int", name) for name in "ab")
    assert panel.form.state()["population"] == ""
    panel.form.fill({"people_from": "layer", "population": census.id()})
    with pytest.raises(InputError, match="field that holds the count"):
        panel.form.parameters()
    project.removeMapLayer(census)
    assert panel.form.state()["population"] == ""


def test_the_engine_gets_the_answers_and_its_refusal_is_shown(panel, fake_engine):
    fake_engine.behave("refuse")
    add_zones(panel, 0)
    panel.sketch.add("shelters", [QgsGeometry.fromWkt("POINT(1 1)")], [500])
    panel.form.fill({"method": "t-info", "contraflow": "best", "corridors": 2, "officers": 5, "waves": 3})
    panel.plan()
    finish(panel)
    wanted = {"method": "t-info", "contraflow": "best", "corridors": "2", "officers": "5", "waves": "3"}
    wanted |= {"census": "", "lead-field": "lead_min", "shelter-field": "capacity"}
    assert wanted.items() <= fake_engine.record["flags"].items()
    assert fake_engine.record["rows"]["hazard"] == [{"name": "Zone 1", "lead_min": 0}]
    assert panel.problem.text() == "'Hazard zones' has no field 'zone'."


def test_a_failed_census_offers_the_estimate(panel, fake_engine):
    fake_engine.behave("no census")
    add_zones(panel, 0)
    fleet = memory_layer("Point?crs=EPSG:4326&field=count:int", "depots", ("POINT(0 0)", 9))
    panel.form.fill({"carless_percent": 8, "fleet": fleet.id()})
    panel.plan()
    finish(panel)
    assert fake_engine.record["flags"]["carless"] == "0.08" and "fleet" in fake_engine.record["flags"]
    assert panel.problem.text() == "Use the estimate from buildings." and not panel.estimate_button.isHidden()
    fake_engine.behave("refuse")
    panel.estimate_button.click()
    finish(panel)
    assert "from-buildings" in fake_engine.record["flags"] and "census" not in fake_engine.record["flags"]
    assert panel.estimate_button.isHidden()


def test_a_drawing_that_stores_no_answers_keeps_the_estimate(panel, project, tmp_path):
    """Format 1 stores none while they are its defaults."""
    add_zones(panel, 0)
    assert project.write(str(tmp_path / "new.qgz")) and project.read()
    assert panel.form.state()["people_from"] == "census"
    project.removeEntry("clearway", "panel")
    panel.form._restore()
    assert panel.form.state()["people_from"] == "estimate"


def test_a_plan_does_not_land_in_the_next_project(panel, project, fake_engine):
    add_zones(panel, 0)
    census = memory_layer("Point?crs=EPSG:4326&field=pop:int", "census", ("POINT(0 0)", 9))
    panel.form.fill({"people_from": "layer", "population": census.id(), "population_field": "pop"})
    panel.plan()
    assert panel.jobs.busy
    project.clear()
    finish(panel)
    assert not project.mapLayers()


def result(title="Plan 1", **figures):
    usual = {"vehicles": 100, "evacuated": 100, "stranded": 0, "clear_min": 125, "p90_min": 59.6, "sim_min": 126}
    return Result(title, Path(), Summary.of_row({**usual, **figures}), [Note("", "<i>Rue</i> & شارع")], {}, [], 0)


@pytest.mark.parametrize(
    ("figures", "alarm"),
    [
        ({"stranded": 0.3, "no_way": 0.3}, "Stranded, with no way out: 1 vehicle."),
        ({"riders": 9, "uncounted": 0, "bus_left": 4, "bus_caught": 0}, "In need of a ride, and LEFT: 4 people."),
        ({"stranded": 9, "no_way": 4}, "Stranded, not saved by this plan: 9 vehicles."),
        ({"late": 5, "caught": 12}, "Caught by the hazard, with this plan: 12 vehicles."),
        ({"late": 12}, "Not safe before the hazard reaches their zone: 12 vehicles."),
        ({"off_net": 1500}, "Beyond the road data and NOT in these times: 1,500 people."),
        ({"staying": 25}, "Staying behind and NOT in these times: 25 vehicles."),
        ({"sim_min": 200}, "The plan does not hold in simulated traffic, where it takes 3 h 20 min."),
        ({"sim_min": None, "sim_held": 40}, "In simulated traffic the plan fails. Stuck: 40 vehicles."),
    ],
)
def test_a_time_comes_with_what_undermines_it(figures, alarm):
    assert list(wording.alarms(result(**figures))) == [alarm]
    assert not list(wording.alarms(result()))


def test_the_headline_claims_no_more_than_is_true():
    assert "All out in" in wording.headline(result(unman_min=200))
    for left_out in ("stranded", "staying", "off_net"):
        assert "All out" not in wording.headline(result(unman_min=200, **{left_out: 1}))
    assert "min" not in wording.headline(result(evacuated=0, stranded=100, clear_min=0))
    assert "about 2 h 05 min" in wording.headline(result(estimated=1))
    assert "ESTIMATE" in " ".join(wording.cautions(result(estimated=1)))
    assert "9 vehicles late" in wording.headline(result(unman_min=60, unman_late=9))
    assert "12 vehicles caught" in wording.headline(result(unman_min=60, unman_late=9, unm_caught=12))
    assert "<i>" in next(wording.alarms(result(worse=1, stranded=5)))  # the answer's first sentence
    assert ">7 stuck<" in wording.figures([result(unman_held=7)])


def test_the_estimate_comes_first_and_largest():
    both = result(unman_min=200, unman_p90=150, bound_min=120, lb_shared=1, lb_onward=1, free_lb=70)
    text = wording.headline(both)
    assert re.findall("x-large><b>(.*?)<", text) == ["2 h 30 min", "3 h 20 min"]
    assert text.index("3 h 20 min") < text.index("2 h 05 min") < text.index("No plan beats <b>2 h 00 min")
    assert "junctions shared as in this plan and no queue past the exits" in text
    times = re.findall(r"\d h \d+ min", wording.figures([both]))
    assert times == ["2 h 30 min", "3 h 20 min", "1 h 00 min", "2 h 05 min", "2 h 06 min", "2 h 00 min", "1 h 10 min"]
    assert "Does not clear" in wording.headline(result(unman_held=7))
    assert "No evacuation time estimate" in wording.headline(result())
    assert "x-large" not in wording.headline(result())


def test_a_floor_that_unmanaged_traffic_beats_is_explained():
    beaten = result(unman_min=100, bound_min=120, lb_onward=1)
    assert "No plan beats" not in wording.headline(beaten)
    assert "stand in a queue outside the hazard" in " ".join(wording.cautions(beaten))


def test_what_rests_on_assumed_exits_is_a_caution():
    some = result(assumed=40, known=1, known_lb=170, known_lost=9, known_min=180, known_held=0)
    assert list(wording.cautions(some)) == [
        "Without the assumed exits, the estimate is 3 h 00 min. That leaves out 9 vehicles with NO way out."
    ]
    assert "2 h 50 min" in wording.figures([some])
    assert "All the exits are assumed" in next(wording.cautions(result(assumed=100, known=0)))


def test_names_stay_text_and_lengths_follow_the_project(project):
    project.setDistanceUnits(compat.MILES)
    table = wording.figures([result("<b>A", rev_km=16.09), result()])
    assert "&lt;b&gt;A" in table and "10.0 mi" in table
    assert "&lt;i&gt;Rue&lt;/i&gt; &amp; شارع" in wording.notes(result())


def test_a_file_that_is_no_result_is_named(tmp_path):
    with closing(sqlite3.connect(tmp_path / "other.gpkg")) as database:
        database.execute("create table gpkg_contents (table_name)")
    for name in ("other.gpkg", "gone.gpkg"):
        with pytest.raises(InputError, match=name):
            read_result(tmp_path / name, "Plan 1")
    assert not (tmp_path / "gone.gpkg").exists()
