import socket
from datetime import date

import geopandas as gpd
import osmnx
import pytest
import shapely
from overpass_standin import Standin

from clearway.engine.app.settings import settings_of
from clearway.engine.core.errors import InputError
from clearway.engine.core.options import Options
from clearway.engine.inputs.roads.osm import cache, servers
from clearway.engine.inputs.roads.read import read_roads
from clearway.engine.inputs.roads.settings import RoadSettings

AREA = shapely.box(-45, 30, -44.997, 30.002)
HAZARD = gpd.GeoSeries([AREA], crs=4326).to_crs(3857)


@pytest.fixture
def server(elements, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    ways = [
        ([1, 2, 3], {"lanes": "3", "lanes:backward": "2"}),
        ([3, 4, 5], {"highway": "motorway"}),
        ([3, 13, 23], {"oneway": "-1"}),
        ([5, 6], {"access": "private"}),
        ([6, 7], {"highway": "footway"}),
        ([301, 302], {"name": "Three Kilometre Road"}),
    ]
    places = {"Merrow": AREA, "Hamlet": AREA.centroid}
    with Standin(elements(*ways, node_tags={13: {"barrier": "gate"}}), places) as standin:
        yield standin


@pytest.fixture
def pauses(monkeypatch):
    seconds = []
    monkeypatch.setattr(servers.time, "sleep", seconds.append)
    return seconds


@pytest.fixture
def download(server, progress, pauses):
    def run(around=HAZARD, **options):
        urls = {"overpass_url": server.overpass_url, "nominatim_url": server.nominatim_url}
        return read_roads(settings_of(RoadSettings, Options(**urls | options)), around, progress).links

    return run


def test_a_download_gives_the_same_links_as_a_file(download, server, save, read):
    assert download().equals(read(save(server.elements, ".osm"), junctions="auto"))
    assert [request["path"] for request in server.requests] == ["/api/interpreter"]
    assert "Clearway" in server.requests[0]["agent"]


def test_the_margin_sets_the_area(download):
    assert "Three Kilometre Road" not in set(download(margin_km=2).name)
    assert "Three Kilometre Road" in set(download(margin_km=4).name)


@pytest.mark.parametrize("place", ["Merrow", "Hamlet"])
def test_a_place_is_looked_up_once(download, server, progress, place):
    links = download(None, place=place)
    server.requests.clear()
    assert download(None, place=place).equals(links)
    assert not server.requests
    assert f"'{place}' is taken to be {place}, Testland." in progress.assumptions
    assert bool(progress.warnings) == (place == "Hamlet")


def test_the_saved_copy_shows_its_date_and_can_be_refreshed(download, server, progress, monkeypatch, tmp_path):
    monkeypatch.setattr(cache, "today", lambda: date(2020, 3, 14))
    links = download()
    monkeypatch.setattr(cache, "today", lambda: date(2022, 1, 1))
    server.elements.pop()
    assert download().equals(links)
    assert "downloaded on 14 March 2020" in progress.warnings[0]
    assert len(download(refresh=True)) == len(links) - 2
    (copy,) = (tmp_path / "cache").rglob("*.json")
    copy.write_text("{")
    assert len(download()) == len(links) - 2


@pytest.mark.parametrize("fault", [429, 504, "partial"])
def test_a_passing_fault_is_retried_after_a_pause(download, server, pauses, fault):
    whole = download()
    server.faults = [fault, fault]
    assert download(refresh=True).equals(whole)
    assert [pause for pause in pauses if pause] == [30, 30]


@pytest.mark.parametrize(
    ("fault", "requests", "message"),
    [
        (429, 3, "too busy"),
        (504, 3, "too busy"),
        ("partial", 3, "only part of the roads"),
        (403, 1, "refused"),
        ("html", 1, "not map data"),
        ("cut", 1, "connection broke"),
        (406, 1, "refused this program"),
        ("blank", 1, "not map data"),
        ("dropped", 1, "connection broke"),
    ],
)
def test_a_lasting_fault_ends_with_a_remedy_and_no_saved_copy(download, server, tmp_path, fault, requests, message):
    server.faults = [fault] * 9
    settings, resolver = dict(vars(osmnx.settings)), socket.getaddrinfo
    with pytest.raises(InputError, match=f"{message}.*Try again later"):
        download()
    assert len(server.requests) == requests
    assert not (tmp_path / "cache").exists()
    assert vars(osmnx.settings) == settings
    assert socket.getaddrinfo is resolver


def test_an_empty_reply_is_not_saved(download, server, tmp_path):
    server.elements = []
    with pytest.raises(InputError, match="no roads that cars can use"):
        download()
    assert not (tmp_path / "cache").exists()


def test_no_network(download, server):
    with Standin([]) as gone:
        server.overpass_url = gone.overpass_url
    with pytest.raises(InputError, match="could not be reached"):
        download()


def test_an_area_across_the_antimeridian_is_asked_for_in_two_parts(download, server):
    server.elements = [
        {**item, "lon": (item["lon"] + 404.9985) % 360 - 180} if "lon" in item else item for item in server.elements
    ]
    links = download(
        gpd.GeoSeries([shapely.Polygon([(179.999, 30), (-179.999, 30), (-179.999, 30.002)])], crs=4326), margin_km=1
    )
    assert len(server.requests) == 2
    assert links.length_m.max() < 250


def test_a_busy_place_server_is_not_asked_for_ever(download, server):
    server.faults = [429] * 9
    with pytest.raises(InputError, match="After 3 tries"):
        download(None, place="Merrow")


@pytest.mark.parametrize(
    ("around", "options", "message"),
    [
        (None, {}, "Give a roads file"),
        (None, {"place": "Atlantis"}, "No place called 'Atlantis'"),
        (HAZARD.translate(50_000), {}, "no roads that cars can use in the download"),
        (HAZARD.buffer(200_000), {}, "Choose a smaller area"),
        (gpd.GeoSeries([AREA]), {}, "no coordinate system"),
    ],
)
def test_nothing_to_download(download, around, options, message):
    with pytest.raises(InputError, match=message):
        download(around, **options)
