"""Roads that are not there: lines drawn twice, overpasses, paths and paper streets, and OpenStreetMap's tags."""

import json

import geopandas as gpd
import numpy as np
import pytest
import shapely

from clearway import InputError
from clearway.engine.inputs.streets import Streets

MAIN = [(0, 0), (400, 0), (1000, 0)]
BACK = [(0, 0), (0, 700)]


@pytest.fixture
def layer(tmp_path):
    """Saves lines in metres, with fields."""

    def save(lines, suffix=".gpkg", **fields):
        shapes = gpd.GeoSeries(map(shapely.LineString, lines), crs=32617).translate(500_000, 4_000_000)
        gpd.GeoDataFrame(geometry=shapes).assign(**fields).to_file(tmp_path / f"lines{suffix}")
        return tmp_path / f"lines{suffix}"

    return save


def capacity_km(links):
    return (links.cap_vph * links.length_m).sum() / 1000


@pytest.mark.parametrize(
    "copies",
    [
        [MAIN],
        [MAIN[::-1]],
        [MAIN, MAIN],
        [[(0, 0), (1000, 0)]],
        [[(0, 0), (250, 0)], [(250, 0), (730, 0), (1000, 0)]],
        [[(100, 0), (900, 0)]],
        [[(0, 0.4), (400, 0.4), (650, 0.4), (1000, 0.4)]],
    ],
)
def test_a_line_drawn_twice_has_one_capacity(layer, read, progress, copies):
    lines = [MAIN, *copies]
    links = read(layer(lines, NAME=[f"Route {k}" for k in range(len(lines))], CLASS="Arterial", ONEWAY="B"))
    assert capacity_km(links) == pytest.approx(2 * 1000, rel=0.002)
    assert progress.accounts[0].row()["used"] == 1


def test_opposite_one_way_lines_are_both_kept_and_a_copy_of_one_side_is_not(layer, read):
    assert capacity_km(read(layer([MAIN, MAIN[::-1]], CLASS="Arterial", ONEWAY="FT"))) == pytest.approx(2000)
    assert capacity_km(read(layer([MAIN, MAIN], CLASS="Arterial", ONEWAY=["FT", "B"]))) == pytest.approx(2000)


def test_ways_on_the_same_nodes_are_one_road(osm):
    assert osm(([1, 2, 3], {}), ([3, 2], {"highway": "primary"})).groupby("highway").size().tolist() == [2, 2]


@pytest.mark.parametrize(
    ("street", "kind", "joins"),
    [
        ([[(400, -300), (400, 0), (400, 300)]], "Local", False),
        ([[(400, -300), (400, 0)], [(400, 0), (400, 300)]], "Minor Arterial", False),
        ([[(600, -300), (600, -1)]], "S1400", False),
        ([[(100, -100), (400, 0)]], "Ramp", True),
        ([[(1000, 0), (1500, 0)]], "Arterial", True),
    ],
)
def test_a_street_joins_a_freeway_only_by_a_ramp_or_at_its_end(layer, read, progress, street, kind, joins):
    links = read(layer([MAIN, *street], CLASS=["Freeway", *[kind] * len(street)], ONEWAY="B"))
    streets = Streets(links)
    is_freeway = (links.highway == "motorway").to_numpy()
    assert (streets.touched(is_freeway) & streets.touched(~is_freeway)).any() == joins
    assert any("overpass" in text for text in progress.warnings) != joins


@pytest.mark.parametrize(
    "fields",
    [
        *({"CLASS": name} for name in ("Unbuilt Road", "Proposed Arterial", "Bike Highway", "Boat Ramp", "S1780")),
        *({"fclass": name} for name in ("pedestrian", "track_grade2", "busway")),
        {"CLASS": "Local", "STATUS": "Vacated"},
        {"CLASS": "Local", "access": "no"},
    ],
)
def test_what_is_no_road_is_not_driven(layer, read, fields):
    first = {"CLASS": "Arterial", "fclass": "primary", "STATUS": "Built", "access": None}
    links = read(layer([MAIN, BACK], ONEWAY="B", **{name: [first[name], value] for name, value in fields.items()}))
    assert set(links.highway) == {"primary"}


@pytest.mark.parametrize(
    "fields", [{"CLASS": "Private Street"}, {"CLASS": "S1730"}, {"OWNER": "Private"}, {"PRIVATE": "Y"}]
)
def test_a_private_road_is_marked(layer, read, fields):
    first = {"CLASS": "Arterial", "OWNER": "County", "PRIVATE": "N"}
    columns = {"CLASS": ["Arterial", "Local"]} | {name: [first[name], value] for name, value in fields.items()}
    assert read(layer([MAIN, BACK], ONEWAY="B", **columns)).private.tolist() == [0, 0, 1, 1]


@pytest.mark.parametrize("name", ["Forest Highway", "Expressway Frontage", "Street Market"])
def test_one_word_does_not_make_a_class_known(layer, read, progress, name):
    links = read(layer([MAIN, BACK], CLASS=["Urban Principal Arterial", name], ONEWAY="B"))
    assert links.highway.tolist() == ["primary", "primary", "residential", "residential"]
    assert name.lower().replace(" ", "_") in progress.warnings[0]


