"""Times in the wrong unit, people lost or counted twice, and ordinary files that must not be refused."""

import json
import random
import zipfile

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

import clearway
from clearway import InputError
from clearway.engine.app.cli import main
from clearway.engine.inputs.hazard.time_units import stated_unit, time_in_name
from clearway.engine.inputs.population.footprints import footprints_in_file, footprints_in_reply

WEST, SOUTH, CRS = 500_000, 4_000_000, "EPSG:32617"
HALVES = [shapely.box(-500, -500, 250, 500), shapely.box(250, -500, 1000, 500)]
HOMES = [(10, 300), (510, 300)]


def raster(path, values, *, west=-500, nodata=None):
    """Cells of 250 m, from the village's north-west corner."""
    values = np.array(values, "float32")
    path.parent.mkdir(exist_ok=True)
    place = rasterio.Affine(250, 0, WEST + west, 0, -250, SOUTH + 500)
    with rasterio.open(path, "w", "GTiff", *values.shape[::-1], 1, CRS, place, "float32", nodata) as file:
        file.write(values, 1)
    return path


def columns(*values):
    return [values] * 4


def zipped(path, files):
    with zipfile.ZipFile(path, "w") as archive:
        for name, file in files.items():
            archive.write(file, name)
    return path


def leads(town):
    return sorted(town["risk"].lead_min)


def warnings_of(town):
    return " ".join(town["notes"].query("kind == 'warning'").text)


def risk_step(town, **options):
    """The hazard alone, which is quicker than a plan."""
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in (town.save() | options).items()]
    assert main(["riskcontours", *flags]) == 0
    return town


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *(("lead_h", "hours"), ("ArrivalSeconds", "seconds"), ("hours_to_impact", "hours"), ("TOA (min)", "minutes")),
        *(("lead_days", "days"), ("min_arrival_hrs", "hours"), ("fire_min", "minutes")),
        *((name, None) for name in ("St John's arrival", "run_48h", "zone_H", "second_run", "Hour", "storm 72 hours")),
    ],
)
def test_a_unit_is_taken_only_from_clear_evidence(name, unit):
    assert stated_unit(name) == unit


@pytest.mark.parametrize(
    ("name", "time"),
    [("d_90s", (90, "seconds")), ("run2_1.5hr", (1.5, "hours")), ("d_1h30", (90, "minutes")), ("2400", (2400, None))],
)
def test_each_depth_grid_has_its_own_time(name, time):
    assert time_in_name(name) == time


@pytest.mark.parametrize(
    ("field", "values", "options", "expected"),
    [
        ("lead_days", [1, 2], {}, [1440, 2880]),
        ("when", [1_798_808_400, 1_798_812_000], {"order_time": "2027-01-01 07:00-05:00"}, [60, 120]),
        ("when", [1_798_808_400_000, 1_798_812_000_000], {"order_time": "2027-01-01 12:30+00:00"}, [30, 90]),
        ("t", [1800, 5400], {"lead_unit": "seconds"}, [30, 90]),
    ],
)
def test_lead_times_in_other_units(village, field, values, options, expected):
    assert leads(risk_step(village.layer("hazard", HALVES, **{field: values}), lead_field=field, **options)) == expected


@pytest.mark.parametrize(
    ("field", "values", "options", "message"),
    [
        ("t", [1800, 5400], {}, "seconds or minutes"),
        ("t", [46_388.5, 46_388.6], {}, "over 30 days"),
        ("lead_min", [30, 999_999], {}, "over 30 days"),
        ("HOUR", [930, 1045], {}, "HHMM"),
        ("when", [1_798_808_400, 1_798_812_000], {}, "--order-time"),
        ("when", ["2027-01-01 13:00", "2027-01-01 14:00"], {"order_time": "2026-01-01 12:00"}, "365 days from"),
    ],
)
def test_a_lead_time_that_makes_no_sense_is_refused(village, field, values, options, message):
    with pytest.raises(InputError, match=message):
        village.layer("hazard", HALVES, **{field: values}).plan(people=10, lead_field=field, **options)


