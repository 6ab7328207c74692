"""The population by download, from a stand-in on loopback."""

import json
import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from census_standin import BLOCKS, TRACTS, block_rows, census

from clearway import InputError
from clearway.engine.app.commands import run
from clearway.engine.core.options import Options
from clearway.engine.core.progress import Progress
from clearway.engine.inputs.downloads import asking

QUERY = f"{BLOCKS}/9/query"
HTML = b"\n<!DOCTYPE html><html>Request rejected</html>"


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(asking, "PAUSE_S", 0)


def demand(options, server=None, **more):
    """The summary, and all that the run said."""
    download = {"census": True, "census_url": f"http://{server.address}"} if server else {}
    progress = Progress()
    reply = run("demand", Options.checked({"junctions": "none", "onward_km": 0} | options | download | more), progress)
    return reply.summary, "\n".join(progress.warnings + progress.assumptions)


def tract(key, households, with_no_car):
    return {"GEOID": key, "B08201_001E": households, "B08201_002E": with_no_car}, shapely.box(-180, -90, 180, 90)


@pytest.fixture
def blocks(village):
    """Three blocks of 300, 100 and 50 people, in North Carolina: one for each street, and one outside the hazard."""
    boxes = [shapely.box(west, -600, east, 600) for west, east in ((-600, 250), (250, 1000), (1000, 1500))]
    keys = ["371010001001000", "371010002001000", "371010002001001"]
    village.layer("blocks", boxes, GEOID=keys, POP100=[300, 100, 50])
    return block_rows(gpd.read_file(village.options.pop("blocks")).to_crs(4326))


@pytest.fixture
def server(blocks):
    with census(blocks, [tract("37101000100", 100, 10), tract("37101000200", 50, 25)], page_rows=2) as server:
        yield server


def everyone(summary):
    return pytest.approx(summary["by_car"] + summary["by_lift"] + summary["riders"], abs=1)


def test_blocks_and_tracts_come_with_their_source_and_are_kept(village, server):
    summary, said = demand(village.save(), server)
    assert (everyone(summary), summary["by_car"]) == (400, pytest.approx(320, abs=1))
    for words in ("2020 census (US Census Bureau", "residents at night", "American Community Survey, 2019-2023"):
        assert words in said
    assert next(query for path, query in server.asked if path == QUERY)["returnCountOnly"] == "true"
    asked = len(server.asked)
    assert demand(village.save(), server)[0] == summary and len(server.asked) == asked
    demand(village.save(), server, refresh=True)
    assert len(server.asked) == 2 * asked


def test_a_given_share_needs_no_survey(village, server):
    summary, _ = demand(village.save(), server, carless=0.5, census_url=f"http://{server.address}{BLOCKS}/")
    assert summary["by_car"] == pytest.approx(200, abs=1)
    assert not [path for path, _ in server.asked if path.startswith(TRACTS)]


def on_pages(change):
    return lambda path, query, reply: change(query, reply) if path == QUERY and "resultOffset" in query else reply


def repeating():
    pages = []
    return on_pages(lambda query, reply: pages.append(reply) or pages[0])


def with_count(count):
    return lambda path, query, reply: {"count": count} if "returnCountOnly" in query else reply


def with_people(count):
    def change(query, reply):
        return {"features": [{"attributes": row["attributes"] | {"POP100": count}} for row in reply["features"]]}

    return on_pages(change)


FAULTS = {
    "error 500": (on_pages(lambda *_: 500), r"failed \(HTTP 500\)"),
    "busy": (lambda *_: 503, "After 3 tries"),
    "a web page": (on_pages(lambda *_: HTML), "a web page in place of the census"),
    "a redirect to one": (lambda path, _, reply: "/missing_key.html" if path == QUERY else reply, "a key may be"),
    "an error with status 200": (on_pages(lambda *_: {"error": {"code": 400, "message": "No"}}), r"error \('No'\)"),
    "page one again": (repeating(), "the same page twice"),
    "cut short": (on_pages(lambda _, reply: json.dumps(reply).encode()[:50]), "cut short"),
    "an empty second page": (
        on_pages(lambda query, reply: reply if query["resultOffset"] == "0" else reply | {"features": []}),
        "sent 2 areas where it had counted 3",
    ),
    "more than it counted": (with_count(2), "sent 3 areas where it had counted 2"),
    "a missing count": (with_people(-666666666), "no count or no position"),
    "a null count": (with_people(None), "no count or no position"),
    "no such layer": (lambda path, _, reply: {"layers": []} if path == BLOCKS else reply, "no layer of census blocks"),
}


