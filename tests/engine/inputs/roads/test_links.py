import pytest
import shapely

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.roads.table import COLUMNS


def pairs(links):
    return sorted(zip(links.from_node, links.to_node, strict=True))


def test_the_table_is_in_local_metres(osm, progress):
    links = osm(([1, 2, 3], {"ref": "SR 9"}))
    assert links.drop(columns="geometry").dtypes.astype(str).to_dict() == COLUMNS
    assert links.crs.to_epsg() == 32623
    assert list(links.link_id) == [1, 2]
    assert list(links.length_m) == pytest.approx([193, 193], abs=0.5)
    assert list(links.name) == ["SR 9", "SR 9"]
    assert links.geometry[0].reverse() == links.geometry[1]
    assert "No turn restrictions are used" in progress.assumptions[0]
    assert "a guess on 100% of road links" in progress.assumptions[1]


def test_a_link_has_the_capacity_of_its_narrowest_part(osm):
    road = {"highway": "primary", "oneway": "yes"}
    links = osm(([1, 2], {**road, "lanes": "3", "maxspeed": "30"}), ([2, 3], road))
    assert links[["lanes", "cap_vph", "guessed", "osm_id"]].to_numpy().tolist() == [[1, 1000, 1, 100]]
    assert links.speed_kmh[0] == pytest.approx(40)


def test_ways_drawn_towards_each_other_keep_their_directions(osm):
    links = osm(([1, 2], {"lanes": "3", "lanes:forward": "2"}), ([3, 2], {"lanes": "3", "lanes:backward": "2"}))
    assert dict(zip(links.from_node, links.lanes, strict=True)) == {1: 2, 3: 1}


@pytest.mark.parametrize(
    "change", [{"name": "Elm"}, {"highway": "tertiary"}, {"bridge": "yes"}, {"access": "private"}], ids=str
)
def test_links_end_where_the_road_changes(osm, change):
    assert pairs(osm(([1, 2], {}), ([2, 3], change))) == [(1, 2), (2, 1), (2, 3), (3, 2)]


def test_opposed_one_way_streets_are_not_merged(osm):
    assert pairs(osm(([1, 2], {"oneway": "yes"}), ([3, 2], {"oneway": "yes"}))) == [(1, 2), (3, 2)]


def test_loops_are_split_and_every_component_is_kept(osm):
    links = osm(([1, 2, 3, 13, 12, 2], {}), ([55, 56, 66, 65, 55], {"junction": "roundabout"}))
    assert (links.from_node != links.to_node).all()
    assert len(set(pairs(links))) == len(links) == 2 + 6 + 3
    assert shapely.line_merge(links[links.circle == 1].union_all()).is_ring


def test_a_way_with_missing_nodes_keeps_its_parts(osm):
    assert pairs(osm(([1, 2, 3, 4, 5], {"oneway": "yes"}), missing=[3])) == [(1, 2), (4, 5)]


def test_nodes_drawn_in_an_editor_have_negative_ids(osm):
    assert pairs(osm(([1, -2, -3], {"oneway": "yes"}))) == [(1, -3)]


def test_objects_may_come_in_any_order(elements, save, read):
    items = elements(([1, 2, 3], {}), ([2, 12], {}))
    assert read(save(items[::-1], ".osm")).equals(read(save(items, ".json")))


def test_no_roads(osm):
    with pytest.raises(InputError, match="no roads that cars can use"):
        osm(([1, 2], {"highway": "footway"}))


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.osm", '<osm version="0.6"><node', "not a whole OpenStreetMap file"),
        ("a.osm.pbf", "<html>", "not a whole OpenStreetMap file"),
        ("a.json", '{"elements": [{"type"', "not a whole Overpass"),
        ("a.json", '{"elements": [], "remark": "timed out"}', "only part of a download"),
        ("a.graphml", "<graphml", "not a whole osmnx graph"),
        ("a.gpkg", "words", "cannot be read as roads"),
        ("link.csv", "link_id", "node.csv is missing"),
        ("absent.osm", None, "does not exist"),
    ],
)
def test_bad_files_are_named(tmp_path, read, name, text, message):
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message) as error:
        read(tmp_path / name)
    assert str(tmp_path) in str(error.value)