@pytest.mark.parametrize("name", ["O'Neill's arrival", "toa_72hr", "arrival zone S"])
def test_a_rasters_name_seldom_gives_its_unit(village, name):
    risk_step(village, hazard=raster(village.folder / f"{name}.tif", columns(40, 40, 40, 80, 80, 80)))
    assert leads(village) == [40, 80]
    assert "--lead-unit" in warnings_of(village)


@pytest.mark.parametrize("never", [9999, -9999, 3e38])
def test_a_mark_of_no_data_is_no_time(village, never):
    risk_step(village, hazard=raster(village.folder / "arrival.tif", columns(40, 40, 40, 80, 80, 80, never, never)))
    assert village["risk"].area.sum() == pytest.approx(1.5e6)
    assert "no data" in warnings_of(village)


@pytest.mark.parametrize(
    ("name", "values", "message"),
    [
        ("arrival", (40, 40, 80, 80, 0, 0), "no-data"),
        ("flood", (2, 60) * 3, "--grid"),
        ("MaxDepth_cm", (20, 400) * 3, "--grid"),
    ],
)
def test_a_doubtful_raster_is_asked_about(village, name, values, message):
    with pytest.raises(InputError, match=message):
        village.plan(people=10, hazard=raster(village.folder / f"{name}.tif", columns(*values)))


def test_a_zip_of_depth_grids_in_mixed_units(village):
    early = raster(village.folder / "a.tif", columns(1, 1, 1, 0, 0, 0))
    late = raster(village.folder / "b.tif", columns(1, 1, 1, 1, 1, 1))
    hazard = zipped(village.folder / "run.zip", {"out/d_900s.tif": early, "out/d_2hr.tif": late})
    assert leads(risk_step(village, hazard=hazard)) == [15, 120]


@pytest.mark.parametrize(("source", "is_read"), [("d.tif", True), ("/vsicurl/http://127.0.0.1:9/d.tif", False)])
def test_a_vrt_is_read_if_it_names_only_local_rasters(village, source, is_read):
    raster(village.folder / "d.tif", columns(*[1] * 6))
    (hazard := village.folder / "d.vrt").write_text(
        f'<VRTDataset rasterXSize="6" rasterYSize="4"><SRS>{CRS}</SRS><GeoTransform>{WEST - 500},250,0,{SOUTH + 500},0,'
        '-250</GeoTransform><VRTRasterBand dataType="Float32" band="1"><SimpleSource><SourceFilename relativeToVRT="1">'
        f"{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"
    )
    if is_read:
        assert risk_step(village, hazard=hazard, grid="depth")["risk"].area.sum() == pytest.approx(1.5e6)
    else:
        with pytest.raises(InputError, match="plain raster files"):
            village.plan(people=10, hazard=hazard, grid="depth")


def test_all_tiles_count_and_those_that_overlap_are_refused(village):
    raster(village.folder / "tiles" / "a.tif", [[0, 0, 100]])
    raster(village.folder / "tiles" / "b.tif", [[0, 50]], west=250)
    assert village.plan(population=village.folder / "tiles")["vehicles"] == pytest.approx(0.6 * 150)
    raster(village.folder / "tiles" / "c.tif", [[0, 0, 90]])
    with pytest.raises(InputError, match=r"a\.tif and c\.tif .* overlap"):
        village.plan(population=village.folder / "tiles")


@pytest.mark.parametrize(
    "ending", [{"properties": {"exceededTransferLimit": True}}, {"numberMatched": 9, "numberReturned": 2}]
)
@pytest.mark.parametrize("is_zipped", [False, True])
def test_one_page_of_a_reply_is_refused(village, ending, is_zipped):
    page = json.loads(gpd.read_file(village.layer("population", HOMES).options["population"]).to_json(to_wgs84=True))
    (path := village.folder / "page.geojson").write_text(json.dumps(page | ending))
    with pytest.raises(InputError, match="only part of the data"):
        village.plan(population=zipped(village.folder / "p.zip", {path.name: path}) if is_zipped else path)


