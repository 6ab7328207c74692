import geopandas as gpd
import pandas as pd
import pytest
import shapely
from shapely.ops import substring

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.roads.layer import from_layer, to_layer
from clearway.engine.inputs.roads.table import COLUMNS

MAIN, PRIVATE, REVERSIBLE = 0, 2, 6


@pytest.fixture
def links(elements, save, read):
    ways = [
        ([1, 2, 3], {"highway": "primary", "name": "Rua São João"}),
        ([3, 13], {"access": "private"}),
        ([3, 4], {"lanes": "1"}),
        ([4, 5], {"oneway": "reversible"}),
    ]
    return read(save(elements(*ways), ".json"))


@pytest.fixture
def reuse(tmp_path, read):
    """Saves a layer as QGIS would, and reads it as the roads of a new plan."""

    def again(layer, name="plan.gpkg"):
        layer.to_file(tmp_path / name, layer="links" if name.endswith("gpkg") else None)
        return read(tmp_path / name)

    return again


def edited(links, row, **values):
    layer = to_layer(links)
    for name, value in values.items():
        layer.loc[row, name] = value
    return layer


def with_line(layer, line, **values):
    drawn = gpd.GeoDataFrame([values], geometry=[line], crs=layer.crs)
    return pd.concat([layer, drawn], ignore_index=True)


def test_an_unedited_layer_round_trips_exactly(links, reuse, progress):
    layer = to_layer(links.assign(level=2, beyond=0, outer=1, vehicles=3.5))
    assert max(map(len, layer.columns)) <= 10
    assert reuse(layer).equals(links)
    assert from_layer(layer, "plan", progress).equals(links.assign(level=2, beyond=0, outer=1, vehicles=3.5))
    assert not progress.warnings


@pytest.mark.parametrize("epsg", [32623, 4326, 3857])
def test_a_shapefile_in_any_coordinate_system(links, reuse, epsg):
    again = reuse(to_layer(links).to_crs(epsg), "links.shp")
    pd.testing.assert_frame_equal(again[list(COLUMNS)], links[list(COLUMNS)])
    assert again.crs == links.crs


@pytest.mark.parametrize(
    ("row", "edit", "expected"),
    [
        (MAIN, {"lanes": 3}, {"cap_vph": 3000, "guessed": 0}),
        (MAIN, {"cap_vph": 640}, {"cap_vph": 640, "lane_vph": 640, "guessed": 0}),
        (MAIN, {"lane_vph": 640}, {"cap_vph": 640}),
        (MAIN, {"lanes": 2, "cap_vph": 1500}, {"cap_vph": 1500, "lane_vph": 750}),
        (MAIN, {"cap_vph": 0}, {"cap_vph": 0}),
        (MAIN, {"lanes": 0}, {"cap_vph": 0}),
        (MAIN, {"speed_kmh": 10}, {"time_s": 69.4, "guess_kmh": 0}),
        (MAIN, {"time_s": 69.4}, {"time_s": 69.4, "speed_kmh": 10}),
        (MAIN, {"length_m": 1000}, {"time_s": 60}),
        (PRIVATE, {"cap_vph": 0}, {"cap_vph": 0}),
        (REVERSIBLE, {"lanes": 2}, {"cap_vph": 0, "open_vph": 1000}),
        (REVERSIBLE, {"cap_vph": 400}, {"cap_vph": 400, "open_vph": 0}),
    ],
    ids=str,
)
def test_an_edit_is_honoured_and_lasts(links, reuse, row, edit, expected):
    once = reuse(edited(links, row, **edit))
    assert once.loc[row, list(expected)].to_dict() == pytest.approx(expected, rel=1e-3)
    assert once.drop(index=row).equals(links.drop(index=row))
    assert reuse(to_layer(once)).equals(once)


def test_a_private_street_that_a_plan_barred_is_restored(links, reuse, progress):
    layer = to_layer(links.assign(cap_vph=links.cap_vph.mask(links.index == PRIVATE, 0.0)))
    assert from_layer(layer, "plan", progress).cap_vph[PRIVATE] == 0
    assert reuse(layer).equals(links)


