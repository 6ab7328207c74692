"""Each kind of hazard and population file, made small, in the village of two streets."""

import zipfile

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from overpass_standin import Standin

import clearway
from clearway.engine.core import limits

WEST, SOUTH, CRS = 500_000, 4_000_000, "EPSG:32617"
NEAR, FAR = shapely.box(-500, -500, 250, 500), shapely.box(250, -500, 1000, 500)


def frame(shapes, **fields):
    return gpd.GeoDataFrame(fields, geometry=gpd.GeoSeries(shapes).translate(WEST, SOUTH), crs=CRS)


def write_grid(path, values, crs=CRS, driver="GTiff"):
    """Cells of 250 m, from the hazard's north-west corner."""
    values = np.tile(np.array(values, np.float32), (4, 1))
    corner = rasterio.Affine(250, 0, WEST - 500, 0, -250, SOUTH + 500)
    path.parent.mkdir(exist_ok=True)
    with rasterio.open(path, "w", driver, 6, 4, 1, crs, corner, "float32", -9999) as file:
        file.write(values, 1)
    return path


def leads(town, **options):
    """The lead times of First Street and Second Street."""
    town.plan(**{"people": 100} | options)
    return town["origins"].groupby("name").lead_min.min()[["First Street", "Second Street"]].tolist()


@pytest.mark.parametrize("kind", ["zip", "kml", "kmz", "layers"])
def test_packed_zones_in_feet_or_degrees_and_3d(village, kind):
    zones, folder = frame(shapely.force_3d([NEAR, FAR], 5), Name=["A\n", "B"]), village.folder / "mes zones é"
    folder.mkdir()
    path = folder / f"zones.{'gpkg' if kind == 'layers' else kind}"
    if kind == "layers":
        frame([shapely.Point(0, 0)]).to_file(path, layer="track")
        zones.to_file(path, layer="cone")
    else:
        zones.to_crs(2264).to_file(folder / "z.shp") if kind == "zip" else zones.to_crs(4326).to_file(
            folder / "zones.kml", driver="KML"
        )
    if kind in ("zip", "kmz"):
        with zipfile.ZipFile(path, "w") as archive:
            for part in [*folder.glob("z.*"), *folder.glob("*.kml")]:
                archive.write(part, f"export/{part.name}" if kind == "zip" else "doc.kml")
    assert village.plan(hazard=path, level_field="name", people=100)["vehicles"] == pytest.approx(60)
    assert village["risk"].name.tolist() == ["Zone B", "Zone A"]


def test_a_zone_that_may_mean_no_risk_is_not_taken_for_the_worst(village):
    village.layer("hazard", [NEAR, FAR], zone=[1, 0])
    with pytest.raises(clearway.InputError, match=r"zone '0'.*--levels"):
        village.plan(level_field="zone", people=100)


@pytest.mark.parametrize(
    ("field", "values", "order"),
    [
        ("lead_h", [0.5, 2], None),
        ("lead", ["30", "120,0"], None),
        ("when", ["2026/09/01 23:45:00", "2026/09/02 01:15:00"], "2026-09-01 23:15"),
        ("when", ["13/09/2026 23:45", "14/09/2026 01:15"], "2026-09-13 23:15"),
        ("when", ["2026-09-02T04:45Z", "2026-09-02T06:15Z"], "2026-09-01 23:15-05:00"),
        ("when", ["23:45", "1:15"], "23:15"),
    ],
)
def test_lead_times_in_other_forms(village, field, values, order):
    assert leads(village.layer("hazard", [NEAR, FAR], **{field: values}), lead_field=field, order_time=order) == [
        30,
        120,
    ]


@pytest.mark.parametrize(
    ("values", "order", "message"),
    [
        (["2026-09-01 10:00", "2026-09-01 11:00"], None, "--order-time"),
        (["01/09/2026 10:00", "02/09/2026 11:00"], "2026-09-01 09:00", "day and month could be swapped"),
        (["2026-09-01T10:00Z", "2026-09-01T11:00Z"], "2026-09-01 09:00", "time zone"),
        ([0, 120, 205, 275, 375, 475, 575], None, "clock times written HHMM"),
    ],
)
def test_doubtful_lead_times_are_asked_about(village, values, order, message):
    with pytest.raises(clearway.InputError, match=message):
        leads(village.layer("hazard", [NEAR] * len(values), when=values), lead_field="when", order_time=order)


