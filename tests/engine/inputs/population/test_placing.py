import numpy as np
import pytest
import shapely

from clearway import InputError
from clearway.engine.inputs.population import origins


@pytest.mark.parametrize(("unit", "vehicles"), [("people", 30), ("households", 75), ("vehicles", 50)])
def test_counts_become_vehicles_and_only_those_in_the_hazard_leave(village, unit, vehicles):
    village.layer("population", [(10, 300), (3000, 10)], n=["50", "70"])
    assert village.plan(population_field="n", population_unit=unit)["vehicles"] == pytest.approx(vehicles)


@pytest.mark.parametrize(("site", "streets"), [("no", {"First Street", "Second Street"}), ("yes", {"First Street"})])
def test_a_large_point_is_spread_unless_it_is_one_site(village, site, streets):
    village.layer("population", [(10, 300)], n=[1000], site=[site]).plan(population_field="n", site_field="site")
    assert set(village["origins"].query("vehicles > 100").name) == streets
    assert village["origins"].vehicles.sum() == pytest.approx(600)


def test_a_polygon_is_spread_over_its_streets_and_not_its_area(village):
    village.street((5000, 0), (5000, 800)).layer("population", [shapely.box(-90, 50, 5100, 900)], n=[1000])
    assert village.plan(population_field="n")["vehicles"] == pytest.approx(300, rel=0.01)


def test_people_far_from_any_road_are_counted_and_mapped(village):
    village.layer("hazard", [shapely.box(-5000, -500, 1000, 500)])
    summary = village.layer("population", [(10, 300), (-3000, 0)], n=[10, 777]).plan(population_field="n")
    assert (summary["vehicles"], summary["off_net"]) == (pytest.approx(6), 777)
    assert village["off_net"].people.tolist() == [777]
    assert village["notes"].text.str.contains("777 people").any()


def test_nobody_is_snapped_across_water_or_onto_a_motorway(village):
    village.road((-900, -3000), (-900, 3000), highway="motorway")
    village.layer("hazard", [shapely.box(-100, -500, 1000, 500), shapely.box(-1000, -500, -700, 500)])
    assert village.layer("population", [(10, 300), (-800, 0)], n=[10, 20]).plan(population_field="n")["off_net"] == 20


def test_an_island_with_no_bridge_is_stranded(village):
    summary = village.street((-400, -400), (-400, 400)).plan(people=1700)
    assert summary["stranded"] == pytest.approx(480, rel=0.01)
    assert summary["evacuated"] + summary["stranded"] == pytest.approx(1020)


def test_a_table_is_read_by_its_column_names(village, tmp_path):
    (tmp_path / "people.csv").write_text("POP,LATITUDE,LONGITUDE\n40,36.1474,-80.9999\n9,10,10\n")
    assert village.plan(population=tmp_path / "people.csv", population_field="POP")["vehicles"] == pytest.approx(24)


def test_catchments_keep_every_vehicle_and_never_shorten_the_time(town, monkeypatch):
    town.road(*[(x, 0) for x in (*range(0, 1000, 50), 5000)]).layer("hazard", [shapely.box(-50, -500, 1000, 500)])
    for x in range(0, 1000, 50):
        town.street((x, 0), (x, 100))
    alone = town.plan(people=500)
    monkeypatch.setattr(origins, "MAX_ORIGINS", 15)
    grouped = town.plan(people=500)
    assert len(town["origins"]) == len(town["catchments"]) <= 15
    assert grouped["vehicles"] == pytest.approx(alone["vehicles"])
    assert alone["bound_min"] - 1e-6 <= grouped["bound_min"] < alone["bound_min"] + 1
    assert np.isclose(town["catchments"].length.sum(), 3000, rtol=0.01)


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((10, 300), {"population_field": "n"}, "'n' is '-5' in row 1"),
        ((10, 300), {"people": 5}, "not both"),
        ((9000, 300), {}, "Nobody in"),
        (shapely.box(0, 0, 9, 9), {}, "--population-field"),
        (shapely.LineString([(0, 0), (9, 9)]), {}, "holds LineString"),
    ],
)
def test_a_bad_population_is_named(village, shape, options, message):
    with pytest.raises(InputError, match=message):
        village.layer("population", [shape], n=[-5]).plan(**options)


def test_a_population_too_large_for_that_many_origins_is_still_grouped(town, monkeypatch):
    town.road(*[(x, 0) for x in (*range(0, 1000, 50), 5000)]).layer("hazard", [shapely.box(-50, -500, 1000, 500)])
    for x in range(0, 1000, 50):
        town.street((x, 0), (x, 100))
    town.plan(people=2000)
    ungrouped = len(town["origins"])
    monkeypatch.setattr(origins, "MAX_ORIGINS", 2)
    town.plan(people=2000)
    assert len(town["origins"]) < ungrouped
    assert town["origins"].vehicles.max() <= 400