def test_changing_private_opens_a_barred_street_but_not_a_closed_one(links, reuse):
    shut = links.assign(cap_vph=links.cap_vph.mask(links.index.isin([MAIN, PRIVATE]), 0.0))
    assert reuse(edited(shut, PRIVATE, private=0)).cap_vph[PRIVATE] == 500
    assert reuse(edited(shut, MAIN, private=1)).cap_vph[MAIN] == 0


def test_deleted_rows_are_gone(links, reuse):
    assert list(reuse(to_layer(links).drop(index=[0, 3])).link_id) == [2, 3, 5, 6, 7, 8]


def test_a_drawn_line_joins_the_junctions_that_it_nearly_touches(links, reuse, progress):
    (x, y), end = links.geometry[MAIN].coords[0], links.geometry[PRIVATE].coords[-1]
    new = reuse(with_line(to_layer(links), shapely.LineString([(x + 3, y), end]), highway="tertiary")).iloc[-1]
    assert (new.link_id, new.from_node, new.to_node, new.cap_vph, new.guessed) == (9, 1, 13, 750, 1)
    assert new.geometry.coords[0] == (x, y)
    assert new.time_s == pytest.approx(new.geometry.length * 3.6 / 45, rel=0.02)
    assert "only in the direction in which it is drawn" in progress.warnings[0]


def test_a_split_line_gains_a_junction(links, reuse):
    layer = to_layer(links)
    layer = pd.concat([layer, layer.iloc[[MAIN]]], ignore_index=True)
    for row, start in ((MAIN, 0), (8, 0.5)):
        layer.loc[row, "geometry"] = substring(links.geometry[MAIN], start, start + 0.5, normalized=True)
    halves = reuse(layer).loc[[MAIN, 8]]
    assert halves[["link_id", "from_node", "to_node"]].to_numpy().tolist() == [[1, 1, 14], [9, 14, 3]]
    assert halves.time_s.sum() == pytest.approx(links.time_s[MAIN])


def test_a_one_way_dead_end_that_is_turned_round_changes_direction(links, reuse):
    layer = edited(links, MAIN, geometry=links.geometry[MAIN].reverse()).drop(index=1)
    assert reuse(layer).loc[MAIN, ["from_node", "to_node"]].tolist() == [3, 1]


def test_a_line_that_ends_beside_a_road_is_refused(links, reuse):
    line = shapely.LineString([links.geometry[PRIVATE].coords[-1], links.geometry[MAIN].coords[1]])
    with pytest.raises(InputError, match=r"row 9 ends part-way along link . \(Rua São João\)"):
        reuse(with_line(to_layer(links), line, lanes=1))


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"cap_vph": -5}, "cap_vph is '-5.0' on link 1"),
        ({"speed_kmh": 0}, "set its cap_vph to 0"),
        ({"highway": "avenue"}, "Choose one of: motorway"),
        ({"geometry": None}, "Row 1 .* has no shape"),
    ],
)
def test_bad_edits_are_refused(links, reuse, edit, message):
    with pytest.raises(InputError, match=message):
        reuse(edited(links, MAIN, **edit))


def test_other_layers_are_refused(links, reuse, read, tmp_path):
    with pytest.raises(InputError, match="no field from_node"):
        reuse(to_layer(links).drop(columns="from_node"))
    with pytest.raises(InputError, match="has the layers links"):
        read(f"{tmp_path / 'plan.gpkg'}|layername=streets")
    reuse(to_layer(links), "links.shp")
    (tmp_path / "links.prj").unlink()
    with pytest.raises(InputError, match="no coordinate system"):
        read(tmp_path / "links.shp")


def test_a_layer_is_picked_by_name(links, read, tmp_path):
    to_layer(links).to_file(tmp_path / "plan.gpkg", layer="links")
    to_layer(links[:2]).to_file(tmp_path / "plan.gpkg", layer="few")
    assert len(read(tmp_path / "plan.gpkg")) == 8
    assert len(read(f"{tmp_path / 'plan.gpkg'}|layername=few")) == 2