def test_an_arrival_raster_with_no_crs(village):
    path = write_grid(village.folder / "toa.asc", [20, 30, 30, 90, 90, 95], None, "AAIGrid")
    with pytest.raises(clearway.InputError, match=r"no coordinate system.*--crs"):
        leads(village, hazard=path)
    assert leads(village, hazard=path, crs=CRS) == [30, 90]


def test_depth_grids_over_time(village):
    write_grid(village.folder / "flood" / "900.tif", [2, 1, 1, 0.05, 0, -1])
    single = write_grid(village.folder / "flood" / "1800.tif", [3, 2, 2, 1, 1, 1])
    with pytest.raises(clearway.InputError, match="--lead-unit"):
        leads(village, hazard=single.parent)
    assert leads(village, hazard=single.parent, lead_unit="seconds") == [15, 30]
    with pytest.raises(clearway.InputError, match="depth or arrival"):
        leads(village, hazard=single)
    assert np.isnan(leads(village, hazard=single, grid="depth")).all()


def test_isochrone_lines(village):
    rings = [NEAR.exterior, shapely.box(-600, -600, 1000, 600).exterior]
    assert leads(
        village.layer("hazard", [shapely.LineString(ring) for ring in rings], minutes=[30, 60]), lead_field="minutes"
    ) == [30, 60]
    with pytest.raises(clearway.InputError, match="does not close"):
        leads(village.layer("hazard", [shapely.LineString([(0, 0), (900, 50)])], minutes=[30]), lead_field="minutes")


def test_a_source_spreads_farthest_downwind(village):
    village.layer("hazard", [(-1000, 200)])
    with pytest.raises(clearway.InputError, match="--spread-kmh"):
        leads(village)
    first, second = leads(village, spread_kmh=2, spread_min=60, wind_kmh=10, wind_from=270)
    west, _, east, _ = village["risk"].total_bounds
    assert east == pytest.approx(1000, abs=1)
    assert -1150 < west < -1000
    assert 30 <= first < second <= 50


def test_a_population_raster_and_a_table_in_feet(village):
    grid = write_grid(village.folder / "people.tif", [-9999, 10, 10, 20, 0, 0])
    assert village.plan(population=grid)["vehicles"] == pytest.approx(0.6 * 160)
    places = frame(shapely.points([(0, 300), (500, 300)])).to_crs(2264).get_coordinates()
    places.assign(Pop=[40, 60]).to_csv(village.folder / "people.csv", index=False)
    with pytest.raises(clearway.InputError, match="has a field 'pop'"):
        village.plan(population=village.folder / "people.csv", crs="EPSG:2264")
    assert (
        village.plan(population=village.folder / "people.csv", population_field="Pop", crs="EPSG:2264")["vehicles"]
        == 60
    )


def test_an_estimate_from_buildings_in_the_file_or_downloaded(village, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(village.folder))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    kinds = [
        ({"building": "house"}, 10),
        ({"building": "apartments", "building:levels": "5"}, 20),
        ({"building": "yes"}, 4),
        ({"building": "school"}, 12),
    ]
    elements = []
    for k, (tags, side) in enumerate(kinds):
        ring = shapely.get_coordinates(frame([shapely.box(30, 50 * k, 30 + side, 50 * k + side)]).to_crs(4326).geometry)
        elements += [
            {"type": "node", "id": 10 * k + n, "lon": x, "lat": y} for n, (x, y) in enumerate(ring[:4].tolist())
        ]
        elements.append({"type": "way", "id": k, "nodes": [10 * k + n % 4 for n in range(5)], "tags": tags})
    with Standin(elements) as server:
        summary = village.plan(from_buildings=True, overpass_url=server.overpass_url)
    assert (summary["estimated"], summary["vehicles"]) == (1, pytest.approx(21 * 1.5, rel=0.01))
    village.ways.append((((30, 50), (40, 50), (40, 60), (30, 60), (30, 50)), {"building": "house"}))
    assert village.plan(from_buildings=True, overpass_url=server.overpass_url)["vehicles"] == pytest.approx(1.5)
    assert village["notes"].query("kind == 'answer'").text.str.contains("ESTIMATE").any()