def test_two_files_of_one_name_and_two_coordinate_systems_in_a_zip(village):
    people = gpd.read_file(village.layer("population", HOMES, n=[10, 40]).options["population"])
    people[:1].to_file(village.folder / "a.gpkg", layer="people")
    people[1:].rename(columns={"n": "N"}).to_crs(4326).to_file(village.folder / "b.gpkg", layer="people")
    files = {"west/people.gpkg": village.folder / "a.gpkg", "east/people.gpkg": village.folder / "b.gpkg"}
    path = zipped(village.folder / "both.zip", files)
    with pytest.raises(InputError, match=r"east/people.*west/people"):
        village.plan(population=path, population_field="n")
    assert village.plan(population=f"{path}|layername=*", population_field="n")["vehicles"] == pytest.approx(30)


@pytest.mark.parametrize(("name", "crs"), [("population", CRS), ("shelters", 4326)])
def test_a_point_at_zero_has_no_position(village, name, crs):
    path = village.layer(name, HOMES).options[name]
    points = gpd.read_file(path).to_crs(crs)
    points.loc[1, "geometry"] = shapely.Point(0, 0)
    points.to_file(path)
    with pytest.raises(InputError, match=r"Row 2 .* is at 0, 0"):
        village.plan(people=10 if name == "shelters" else None)


@pytest.mark.parametrize(
    ("shapes", "counts", "people", "warning"),
    [
        (HALVES * 2, [100, 50] * 2, 150, "twice"),
        ([*HALVES, shapely.box(-500, -500, 1000, 500)], [100, 50, 150], 300, "overlap"),
        ([HALVES[0], shapely.box(-250, -500, 1000, 500)], [100, 50], 150, "overlap"),
        (HOMES * 2, [20, 30] * 2, 100, "repeat"),
        (HALVES, [100, 100], 200, None),
    ],
)
def test_people_who_may_be_counted_twice(village, shapes, counts, people, warning):
    summary = village.layer("population", shapes, n=counts).plan(population_field="n")
    assert summary["vehicles"] == pytest.approx(0.6 * people, rel=0.02)
    assert warning in warnings_of(village) if warning else "twice" not in warnings_of(village)


@pytest.mark.parametrize(
    ("leaving", "other", "is_named"),
    [
        ("B", "AB", True),
        ("B", "B/C", True),
        ("Zone B", "Zone B2", True),
        ("2", "1-3", True),
        ("B", "Bay", False),
        ("1", "12", False),
    ],
)
def test_a_combined_zone_that_stays_is_named(village, leaving, other, is_named):
    risk_step(village.layer("hazard", HALVES, zone=[leaving, other]), level_field="zone", levels=leaving)
    assert (f"Nobody leaves {other} " in warnings_of(village)) == is_named


def test_every_input_has_an_account(village):
    village.road((0, 0), (0, -300), access="no")
    village.layer("hazard", [shapely.box(-3500, -500, 1000, 500), shapely.box(2000, 0, 2100, 100)], zone=["A", "C"])
    village.layer("population", [*HOMES, (-3000, 0), (9000, 9000)], n=[10, 20, 40, 80])
    village.layer("closures", [(700, 0), (700, 400)], start_min=[500, 500], factor=[0, 0])
    village.plan(population_field="n", level_field="zone", levels="A", report=village.folder / "report.html")
    accounts = village["accounts"].set_index(["input", "unit"])
    assert accounts[["read", "used"]].round(6).apply(tuple, axis=1).to_dict() == {
        ("hazard", "features"): (2, 1),
        ("roads", "ways"): (4, 3),
        ("population", "rows"): (4, 3),
        ("population", "people"): (150, 30),
        ("closures", "rows"): (2, 1),
    }
    assert accounts.why["population", "people"] == "80 outside the hazard; 40 beyond the road data"
    assert "40 beyond the road data" in (village.folder / "report.html").read_text(encoding="utf-8")


