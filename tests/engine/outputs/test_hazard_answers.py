"""What a planner is told of the caught, of last resorts and of queues, from files to answer."""

import gzip
import json
from pathlib import Path

import pytest
import shapely
from cases import PLAIN

import clearway
from clearway.engine.app.cli import main
from clearway.engine.inputs.demo import write_town


def answer(town):
    return town["notes"].query("kind == 'answer'").text.tolist()


@pytest.fixture
def valley(town):
    """1,200 vehicles. The near way out, to the east, lies through a zone that the hazard reaches in 5 minutes."""
    town.road((0, -40), (0, 0), lanes=16, name="Car Park")
    town.road((0, 0), (500, 0), (8000, 0), name="East Road", lanes=4)
    town.road((0, 0), (-9000, 0), name="West Road", lanes=2)
    town.layer("hazard", [shapely.box(600, -500, 1000, 500), shapely.box(-4000, -500, 600, 500)], lead=[5, 300])
    town.layer("population", [(0, -40)], n=[2000], site=[1])
    town.options |= {"population_field": "n", "site_field": "site", "lead_field": "lead"}
    return town


@pytest.mark.parametrize("method", ["best", "t-info", "priority", "ccrp", "nearest", "crossing-free", "optimal"])
def test_every_method_goes_round_the_hazard(valley, audit, method):
    summary = valley.plan(method=method, no_simulate=False)
    assert (summary["caught"], summary["caught_lb"], summary["stranded"]) == pytest.approx((0, 0, 0), abs=0.01)
    assert summary["sim_caught"] < 1 < 500 < summary["unm_caught"]
    assert not valley["paths"].lastresort.any()
    assert audit(valley.folder / "plan.gpkg") == []


def test_a_plan_that_is_slower_than_no_management_says_so_first(valley):
    assert valley.plan(no_simulate=False)["worse"] == 1
    first = answer(valley)[0]
    assert "WORSE than no management: all are safe in" in first
    assert "better in that 0 are caught" in first


def test_a_route_through_the_hazard_is_marked_and_is_in_no_order(valley):
    del valley.ways[2]
    summary = valley.on_plain_links().plan(officers=0, waves=1)
    assert summary["caught"] == pytest.approx(summary["caught_lb"], rel=0.01)
    assert summary["fld_caught"] == pytest.approx(summary["caught"], rel=0.02)
    assert valley["paths"].lastresort.tolist() == [1]
    assert valley["flows"].caught.max() == pytest.approx(summary["caught"])
    said = " ".join(answer(valley))
    assert "an earlier order, a refuge or rescue" in said
    assert "Last resort: the last vehicles on 1 route drive through the hazard" in said
    assert "NOT safe if you leave after" in valley["waves"].route[0]

    valley.layer("hazard", [shapely.box(600, -500, 1000, 500), shapely.box(-4000, -500, 600, 500)], lead=[0.1, 300])
    valley.plan(officers=0, waves=1)
    assert "East Road" not in valley["waves"].route[0]


def test_a_plan_that_queues_is_always_simulated_and_keeps_its_times(town, audit, tmp_path, capsys):
    town.road((0, -40), (0, 0), (1000, 0), (7000, 0), lanes=8, name="Wide Road")
    town.road((7000, 0), (7500, 0), (12000, 0), lanes=2, name="Bridge")
    town.layer("hazard", [shapely.box(-500, -500, 7600, 500)]).layer("population", [(0, -40)], n=[1500], site=[1])
    town.layer("closures", [shapely.box(400, -50, 600, 50)], start_min=[20], factor=[0])
    summary = town.plan(population_field="n", site_field="site", no_simulate=True)
    assert (summary["queued"], summary["stranded"], summary["sim_held"]) == pytest.approx((1, 0, 0), abs=0.01)
    assert summary["clear_min"] == pytest.approx(summary["sim_min"], rel=0.01)
    assert audit(tmp_path / "plan.gpkg") == []

    assert main(["simulate", str(tmp_path / "plan.gpkg"), f"--out={tmp_path / 'again.gpkg'}", "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    for figure in ("queued", "clear_min", "p90_min"):
        assert again[figure] == pytest.approx(summary[figure], rel=0.01)


def test_the_demo_town_with_roads_that_close_as_the_hazard_arrives(tmp_path, audit):
    options = write_town(tmp_path / "town") | PLAIN | {"close_at_hazard": True, "no_simulate": True}
    summary = clearway.plan(**options, out=tmp_path / "plan.gpkg")
    assert audit(tmp_path / "plan.gpkg") == []
    assert summary["bound_min"] <= summary["clear_min"]
    assert summary["caught_lb"] <= summary["stranded"] + summary["caught"] <= 1.1 * summary["caught_lb"]


def test_a_plan_file_of_format_1_opens(tmp_path, capsys, table):
    """Written by commit 104073f for the five-node example, with lead times of 15 and 40 minutes."""
    old = tmp_path / "old.gpkg"
    old.write_bytes(gzip.decompress((Path(__file__).parents[2] / "stored" / "format_1.gpkg.gz").read_bytes()))
    assert main(["simulate", str(old), f"--out={tmp_path / 'new.gpkg'}", "--json"]) == 0
    summary, stored = json.loads(capsys.readouterr().out), table(old, "summary").iloc[0]
    assert (stored.format, summary["format"]) == (1, 2)
    for figure in ("vehicles", "late", "clear_min", "p90_min", "bound_min", "sim_min"):
        assert summary[figure] == pytest.approx(stored[figure], abs=0.01)
    assert summary["unman_min"] == pytest.approx(stored.unman_min, rel=0.01)  # that release used other packets for it
    assert main(["report", f"--input={old}", f"--report={tmp_path / 'report.html'}"]) == 0
    assert "Vehicles late" in (tmp_path / "report.html").read_text(encoding="utf-8")
