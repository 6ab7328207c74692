"""The times that lead an answer: the estimate, the plan and the floor, and those without assumed exits."""

import sqlite3
from contextlib import closing

import pytest
import shapely

import clearway
from clearway.engine.app import assumed_exits
from clearway.engine.core.summary import Summary
from clearway.engine.core.words import duration
from clearway.engine.outputs.answer.limits import floor
from clearway.engine.outputs.report.headline import other_time_tiles, time_tiles

PLAIN_LINKS = {"junctions": "none", "onward_km": 0}
PLAN = {"method": "best", "evacuated": 900, "clear_min": 125, "p90_min": 110, "bound_min": 120, "p90_lb": 108}


def answer(town):
    return town["notes"].query("kind == 'answer'")


def line(town, label):
    return answer(town).set_index("label").text[label]


def test_the_estimate_comes_first_then_the_plan_then_the_floor(village):
    village.layer("hazard", [shapely.box(-500, -500, 1000, 500)], lead=[60])
    summary = village.plan(people=4000, lead_field="lead", no_simulate=False, **PLAIN_LINKS)
    notes = answer(village)
    assert notes.text.iloc[0] == (
        f"The evacuation time estimate is {duration(summary['unman_min'])} (90% in {duration(summary['unman_p90'])}), "
        f"if the order is all that is given. Then {summary['unm_caught']:,.0f} vehicles are CAUGHT by the hazard."
    )
    assert notes.text.iloc[1].startswith("With this plan")
    assert notes.severity.iloc[:2].tolist() == ["alarm", "alarm"]
    assert " on these roads. " in line(village, "No plan beats")
    times = [duration(summary[name]) for name in ("unman_min", "clear_min", "bound_min")]
    assert [tile.value for tile in time_tiles(Summary.of_row(summary))] == times


def test_with_no_simulation_there_is_no_estimate(village):
    summary = village.plan(people=100)
    assert answer(village).text.iloc[0].startswith("There is no evacuation time estimate")
    assert "ideal" in next(time_tiles(Summary.of_row(summary))).detail


def test_an_area_that_does_not_clear_has_no_time(village):
    village.layer("closures", [shapely.box(600, -50, 700, 50)], start_min=[10], factor=[0])
    village.plan(people=4000, no_simulate=False)
    (first,) = answer(village).query("text.str.contains('all that is given')").itertuples()
    assert first.text.startswith("If the order is all that is given, the area does NOT clear: closed roads")
    assert first.severity == "alarm"


def test_a_floor_says_what_it_assumes():
    (note,) = floor(Summary.of_row(PLAN | {"lb_shared": 1, "lb_onward": 1, "free_lb": 70}))
    assert note.line == (
        "No plan beats: 2 h 00 min (90% in 1 h 48 min) for as many vehicles on these roads, with junctions shared as "
        "in this plan and no queue past the exits. With nothing assumed, the floor is 1 h 10 min."
    )
    (note,) = floor(Summary.of_row(PLAN | {"lb_shared": 1, "free_lb": 118}))
    assert note.text.endswith("on these roads, with junctions shared as in this plan.")


def test_traffic_that_queues_outside_the_hazard_beats_the_floor_and_the_answer_says_why(town):
    """The wide road past the exit holds most of the 1,200 vehicles while they wait for the bridge."""
    town.road((0, -40), (0, 0), (1000, 0), (3000, 0), lanes=8, name="Wide Road")
    town.road((3000, 0), (9000, 0), lanes=2, name="Bridge")
    town.layer("hazard", [shapely.box(-500, -500, 600, 500)]).layer("population", [(0, -40)], n=[2000], site=[1])
    summary = town.plan(population_field="n", site_field="site", no_simulate=False, junctions="auto", onward_km=5)
    assert summary["free_lb"] <= summary["unman_min"] < 0.8 * summary["bound_min"]
    said = " ".join(answer(town).text)
    assert "because it can stand in a queue outside the hazard" in said
    assert "No plan beats" not in said
    assert "No plan" not in list(time_tiles(Summary.of_row(summary)))[-1].label


@pytest.fixture
def replanned(town, tmp_path):
    """Plans 3,000 vehicles with a road east and one west, and 600 with only a road north. Some exits are assumed."""
    town.road((0, -40), (0, 0), lanes=16, name="Car Park")
    town.road((0, 0), (5000, 0), lanes=2, name="East Road").road((0, 0), (-5000, 0), lanes=2, name="West Road")
    town.road((0, 300), (0, 5000), lanes=2, name="North Road")
    town.layer("hazard", [shapely.box(-600, -500, 600, 500)])
    town.layer("population", [(0, -40), (0, 300)], n=[5000, 1000], site=[1, 1])

    def plan(*assumed, **options):
        town.plan(population_field="n", site_field="site", out=tmp_path / "first.gpkg", **PLAIN_LINKS)
        with closing(sqlite3.connect(tmp_path / "first.gpkg")) as database, database:
            for (trigger,) in database.execute("select name from sqlite_master where type = 'trigger'").fetchall():
                database.execute(f'drop trigger "{trigger}"')  # they need a map library
            database.execute(f"update exits set assumed = name in ({','.join('?' * len(assumed))})", assumed)
        return clearway.plan(input=tmp_path / "first.gpkg", out=tmp_path / "plan.gpkg", departure="now", **options)

    return lambda *assumed, **options: plan(*assumed, **PLAIN_LINKS | options)


def test_the_time_without_assumed_exits(replanned, town):
    summary = replanned("West Road", "North Road")
    assert (summary["assumed"], summary["known"], summary["known_lost"]) == pytest.approx((2100, 1, 600), rel=0.01)
    assert summary["unman_min"] == pytest.approx(91, rel=0.03)
    assert (summary["known_min"], summary["known_lb"]) == pytest.approx((181, 181), rel=0.01)  # at 1,000 an hour
    assert "leaves out 600 vehicles with NO way out; most at North Road" in line(town, "Without them")
    assert list(other_time_tiles(Summary.of_row(summary)))[-1].alarm


def test_a_city_gets_the_floor_alone(replanned, town, monkeypatch):
    monkeypatch.setattr(assumed_exits, "_TOWN_LINKS", 0)
    summary = replanned("West Road")
    assert (summary["known_min"], summary["known_lb"], summary["known_lost"]) == (None, pytest.approx(181, abs=1), 0)
    assert "strike them out and plan again" in line(town, "Without them")


def test_where_all_exits_are_assumed_or_none_there_is_no_second_time(replanned, town):
    summary = replanned("East Road", "West Road", "North Road", no_simulate=True)
    assert (summary["known"], summary["known_lb"]) == (0, None)
    assert "all the exits are assumed" in line(town, "Assumed exits")
    assert replanned(no_simulate=True)["assumed"] is None
