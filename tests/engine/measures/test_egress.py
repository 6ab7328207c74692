import json

import pytest
import shapely

from clearway.engine.app.cli import main
from clearway.engine.app.settings import settings_of
from clearway.engine.core.options import Options
from clearway.engine.core.progress import Progress
from clearway.engine.inputs.roads import saved, sources
from clearway.engine.inputs.roads.read import read_roads
from clearway.engine.inputs.roads.settings import RoadSettings


@pytest.fixture
def suburb(town):
    """A ring of main road, with an estate of 600 people off each of its four sides."""
    town.road(
        (0, 0),
        (300, 0),
        (600, 0),
        (2000, 0),
        (2000, 300),
        (2000, 600),
        (2000, 2000),
        (600, 2000),
        (300, 2000),
        (0, 2000),
        (0, 300),
        (0, 0),
    )
    town.street((300, 0), (300, -300), (600, -300), (600, 0), name="Two Ways")
    town.street((2000, 300), (2300, 300), (2300, 600), name="Gated Estate").street(
        (2300, 600), (2000, 600), access="private"
    )
    town.street((300, 2000), (300, 2200), name="Outlet", lanes=4).street(
        (300, 2200), (100, 2500), (500, 2500), (300, 2200), name="Loop", lanes=4
    )
    town.street((0, 300), (-100, 300), name="Wide Mouth", lanes=4).street((-100, 300), (-200, 300), name="Neck").street(
        (-200, 300), (-600, 300), name="Close"
    )
    town.layer("population", [(450, -300), (2300, 450), (300, 2500), (-590, 300)], n=[600] * 4, site=[1] * 4)
    return town


def listed(town, *flags):
    files = [f"--{name}={value}" for name, value in town.save().items()]
    assert main(["singleegress", *files, "--population-field=n", "--site-field=site", *flags]) == 0
    return town["egress"].set_index("name")


def test_a_gated_road_or_a_loop_onto_one_outlet_is_no_second_way(suburb):
    found = listed(suburb)
    assert found.veh_lane.to_dict() == {"Gated Estate": 360, "Wide Mouth": 360, "Outlet": 180}
    assert found.households.tolist() == [240] * 3
    assert found.least_min["Outlet"] == pytest.approx(60 * 360 / (2 * 839))  # two lanes at 30 km/h


def test_small_neighbourhoods_are_left_out(suburb):
    assert len(listed(suburb, "--least-households=241")) == 0


def test_with_a_hazard_a_town_with_one_exit_is_one_neighbourhood(suburb):
    suburb.road((2000, 0), (9000, 0), name="East Road").layer("hazard", [shapely.box(-1000, -1000, 3000, 3000)])
    assert listed(suburb).households.to_dict() == {"East Road": 960}


def test_a_second_run_reuses_the_network_until_the_file_changes(suburb, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(suburb.folder))
    monkeypatch.setattr(saved, "MIN_BYTES", 0)
    options, read, reads = Options(roads=suburb.save()["roads"]), sources.read_extract, []
    monkeypatch.setattr(sources, "read_extract", lambda path: reads.append(path) or read(path))
    first, second = (read_roads(settings_of(RoadSettings, options), None, Progress()).links for _ in range(2))
    assert (len(reads), json.loads(first.to_json()), first.crs) == (1, json.loads(second.to_json()), second.crs)
    next(suburb.folder.glob("clearway/networks/*")).write_bytes(b"damaged")
    assert read_roads(settings_of(RoadSettings, options), None, Progress()).links.equals(first)
    suburb.street((0, 0), (-300, -300)).save()
    assert len(read_roads(settings_of(RoadSettings, options), None, Progress()).links) > len(first)
