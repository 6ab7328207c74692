import geopandas as gpd
import networkx as nx
import pytest
import shapely

from clearway.engine.app.settings import settings_of
from clearway.engine.core.options import Options
from clearway.engine.core.progress import Progress
from clearway.engine.inputs.demo import write_town
from clearway.engine.inputs.roads.read import read_roads
from clearway.engine.inputs.roads.settings import RoadSettings


@pytest.fixture(scope="module")
def options(tmp_path_factory):
    return Options.checked(write_town(tmp_path_factory.mktemp("town")))


@pytest.fixture(scope="module")
def links(options):
    return read_roads(settings_of(RoadSettings, options), None, Progress()).links


@pytest.fixture(scope="module")
def zones(options, links):
    return gpd.read_file(options.hazard).to_crs(links.crs)


def test_the_town_is_the_same_every_time(options, tmp_path):
    write_town(tmp_path)
    for name in ("roads.osm", "zones.geojson", "population.geojson", "land.geojson"):
        assert (tmp_path / name).read_bytes() == options.roads.with_name(name).read_bytes()


def test_every_street_is_named_and_reaches_the_freeway(links):
    assert 3000 < len(links) < 7000
    streets = links[links.highway == "residential"]
    assert (streets.name != "").all()
    assert not links.guessed[links.highway != "residential"].any()
    graph = nx.DiGraph(zip(links.from_node, links.to_node, strict=True))
    (far_end,) = (node for node, ways_on in graph.out_degree if not ways_on)
    assert set(links.highway[links.to_node == far_end]) == {"motorway"}
    assert set(streets.from_node) <= nx.ancestors(graph, far_end)
    assert (links.highway == "motorway_link").sum() == 8


def test_three_bridges_lie_outside_every_zone(links, zones):
    assert list(zones.zone) == ["A", "B", "C"]
    assert zones.lead_min.is_monotonic_increasing
    assert zones.is_valid.all()
    bridges = links[(links.bridge == 1) & (links.length_m > 500)]
    assert bridges.name.nunique() == 3
    assert not bridges.intersects(zones.union_all()).any()


def test_the_roads_out_need_one_and_a_half_to_two_hours(options, links, zones):
    areas = gpd.read_file(options.population).to_crs(links.crs)
    hazard = zones.union_all().convex_hull
    people = areas.people[areas.intersects(hazard)].sum()
    assert people == pytest.approx(45_000, rel=0.01)
    starts, ends = (shapely.within(shapely.get_point(links.geometry, end), hazard) for end in (0, -1))
    assert 1.5 < 0.6 * people / links.cap_vph[starts & ~ends].sum() < 2
    for _, road in links[links.name.isin(links.name[starts & ~ends])].groupby("name"):
        assert not road.within(hazard.buffer(2000)).all()
