import numpy as np
import pytest
import shapely
from cases import check_plan, scenario

from clearway import InputError
from clearway.engine.core.progress import Progress
from clearway.engine.inputs.conditions.mobilisation import HALF_READY_MIN, mobilisation_curve
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.planners.tinfo.method import t_info

METHODS = ["best", "t-info", "priority"]
EAST_ROAD = shapely.LineString([(600, 3), (900, 3)])


@pytest.fixture
def crowd(village):
    """3,000 vehicles behind one road of 1,000 an hour."""
    village.layer("population", [(250, 10)], n=[5000], site=[1]).options |= {
        "population_field": "n",
        "site_field": "site",
    }
    return village.on_plain_links()


@pytest.mark.parametrize("name", HALF_READY_MIN)
def test_presets_are_s_shaped_with_half_ready_on_time(name):
    curve = mobilisation_curve(name, Progress())
    assert curve.share_by(np.array([0, HALF_READY_MIN[name], 1e9])) == pytest.approx([0, 0.5, 1])
    assert 0 < np.argmax(np.diff(curve.share)) < 5


@pytest.mark.parametrize(
    "text",
    [
        "minute,share\n10,0.5\n30,1\n40,1",
        "Time (s);Ready\n0;0\n600;0,5\n1800;1",
        "ready %,minutes\n50%,10\n100%,30",
        "time,share\n0,0\n10,50\n30,100",
    ],
)
def test_a_curve_is_read_from_a_file(tmp_path, text):
    (tmp_path / "curve.csv").write_text(text)
    curve = mobilisation_curve(str(tmp_path / "curve.csv"), Progress())
    assert (curve.time_min.tolist(), curve.share.tolist()) == ([0, 10, 30], [0, 0.5, 1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("min,share\n0,0.6\n10,0.5\n20,1", "line 3.*falls"),
        ("min,share\n0,0\n10,0.9", "ends at 90.0%.*share who do leave"),
        ("min,share\n10,0\n5,1", "later than"),
        ("0,0\n10,1", "headings"),
        ("Time,share\n0,0\n6300,1", "no unit"),
        ("share\n1", "no pair of named"),
    ],
)
def test_a_bad_curve_is_named(tmp_path, text, message):
    (tmp_path / "curve.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        mobilisation_curve(str(tmp_path / "curve.csv"), Progress())


@pytest.mark.parametrize(
    ("departure", "cause", "minutes"), [("hurricane", "set by: readiness", 1081), ("urgent", "set by: the roads", 181)]
)
def test_the_answer_says_what_sets_the_time(crowd, departure, cause, minutes):
    assert crowd.plan(departure=departure)["clear_min"] == pytest.approx(minutes, abs=2)
    assert crowd["notes"].text.str.contains(cause).any()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("options", "minutes"),
    [({"weather": "snow"}, 180 / 0.78), ({"background": 0.5, "background_min": 60}, 210), ({"participation": 0.5}, 90)],
)
def test_weather_other_traffic_and_participation_change_the_time(crowd, method, options, minutes):
    summary = crowd.plan(method=method, **options)
    assert summary["bound_min"] <= summary["clear_min"] == pytest.approx(minutes + 1, abs=0.5)
    assert summary["vehicles"] + summary["staying"] == pytest.approx(3000)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "shape", [EAST_ROAD, shapely.LineString([(700, -50), (700, 50)]), shapely.box(600, -9, 700, 9), (700, 20)]
)
def test_an_incident_delays_everyone(crowd, method, shape):
    summary = crowd.layer("closures", [shape], start_min=[30], end_min=[90], factor=[0.5]).plan(method=method)
    assert summary["clear_min"] == pytest.approx(211, abs=0.5)
    assert set(crowd["closures"].name) == {"East Road"}


@pytest.mark.parametrize("method", METHODS)
def test_those_behind_a_road_that_closes_are_stranded(crowd, method):
    summary = crowd.layer("closures", [EAST_ROAD], start_min=[61], factor=[0]).plan(method=method)
    assert summary["clear_min"] <= 61 + 1e-6
    through = 1000 * (61 - summary["travel_min"] / summary["evacuated"]) / 60
    assert (summary["evacuated"], summary["stranded"]) == pytest.approx((through, 3000 - through), abs=0.1)


def test_roads_can_close_as_the_hazard_arrives(crowd):
    crowd.layer("hazard", [shapely.box(-500, -500, 1000, 500)], lead=[121]).options["lead_field"] = "lead"
    assert crowd.plan()["late"] == pytest.approx(1000, abs=1)
    assert crowd["zones"].order_min.tolist() == pytest.approx([-60], abs=0.1)
    summary = crowd.plan(close_at_hazard=True)
    assert (summary["late"], summary["stranded"]) == pytest.approx((0, 1000), abs=1)


@pytest.mark.parametrize(
    ("fields", "message"),
    [({"factor": [2]}, "over 1"), ({"factor": [0], "end_min": [1]}, "not after"), ({}, "no field 'factor'")],
)
def test_a_bad_closure_is_named(crowd, fields, message):
    with pytest.raises(InputError, match=message):
        crowd.layer("closures", [EAST_ROAD], start_min=[5], **fields).plan()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(("room", "stranded"), [([4000, 1500], 0), ([1000, 1500], 1500)])
def test_shelters_fill_and_the_rest_are_counted(crowd, method, room, stranded):
    summary = crowd.layer("shelters", [(5000, 30), (500, 420)], beds=room).plan(shelter_field="beds", method=method)
    assert summary["stranded"] == pytest.approx(stranded, abs=0.01)
    assert (crowd["exits"].vehicles <= crowd["exits"].room + 1e-3).all()
    assert sorted(crowd["exits"].room) == pytest.approx(sorted(0.6 * np.array(room)))
    assert crowd["notes"].text.str.contains("too small").any() == bool(stranded)


def test_a_share_of_those_just_outside_leave_too(village):
    village.layer("population", [(10, 300), (1500, 10), (4000, 10)], n=[50, 90, 70])
    assert village.plan(population_field="n", shadow=0.2, shadow_km=1)["vehicles"] == pytest.approx(0.6 * (50 + 18))
    assert village["zones"].name.tolist()[-1] == "Shadow evacuation"
    assert village["exits"].geometry.x.tolist() == pytest.approx([2000], abs=1)


def test_t_info_splits_anew_when_a_branch_closes():
    shut = CapacityReductions(np.array([1]), np.array([11.0]), np.array([np.inf]), np.array([0.0]))
    plan = t_info(scenario([(0, 1, 1, 20), (1, 2, 1, 10), (1, 3, 1, 10)], {0: 500}, [2, 3], reductions=shut))
    check_plan(plan)
    assert plan.arc_vehicles == pytest.approx([500, 100, 400])
    assert plan.clear_min == pytest.approx(42)
