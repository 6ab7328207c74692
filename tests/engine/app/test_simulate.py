"""`clearway simulate` on a plan file that a planner has edited, and what the answer says of the simulation."""

import json
import sqlite3
from contextlib import closing

import pyogrio
import pytest
import shapely
from cases import FIVE_NODES, write_gmns

import clearway
from clearway.engine.app.cli import main

FORK = {"links": [(0, 1, 1, 40), (1, 2, 1, 10), (1, 3, 1, 30)], "vehicles": {0: 800}, "safe": [2, 3]}


@pytest.fixture
def planned(tmp_path):
    def plan(case, **options):
        roads = write_gmns(tmp_path / "roads", **case)
        return clearway.plan(**{"roads": roads, "out": tmp_path / "plan.gpkg", "departure": "now"} | options)

    return plan


@pytest.fixture
def simulated(tmp_path, capsys):
    def simulate(*edits, flags=()):
        with closing(sqlite3.connect(tmp_path / "plan.gpkg")) as database, database:
            for edit in edits:
                database.execute(edit)
        status = main(["simulate", str(tmp_path / "plan.gpkg"), f"--out={tmp_path / 'run.gpkg'}", "--json", *flags])
        printed = capsys.readouterr()
        return printed.err if status else json.loads(printed.out)

    return simulate


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "t-info", "departure": "urgent", "weather": "snow"},
        {"contraflow": "best", "inbound": "none", "contraflow_setup_min": 4},
    ],
)
def test_an_unedited_plan_simulates_as_it_did(planned, simulated, options):
    before, after = planned(FIVE_NODES, **options), simulated()
    for name in ("clear_min", "sim_min", "unman_min", "bound_min", "arrived"):
        assert after[name] == pytest.approx(before[name], rel=0.005), name
    assert after["sim_min"] == pytest.approx(after["clear_min"], rel=0.01)


def test_everyone_sent_down_the_narrow_road_queues(planned, simulated, table, tmp_path):
    assert planned(FORK)["sim_min"] == pytest.approx(22, abs=0.1)
    assert simulated("update paths set links = '1,2'")["sim_min"] == pytest.approx(82, abs=0.2)
    assert table(tmp_path / "run.gpkg", "notes").text.str.contains("does NOT hold").any()
    assert table(tmp_path / "run.gpkg", "queues").query("link_id == 1").queue_veh.max() > 50


def test_counts_at_a_given_minute(planned, simulated):
    planned(FORK)
    summary = simulated(flags=["--until-min=12"])
    assert (summary["departed"], summary["arrived"]) == pytest.approx((480, 400), rel=0.005)
    assert summary["sim_min"] is None


def test_a_fork_is_tuned(planned, simulated):
    planned(FORK)
    uneven = "update departures set rate_vph = 1200, start_min = 0, end_min = 20"
    assert simulated(uneven)["sim_min"] > 40
    assert simulated(flags=["--split-node=2"])["sim_min"] == pytest.approx(22, abs=0.2)


def test_those_left_out_by_an_edit_are_counted(planned, simulated):
    planned(FORK)
    summary = simulated("update departures set rate_vph = rate_vph / 2")
    assert (summary["arrived"], summary["stranded"]) == pytest.approx((400, 400), abs=0.1)


def test_a_broken_path_is_named_and_nothing_is_written(planned, simulated, tmp_path):
    planned(FORK)
    assert "link 9 is missing" in simulated("update paths set links = '1,9'")
    assert not (tmp_path / "run.gpkg").exists()


def test_it_says_when_managing_gains_nothing(village):
    summary = village.plan(people=200, departure="typical", no_simulate=False)
    assert summary["unman_min"] == pytest.approx(summary["sim_min"], rel=0.01)
    said = " ".join(village["notes"].text)
    assert "Time set by: readiness" in said
    assert "gains little or nothing" in said


def test_every_field_fits_a_shapefile(village):
    village.layer("hazard", [shapely.box(-500, -500, 1000, 500)], lead=[60])
    village.plan(people=4000, lead_field="lead", method="t-info", contraflow="best", inbound="none", no_simulate=False)
    path = village.folder / "plan.gpkg"
    for name in {name for name, _ in pyogrio.list_layers(path)} - {"layer_styles"}:
        assert max(map(len, pyogrio.read_info(path, name)["fields"])) <= 10, name
