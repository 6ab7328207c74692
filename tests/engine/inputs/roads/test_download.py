import re
import socket
import ssl
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from datetime import date
from pathlib import Path

import geopandas as gpd
import loopback
import osmnx
import pytest
import shapely
import trustme
from overpass_standin import Standin

import clearway
from clearway.engine.app.cli import main
from clearway.engine.app.settings import settings_of
from clearway.engine.core.errors import InputError
from clearway.engine.core.options import Options
from clearway.engine.inputs.downloads import asking, cache
from clearway.engine.inputs.roads.osm import servers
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
    monkeypatch.setattr(asking.time, "sleep", seconds.append)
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
    assert f"Clearway/{clearway.__version__}" in server.requests[0]["agent"]


def test_the_margin_sets_the_area(download):
    assert "Three Kilometre Road" not in set(download(margin_km=2).name)
    assert "Three Kilometre Road" in set(download(margin_km=4).name)


@pytest.mark.parametrize("place", ["Merrow", "Hamlet"])
def test_a_place_is_looked_up_once(download, server, progress, place):
    links = download(None, place=place)
    server.requests.clear()
    progress.assumptions.clear()
    assert download(None, place=place).equals(links)
    assert not server.requests
    assert f"'{place}' is taken to be {place}, Testland (town)." in progress.assumptions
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


@pytest.mark.parametrize("fault", [429, 504, "partial", "dropped", "cut"])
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
        ("cut", 3, "connection broke"),
        (406, 1, "refused this program"),
        ("blank", 1, "not map data"),
        ("dropped", 3, "connection broke"),
    ],
)
def test_a_lasting_fault_ends_with_a_remedy_and_no_saved_copy(download, server, tmp_path, fault, requests, message):
    server.faults = [fault] * 9
    settings, resolver = dict(vars(osmnx.settings)), socket.getaddrinfo
    with pytest.raises(InputError, match=f"{message}.*Try again later"):
        download()
    assert len(server.requests) == requests
    assert not list(tmp_path.rglob("*.json"))
    assert vars(osmnx.settings) == settings
    assert socket.getaddrinfo is resolver


def test_an_empty_reply_is_not_saved(download, server, tmp_path):
    server.elements = []
    with pytest.raises(InputError, match="no roads that cars can use"):
        download()
    assert not list(tmp_path.rglob("*.json"))


def test_no_network(download, server):
    with Standin([]) as gone:
        server.overpass_url = gone.overpass_url
    with pytest.raises(InputError, match="could not be reached: nothing answers"):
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


def test_a_town_that_is_mapped_as_a_point_beats_a_cafe(download, server, progress):
    server.places["Merrow"] = [(AREA.centroid, "town"), (shapely.box(10, 10, 10.0001, 10.0001), "cafe")]
    assert len(download(None, place="Merrow"))
    assert "'Merrow' is taken to be Merrow, Testland (town)." in progress.assumptions


def test_a_server_that_falls_silent_is_asked_again(download, server, monkeypatch):
    whole = download()
    assert int(re.search(r"timeout:(\d+)", server.requests[0]["query"])[1]) < servers.REPLY_S
    monkeypatch.setattr(servers, "REPLY_S", 3)
    server.faults = ["silent"]
    assert download(refresh=True).equals(whole)


def test_good_tiles_outlast_a_failed_one(download, server, tmp_path, monkeypatch):
    monkeypatch.setattr(osmnx.settings, "max_query_area_size", 2000**2)
    whole = download(margin_km=1)
    tiles = [request["query"] for request in server.requests]
    middle = max(range(len(tiles) - 1), key=lambda tile: len(server.roads(tiles[tile])["elements"]))
    server.faults = [None] * (middle + 1) + [403]
    with pytest.raises(InputError, match="refused"):
        download(margin_km=1, refresh=True)
    server.requests.clear()
    assert download(margin_km=1, refresh=True).equals(whole)
    asked = [request["query"] for request in server.requests]
    assert tiles[middle] not in asked and tiles[middle + 1] in asked
    assert len(list(tmp_path.rglob("*.json"))) == 1


def test_runs_at_the_same_time_send_one_query_at_a_time(server, village):
    server.delay_s = 2
    hazard = village.folder / "zone.gpkg"
    HAZARD.to_file(hazard)
    command = [sys.executable, Path(clearway.__file__).with_name("engine") / "launch.py", "roads", f"--hazard={hazard}"]
    command.append(f"--overpass-url={server.overpass_url}")
    runs = [[*command, f"--margin-km={km}", f"--out={village.folder / f'{k}.gpkg'}"] for k, km in enumerate((2, 2, 3))]
    with ThreadPoolExecutor(3) as pool:
        list(pool.map(subprocess.check_output, runs))
    assert [request["alone"] for request in server.requests] == [True, True]


@pytest.fixture
def inspected(server, monkeypatch, tmp_path):
    """The server as a network that inspects TLS shows it. Gives the file of the agency's own authority."""
    for name in ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE"):
        monkeypatch.delenv(name, raising=False)
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "agency.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with Standin(server.elements, tls=tls) as secure:
        server.overpass_url = secure.overpass_url
        yield str(tmp_path / "agency.pem")


def test_a_certificate_that_nobody_trusts_is_named(download, inspected):
    with pytest.raises(InputError, match="certificate that this computer does not trust"):
        download()


@pytest.mark.skipif(sys.platform != "linux", reason="only here can a variable stand in for the system's store")
def test_the_system_s_certificates_are_trusted(download, inspected, monkeypatch):
    monkeypatch.setenv("SSL_CERT_FILE", inspected)
    context = ssl.SSLContext
    assert len(download())
    assert ssl.SSLContext is context


def test_a_proxy_that_asks_for_a_login(download, inspected, monkeypatch):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", inspected)
    monkeypatch.setenv("no_proxy", "example.invalid")
    with loopback.proxy("office\\pat:p@ss") as proxy:
        monkeypatch.setenv("https_proxy", f"http://office%5Cpat:hunter2@{proxy.address}")
        with pytest.raises(InputError, match=r"asks for a login \(HTTP 407\)") as refusal:
            download()
        assert "hunter2" not in str(refusal.value)
        monkeypatch.setenv("https_proxy", f"http://office%5Cpat:p%40ss@{proxy.address}")
        assert len(download())
        assert len(proxy.asked) == 1
    with pytest.raises(InputError, match="proxy that does not answer"):
        download(refresh=True)


def test_a_place_s_roads_keep_their_dead_ends(server, tmp_path):
    urls = [f"--overpass-url={server.overpass_url}", f"--nominatim-url={server.nominatim_url}"]
    assert main(["roads", "--place=Merrow", "--margin-km=1", *urls, f"--out={tmp_path / 'roads.gpkg'}"]) == 0
    links = gpd.read_file(tmp_path / "roads.gpkg", layer="links")
    assert 5 in set(links.to_node[links.dead_end == 1])
