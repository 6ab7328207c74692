"""Through traffic, against times that follow from the capacity that it leaves."""

import json

import pytest
import shapely

from clearway import InputError
from clearway.engine.app.cli import main

VEHICLES = 6000


@pytest.fixture
def freeway(town):
    """6,000 vehicles in a car park, and one way out: a wide ramp onto a freeway of one lane."""
    town.road((0, -40), (0, 0), lanes=16, name="Car Park")
    town.road((0, 0), (100, 0), highway="motorway_link", oneway="yes", lanes=4)
    town.road((100, 0), (5000, 0), highway="motorway", oneway="yes", lanes=1, name="Coast Freeway")
    town.layer("hazard", [shapely.box(-500, -500, 600, 500)]).layer("population", [(0, -40)], n=[10_000], site=[1])
    town.options |= {"population_field": "n", "site_field": "site"}
    return town


def capacity_vph(town):
    return town["links"].query("highway == 'motorway'").cap_vph.min()


@pytest.mark.parametrize("method", ["best", "t-info", "priority", "ccrp", "nearest", "crossing-free"])
def test_it_takes_its_flow_from_the_freeway_until_it_is_stopped(freeway, audit, method):
    summary = freeway.plan(method=method, through_vph=600, background_min=60)
    minutes = 60 * (VEHICLES + 600) / capacity_vph(freeway)
    assert summary["bound_min"] == pytest.approx(minutes, abs=1)
    assert summary["clear_min"] == pytest.approx(minutes, rel=0.02)
    assert set(freeway["through"].link_id) == set(freeway["links"].query("highway == 'motorway'").link_id)
    assert "takes 600 vehicles an hour" in " ".join(freeway["notes"].query("kind == 'assumption'").text)
    assert audit(freeway.folder / "plan.gpkg") == []


def test_weather_does_not_thin_it(freeway):
    summary = freeway.plan(through_vph=600, background_min=60, weather="snow")
    assert summary["clear_min"] == pytest.approx(60 * (VEHICLES + 600) / (0.78 * capacity_vph(freeway)), abs=1.5)


def test_a_stored_plan_is_simulated_with_it(freeway, tmp_path, capsys):
    plain_links = {"junctions": "none", "onward_km": 0}  # on which a queue leaves at the full capacity
    freeway.plan(through_vph=600, background_min=60, **plain_links)
    assert main(["simulate", str(tmp_path / "plan.gpkg"), f"--out={tmp_path / 'again.gpkg'}", "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    minutes = 60 * (VEHICLES + 600) / capacity_vph(freeway)
    assert (again["unman_min"], again["sim_min"], again["bound_min"]) == pytest.approx([minutes] * 3, rel=0.02)


def test_more_than_a_link_carries_fills_it_and_is_named(freeway):
    summary = freeway.plan(through_vph=9000, background_min=60)
    assert summary["clear_min"] == pytest.approx(60 + 60 * VEHICLES / capacity_vph(freeway), abs=1.5)
    assert "on Coast Freeway, so no evacuee drives there for 1 h 00 min" in " ".join(freeway["notes"].text)


def test_it_is_refused_where_there_is_no_freeway(village):
    with pytest.raises(InputError, match=r"--through-vph\) needs a freeway"):
        village.plan(people=100, through_vph=600)