@pytest.mark.parametrize("form", ["file", "columns", "underscores", "other_tags"])
@pytest.mark.parametrize(
    ("tags", "lanes_each_way"),
    [
        ({"motorcar:backward": "no"}, (1, 0)),
        ({"access": "no", "vehicle:backward": "yes"}, (0, 1)),
        ({"oneway:motor_vehicle": "-1"}, (0, 1)),
        ({"oneway": "yes", "oneway:motorcar": "no"}, (1, 1)),
        ({"smoothness": "very_horrible"}, (0, 0)),
        ({"4wd_only": "yes"}, (0, 0)),
        ({"motor_vehicle": "agricultural"}, (0, 0)),
        ({"junction": "roundabout"}, (1, 0)),
        ({"oneway": "yes", "lanes": "4", "turn:lanes": "left|through|through;right|right"}, (2, 0)),
        ({"oneway": "yes", "lanes": "2", "turn:lanes": "left|right"}, (2, 0)),
        ({"oneway": "yes", "lanes": "2", "turn:lanes": "left|left;through;right"}, (2, 0)),
        ({"lanes:forward": "2", "lanes:backward": "2", "turn:lanes:backward": "left|"}, (2, 1)),
    ],
)
def test_tags_follow_one_set_of_rules(layer, read, save, elements, form, tags, lanes_each_way):
    if form == "file":
        links = read(save(elements(([1, 2], {"highway": "primary"}), ([1, 11], tags)), ".osm"))
    else:
        columns = {key.replace(":", "_") if form == "underscores" else key: [None, text] for key, text in tags.items()}
        if form == "other_tags":
            columns = {form: [None, ",".join(f'"{key}"=>"{text}"' for key, text in tags.items())]}
        links = read(layer([MAIN, BACK], highway=["primary", "residential"], **columns))
    back = links[links.highway == "residential"]
    goes_north = np.array([line.coords[-1][1] > line.coords[0][1] for line in back.geometry], bool)
    assert (back.lanes[goes_north].sum(), back.lanes[~goes_north].sum()) == lanes_each_way


def test_a_shapefiles_short_field_names_are_tags_too(layer, read):
    assert len(read(layer([MAIN, BACK], ".shp", highway="primary", motor_vehi=[None, "no"]))) == 2


@pytest.mark.parametrize(("barrier", "nodes"), [("yes", 4), ("barrier_board", 4), ("tank_trap", 4), ("cattle_grid", 2)])
def test_a_barrier_blocks_unless_it_is_known_to_be_passable(osm, barrier, nodes):
    assert Streets(osm(([1, 2, 3], {}), node_tags={2: {"barrier": barrier}})).node_count == nodes


@pytest.mark.parametrize(
    ("speeds", "options", "kmh"),
    [
        (["30 mph", "50 km/h"], {}, [48, 50]),
        (["30MPH", "25"], {"speed_unit": "mph"}, [48, 40]),
        (["60 kph", "Unknown"], {}, [60, 30]),
    ],
)
def test_a_speed_may_state_its_unit(layer, read, speeds, options, kmh):
    links = read(layer([MAIN, BACK], CLASS=["Arterial", "Local"], ONEWAY="FT", SPEED=speeds), **options)
    assert links.speed_kmh.tolist() == pytest.approx(kmh)


def test_a_merged_layers_source_field_is_no_level(layer, read):
    assert len(read(layer([MAIN, BACK], CLASS=["Arterial", "Local"], ONEWAY="B", layer=["north 1", "south 2"]))) == 4


def test_centre_lines_with_node_numbers_are_not_taken_for_links(layer, read):
    path = layer([MAIN, BACK], FROM_NODE=1, TO_NODE=[2, 3], LANES=4, WAY="B", KIND=["Arterial", "Local"])
    assert read(path, direction_field="WAY", class_field="KIND").lanes.tolist() == [2] * 4


def test_a_field_option_for_a_file_with_no_fields_is_refused(save, elements, read):
    with pytest.raises(InputError, match="--lanes-field cannot be used"):
        read(save(elements(([1, 2], {})), ".osm"), lanes_field="LANES")


@pytest.mark.parametrize("field_count", [1, 400])
def test_esri_json_is_read_and_a_page_of_it_is_refused(tmp_path, read, field_count):
    fields = [{"name": f"NOTE{k}", "type": "esriFieldTypeString", "alias": "A note"} for k in range(field_count)]
    feature = {"attributes": {"NOTE0": "x"}, "geometry": {"paths": [[[500_000, 4e6], [501_000, 4e6]]]}}
    reply = {"geometryType": "esriGeometryPolyline", "spatialReference": {"wkid": 32617}, "fields": fields}
    path = tmp_path / "query.json"
    path.write_text(json.dumps(reply | {"features": [feature]}))
    assert read(path).length_m.tolist() == pytest.approx([1000, 1000])
    path.write_text(json.dumps(reply | {"features": [feature], "exceededTransferLimit": True}))
    with pytest.raises(InputError, match="only part of the data"):
        read(path)


@pytest.mark.parametrize("encoding", ["cp1252", "utf-16", "utf-8-sig"])
def test_geojson_in_another_encoding(layer, read, encoding):
    path = layer([MAIN], ".geojson", NAME=["Rue de l'Église"], CLASS="Arterial", ONEWAY="B")
    path.write_bytes(path.read_text(encoding="utf-8").encode(encoding))
    assert set(read(path).name) == {"Rue de l'Église"}