def test_a_building_drawn_as_a_multipolygon_counts_once_without_its_courtyard(tmp_path):
    corners = [(0, 0), (4, 0), (4, 4), (0, 4), (1, 1), (3, 1), (3, 3), (1, 3)]
    nodes = [{"type": "node", "id": k, "lon": x / 1e4, "lat": y / 1e4} for k, (x, y) in enumerate(corners, 1)]
    lines = {1: [1, 2, 3], 2: [3, 4, 1], 3: [5, 6, 7, 8, 5]}
    members = [{"type": "way", "ref": way, "role": "inner" if way == 3 else "outer"} for way in lines]
    tags = {"type": "multipolygon", "building": "apartments"}
    ways = [
        {"type": "way", "id": way, "nodes": line, "tags": {"building": "yes"} if way == 1 else {}}
        for way, line in lines.items()
    ]
    xml = [f'<node id="{node["id"]}" lon="{node["lon"]}" lat="{node["lat"]}"/>' for node in nodes]
    xml += [
        f'<way id="{way}">' + "".join(f'<nd ref="{node}"/>' for node in line) + "</way>" for way, line in lines.items()
    ]
    xml += [
        '<relation id="1">',
        *(f'<member type="way" ref="{item["ref"]}" role="{item["role"]}"/>' for item in members),
    ]
    xml += [*(f'<tag k="{key}" v="{value}"/>' for key, value in tags.items()), "</relation>"]
    (tmp_path / "b.osm").write_text(f'<osm version="0.6">{"".join(xml)}</osm>')
    reply = [*nodes, *ways, {"type": "relation", "id": 1, "members": members, "tags": tags}]
    for (building,) in (footprints_in_file(tmp_path / "b.osm"), footprints_in_reply(reply * 2)):
        assert (building.tags["building"], building.shape.area) == ("apartments", pytest.approx(12e-8))


@pytest.mark.parametrize("places", [[(3000, 40)], [(2500, -300), (4000, 20)], [(3000, 40), (3000.2, -40)]])
def test_a_shelter_beside_a_long_road_is_reached_there(village, places):
    summary = village.layer("shelters", places).plan(people=100)
    assert summary["evacuated"] == pytest.approx(60)
    assert village["exits"].geometry.x.tolist() == pytest.approx(sorted({round(x) for x, _ in places}), abs=1)


def test_those_whom_a_clipped_extract_cuts_off_are_reported_as_that(village):
    village.street((-400, -100), (-400, -1500), name="Long Lane")
    summary = village.layer("population", [(10, 300), (-400, -200)], n=[10, 50]).plan(population_field="n")
    assert (summary["stranded"], summary["clipped"]) == pytest.approx((30, 30))
    answer = " ".join(village["notes"].query("kind == 'answer'").text)
    assert "cut off by the edge of the road data" in answer
    assert "no way out" not in answer
    assert "Long Lane" in warnings_of(village)


def test_those_with_a_way_out_are_not_cut_off_by_a_street_that_they_need_not_take(village):
    village.street((0, 0), (-400, -100), oneway="yes").street((-400, -100), (-400, -1500), name="Long Lane")
    summary = village.layer("population", [(10, 300), (-400, -300)], n=[10, 50]).plan(population_field="n")
    assert (summary["stranded"], summary["clipped"]) == pytest.approx((30, 30))
    assert "First Street" not in warnings_of(village)


@pytest.mark.parametrize(
    "options",
    [
        {"population_unit": "vehicles"},
        {"shelter_field": "beds"},
        {"lead_unit": "hours"},
        {"grid": "depth"},
        {"place": "Elm"},
    ],
)
def test_an_option_whose_loss_would_mislead_is_refused(village, options):
    (name,) = options
    with pytest.raises(InputError, match=name.replace("_", "-")):
        village.plan(people=10, **options)


