"""Everyone is counted once, and riders are near a stop."""

import geopandas as gpd
import pytest
import shapely
from overpass_standin import Standin

from clearway import InputError
from clearway.engine.app import cli


@pytest.fixture
def village(village):
    village.on_plain_links().options["people"] = 1000
    return village


def totals(summary):
    return [pytest.approx(summary[name], abs=0.01) for name in ("vehicles", "by_car", "by_lift", "riders")]


def test_households_with_no_car_drive_none_and_some_get_a_lift(village):
    assert totals(village.plan(carless=0.1)) == [540, 900, 50, 50]
    assert totals(village.plan(carless=0.1, lift=1)) == [540, 900, 100, 0]
    assert totals(village.plan(carless=0.1, population_factor=2)) == [1080, 1800, 100, 100]
    assert village.plan(carless=0)["riders"] is None


@pytest.mark.parametrize(
    ("kind", "people", "expected"),
    [
        ("Primary school", 200, [540, 720, 40, 240]),
        ("hospital", 1500, [540, 0, 0, 1500]),
        ("Care home", 200, [432, 720, 40, 240]),
    ],
)
def test_a_facility_counts_once_and_only_a_home_removes_cars(village, kind, people, expected):
    village.layer("facilities", [(0, 400), (3000, 0)], kind=[kind, kind], people=[people, 77])
    assert totals(village.plan(carless=0.1)) == expected
    assert "77 outside the hazard" in set(village["accounts"].why)


@pytest.mark.parametrize("shapes", [[(0, 300), (500, 300)], [shapely.box(x - 9, 9, x + 9, 400) for x in (0, 500)]])
def test_a_share_for_each_feature(village, shapes):
    village.layer("population", shapes, n=[80, 400], share=[0.5, 0.1])
    summary = village.plan(people=None, population_field="n", carless_field="share")
    assert totals(summary) == [240, 400, 40, 40]


def test_stops_are_on_through_roads_unless_the_walk_is_too_long(town):
    town.road((0, 0), (600, 0), (6000, 0), name="Main Road").street((0, 0), (0, 500), name="Short Close")
    town.street((600, 0), (600, 700), (600, 1400), name="Long Lane").street((600, 700), (700, 700))
    town.layer("hazard", [shapely.box(-100, -100, 1000, 1500)]).plan(people=2000, carless=0.2)
    stops = town["pickups"]
    assert stops.walk_m.max() <= 800 and stops.people.sum() == 200
    assert sorted(stops.geometry.y.round())[:-1] == [0] * (len(stops) - 1)
    assert stops.geometry.y.max() > 600


@pytest.mark.parametrize(
    ("layer", "fields", "options", "cause"),
    [
        ("population", {"n": [9], "s": [12]}, {"population_field": "n", "carless_field": "s"}, "not a count or a perc"),
        (
            "population",
            {"n": [9], "s": [None]},
            {"population_field": "n", "carless_field": "s"},
            "'s' is empty in row 1",
        ),
        ("population", {"n": [9]}, {"population_unit": "vehicles", "carless": 0.1}, "A count of vehicles leaves out"),
        ("facilities", {"people": ["many"]}, {}, "'people' is 'many' in row 1"),
        ("facilities", {"bedridden": [2.5]}, {}, "Give a whole number"),
        ("fleet", {"kind": ["tram"]}, {"carless": 0.1}, "Give bus, van or ambulance"),
        ("fleet", {"seats": [0]}, {"carless": 0.1}, "'seats' is '0' in row 1"),
        ("fleet", {"count": [1e6]}, {"carless": 0.1}, "the limit is 5,000"),
        ("reception", {"capacity": [-1]}, {"carless": 0.1}, "'capacity' is '-1'"),
        ("fleet", {}, {"carless": 1}, "Nobody in the hazard has a car"),
    ],
)
def test_bad_input_names_its_cause(village, layer, fields, options, cause):
    village.layer(layer, [(0, 300)], **fields)
    with pytest.raises(InputError, match=cause):
        village.plan(**options, **({"people": None} if layer == "population" else {}))
    assert not (village.folder / "plan.gpkg").exists()


def listed(village, *flags):
    options = village.save()
    out = village.folder / "list.gpkg"
    assert (
        cli.main(["facilities", f"--roads={options['roads']}", f"--hazard={options['hazard']}", *flags, f"--out={out}"])
        == 0
    )
    return out, gpd.read_file(out, layer="facilities")


def test_the_mapped_list_is_filled_in_and_given_back(village):
    village.sign((0, 400), amenity="school", name="Hill School", capacity="300").sign((0, 0), amenity="shelter")
    village.sign((5000, 0), amenity="hospital")
    village.road((400, 300), (450, 300), (450, 350), (400, 300), highway="", social_facility="nursing_home")
    out, found = listed(village)
    assert found[["kind", "mapped"]].to_numpy().tolist() == [["nursing_home", ""], ["school", "capacity 300"]]
    assert found.people.isna().all()
    found.assign(people=[None, 280]).to_file(out, layer="facilities")
    summary = village.plan(facilities=out)
    assert (summary["riders"], summary["uncounted"]) == (280, 1)


def test_the_list_is_downloaded_if_the_roads_have_none(village, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    place = gpd.read_file(village.options["hazard"]).centroid.to_crs(4326)[0]
    site = {"tags": {"amenity": "hospital", "name": "General"}}
    where = {"lon": place.x, "lat": place.y}
    with Standin([]) as server:
        server.roads = lambda query: {
            "elements": [{"type": "way", "id": 1, "center": where, **site}, {"type": "node", "id": 1, **where, **site}]
        }
        _, found = listed(village, f"--overpass-url={server.overpass_url}")
    assert found.name.tolist() == ["General"]
    assert "out center" in server.requests[0]["query"]