@pytest.mark.parametrize("lon", [179.996, 150.0])
def test_the_southern_hemisphere_and_the_antimeridian(tmp_path, lon):
    def east(degrees):
        return (lon + degrees + 180) % 360 - 180

    places = [(0, 0), (0.006, 0), (0.05, 0), (0, 0.003), (0.006, 0.003)]
    nodes = "".join(f'<node id="{k}" lon="{east(x):.5f}" lat="{y - 16.8:.5f}"/>' for k, (x, y) in enumerate(places, 1))
    ways = [((1, 2, 3), "primary"), ((1, 4), "residential"), ((2, 5), "residential")]
    ways = "".join(
        f'<way id="{k}">' + "".join(f'<nd ref="{n}"/>' for n in refs) + f'<tag k="highway" v="{kind}"/></way>'
        for k, (refs, kind) in enumerate(ways, 1)
    )
    (tmp_path / "roads.osm").write_text(f'<osm version="0.6">{nodes}{ways}</osm>')
    corners = [(-0.003, -0.003), (0.01, -0.003), (0.012, 0.001), (0.01, 0.005), (-0.003, 0.005), (-0.001, 0.001)]
    gpd.GeoSeries([shapely.Polygon([(east(x), y - 16.8) for x, y in corners])], crs=4326).to_file(
        tmp_path / "zone.geojson"
    )
    (tmp_path / "people.csv").write_text(f"lat,lon,n\n-16.798,{east(0)},40\n-16.798,{east(0.006)},60\n")
    files = {
        "roads": tmp_path / "roads.osm",
        "hazard": tmp_path / "zone.geojson",
        "population": tmp_path / "people.csv",
    }
    summary = clearway.plan(**files, population_field="n", departure="now", out=tmp_path / "plan.gpkg")
    assert summary["evacuated"] == pytest.approx(60)
    assert 4 < summary["clear_min"] < 7


@pytest.mark.parametrize("unit", ["road links", "MB in a file", "vertices in a layer", "days to evacuate"])
def test_a_limit_is_stated_and_nothing_is_written(village, monkeypatch, unit):
    monkeypatch.setitem(limits.LIMITS, unit, 1e-6)
    with pytest.raises(clearway.InputError, match=f"{unit}, and the limit is"):
        village.plan(people=100)
    assert not (village.folder / "plan.gpkg").exists()


def test_an_archive_is_measured_unpacked_and_a_grid_by_its_cells(village, monkeypatch):
    monkeypatch.setitem(limits.LIMITS, "MB in an archive, unpacked", 1)
    monkeypatch.setitem(limits.LIMITS, "cells in a grid", 20)
    with zipfile.ZipFile(village.folder / "zones.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("zones.geojson", " " * 2**21)
    for hazard, message in (
        (village.folder / "zones.zip", "2 MB in an archive"),
        (write_grid(village.folder / "t.tif", [40] * 6), "24 cells"),
    ):
        with pytest.raises(clearway.InputError, match=message):
            village.plan(hazard=hazard, people=100)


def test_the_data_check_names_what_to_verify(village):
    village.street((-400, -400), (-400, 400), name="Lost Lane").layer(
        "population", [(0, 390), (-400, 0), (900, 450)], n=[99, 50, 5]
    )
    village.plan(population_field="n")
    checks = village["checks"].query("rank == 1").set_index("kind")
    assert checks["name"].to_dict() == {
        "guessed lanes": "First Street",
        "doubtful exit": "East Road",
        "cut-off street": "Lost Lane",
        "long snap": "Second Street",
    }
    assert "30 vehicles start here" in checks.advice["cut-off street"]