def refuses(village, server, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        demand(village.save(), server)
    assert "estimate from buildings (--from-buildings)" in str(refusal.value)
    assert not (village.folder / "plan.gpkg").exists()


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_reply_is_never_planned_on_or_kept(village, server, fault):
    server.tamper, cause = FAULTS[fault]
    refuses(village, server, cause)
    del server.tamper
    assert everyone(demand(village.save(), server)[0]) == 400


def test_the_limit_is_seen_under_properties_too(village, server):
    def move_flag(path, query, reply):
        if "features" in reply:
            return {"features": reply["features"], "properties": {"exceededTransferLimit": True}}
        return {"count": 2} if "count" in reply else reply

    server.tamper = move_flag
    refuses(village, server, "sent 3 areas where it had counted 2")


def test_no_recorded_reply_of_another_layer_passes_for_the_census(shared, village, server):
    replies = sorted((shared / "data" / "services").rglob("*.json"))
    assert len(replies) > 15
    for file in replies:
        server.tamper = on_pages(lambda *_, file=file: file.read_bytes())
        refuses(village, server, "not the census|not map data|reported an error|where it had counted")


def test_a_server_that_fails_on_large_pages_is_asked_for_small_ones(village, server):
    server.tamper = on_pages(lambda query, reply: HTML if int(query["resultRecordCount"]) > 100 else reply)
    assert everyone(demand(village.save(), server)[0]) == 400


def test_with_no_outlines_the_centres_count(village, server):
    server.tamper = on_pages(lambda query, reply: 500 if query["returnGeometry"] == "true" else reply)
    summary, said = demand(village.save(), server)
    assert everyone(summary) == 400 and "if its centre is in the hazard" in said


def test_a_failed_survey_is_said_and_leaves_the_cars(village, server):
    server.tamper = lambda path, _, reply: HTML if path.startswith(TRACTS) else reply
    summary, said = demand(village.save(), server)
    assert (summary["vehicles"], summary["riders"]) == (pytest.approx(240, abs=1), None)
    assert "Households with no car are NOT counted" in said


def test_a_missing_tract_gets_a_marked_guess_and_a_new_county_code_still_fits(village, blocks):
    with census(blocks, [tract("37999000100", 100, 10), tract("37101000200", -666666666, -666666666)]) as server:
        summary, said = demand(village.save(), server)
    assert summary["by_car"] == pytest.approx(360, abs=1) and "tracts with 150 people" in said


@pytest.fixture
def tiles(village, tmp_path):
    """The village's tile, with 10 people in each cell round it, and no data in the rest."""
    x, y = gpd.read_file(village.options["hazard"]).to_crs("ESRI:54009").total_bounds[[0, 3]] // 100 * 100
    values = np.full((80, 80), -200.0)
    values[10:70, 10:70] = 10
    transform = rasterio.Affine(100, 0, x - 3000, 0, -100, y + 3000)
    with rasterio.open(tmp_path / "a.tif", "w", "GTiff", 80, 80, 1, "ESRI:54009", transform, "float64", -200) as file:
        file.write(values, 1)
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.tif", "tile.tif")
        archive.writestr("readme.pdf", "")
    return {"GHS_POP_E2025_GLOBE_R2023A_54009_100_V1_0_R5_C11.zip": (tmp_path / "a.zip").read_bytes()}


def people(summary):
    return summary["vehicles"] / 0.6 + summary["off_net"]


def test_where_there_are_no_blocks_the_world_grid_counts(village, tiles):
    with census(tiles=tiles) as server:
        summary, said = demand(village.save(), server)
        assert people(summary) == pytest.approx(1500, rel=0.02)  # 1.5 square km
        assert "GHS-POP R2023A for 2025" in said and "NOT counted as riders" in said
        village.layer("hazard", [shapely.box(-400, -500, 1000, 500)])
        assert people(demand(village.save(), server)[0]) == pytest.approx(1400, rel=0.02)
    assert len([path for path, _ in server.asked if path.endswith(".zip")]) == 1


def test_across_the_border_the_world_grid_fills_in(village, blocks, tiles):
    with census(blocks[:1], [tract("37101000100", 100, 0)], tiles) as server:
        assert people(demand(village.save(), server)[0]) == pytest.approx(300 + 750, rel=0.05)


@pytest.mark.parametrize(("reply", "cause"), [(404, "HTTP 404"), (HTML, "a web page"), (slice(900), "a broken file")])
def test_a_tile_with_streets_must_come_whole(village, tiles, reply, cause):
    ((name, content),) = tiles.items()
    with census(tiles={name: content[reply] if isinstance(reply, slice) else reply}) as server:
        refuses(village, server, cause)


def test_open_sea_has_no_tile(village, tiles):
    """The zone runs north into the next row of tiles, where there is no street."""
    village.layer("hazard", [shapely.box(-500, -500, 1000, 700_000)])
    with census(tiles=tiles) as server:
        assert people(demand(village.save(), server)[0]) > 1500
    assert [path for path, _ in server.asked if "_R4_" in path]


def test_paradise_has_the_same_people_as_its_file(shared, tmp_path):
    file = shared / "data" / "population" / "paradise_blocks_2010.gpkg"
    options = {
        "roads": shared / "data" / "osm" / "paradise_ca_2018.graphml",
        "hazard": shared / "scenarios" / "paradise_area.geojson",
        "out": tmp_path / "plan.gpkg",
        "carless": 0.05,
    }
    expected, _ = demand(options, population=file, population_field="POP100")
    with census(block_rows(gpd.read_file(file))) as server:
        found, _ = demand(options, server)
    for name in ("vehicles", "off_net", "riders", "by_car"):
        assert found[name] == pytest.approx(expected[name], rel=1e-6)
    assert len({query.get("resultOffset") for _, query in server.asked}) > 3