@pytest.mark.parametrize("options", [{"alpha": 3}, {"compliance": 0.5}, {"inbound": "none"}, {"shadow_km": 4}])
def test_an_option_with_no_effect_is_named(village, options):
    village.plan(people=10, **options)
    assert f"(--{next(iter(options)).replace('_', '-')}) has no effect" in warnings_of(village)


def one_town(folder, seed):
    """The options for one town, saved as the seed chooses. With None, it is saved in the plainest way."""
    choose = random.Random(seed)
    folder.mkdir()

    def pick(*ways):
        return ways[0] if seed is None else choose.choice(ways)

    def save(name, frame):
        frame = frame.set_geometry(frame.translate(WEST, SOUTH), crs=CRS)
        frame = frame.sample(frac=1, random_state=seed) if seed is not None else frame
        path = folder / f"{name}{pick('.gpkg', '.shp', '.geojson', '.fgb')}"
        frame.to_crs(pick(CRS, 4326, 3857, 2264)).to_file(path)
        return (
            zipped(folder / f"{name}.zip", {f"in/{file.name}": file for file in folder.glob(f"{name}.*")})
            if pick(0, 1)
            else path
        )

    roads = [("East Road", "Arterial", 4, 64.37376, [(0, 0), (500, 0), (8000, 0)])]
    roads += [(f"Street {x}", "Local", 2, 32.18688, [(x, -400), (x, 0), (x, 400)]) for x in (0, 500)]
    rows = []
    for *fields, points in roads:
        for _ in range(pick(1, 2)):
            line = shapely.LineString(points[:: pick(1, -1)]).segmentize(pick(10_000, 170, 333))
            vertices = shapely.get_coordinates(line)
            cut = pick(0, choose.randrange(1, len(vertices) - 1))
            rows += [
                (*fields, shapely.LineString(part)) for part in (vertices[: cut + 1], vertices[cut:]) if len(part) > 1
            ]
    lines = gpd.GeoDataFrame(rows, columns=["NAME", "CLASS", "LANES", "kmh", "geometry"]).assign(
        ONEWAY=pick("B", "no", 0)
    )
    mph = (lines.kmh / 1.609344).round()
    lines = lines.drop(columns="kmh").assign(
        **pick({"SPEED_KMH": lines.kmh}, {"SPEED_MPH": mph}, {"SPEED": mph.map("{:g} mph".format)})
    )

    field, minutes = pick(("lead_min", 1), ("lead_h", 60), ("lead_sec", 1 / 60))
    zones = gpd.GeoDataFrame({field: np.array([120, 180]) / minutes}, geometry=HALVES)
    unit, people = pick(("people", 1), ("households", 2.5), ("vehicles", 1 / 0.6))
    blocks = gpd.GeoDataFrame({"n": np.array([2000, 1000]) / people}, geometry=HALVES)
    return {
        "roads": save("roads", lines),
        "hazard": save("zones", pd.concat([zones] * pick(1, 2))),
        "lead_field": field,
        "population": save("blocks", pd.concat([blocks] * pick(1, 2))),
        "population_field": "n",
        "population_unit": unit,
        "out": folder / "plan.gpkg",
    }


@pytest.fixture(scope="module")
def plainest(tmp_path_factory):
    return clearway.plan(**one_town(tmp_path_factory.mktemp("town") / "plain", None), departure="now", no_simulate=True)


@pytest.mark.parametrize("seed", range(10))
def test_one_town_saved_in_many_ways_gets_one_answer(tmp_path, plainest, seed):
    summary = clearway.plan(**one_town(tmp_path / "town", seed), departure="now", no_simulate=True)
    assert plainest["vehicles"] == pytest.approx(1800, rel=0.01)
    for figure in ("vehicles", "stranded", "clear_min", "p90_min", "bound_min", "caught_lb"):
        assert summary[figure] == pytest.approx(plainest[figure], rel=0.005, abs=0.01), figure
    assert sorted(gpd.read_file(tmp_path / "town" / "plan.gpkg", layer="risk").lead_min) == pytest.approx([120, 180])
