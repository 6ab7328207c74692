"""An agency's centre-lines, and TNTP."""

import geopandas as gpd
import networkx as nx
import numpy as np
import pytest
import shapely

from clearway.engine.core.errors import InputError

ACROSS, ALONG = [(-100, 0), (100, 0)], [(0, -100), (0, 100)]


@pytest.fixture
def agency(tmp_path, read):
    """Lines in metres, saved in feet."""

    def links(lines, options=None, **fields):
        shapes = [line if isinstance(line, shapely.Geometry) else shapely.LineString(line) for line in lines]
        frame = gpd.GeoDataFrame(fields, geometry=gpd.GeoSeries(shapes).translate(5e5, 4e6), crs=32617)
        frame.to_crs(2264).to_file(tmp_path / "centre lines.shp")
        return read(tmp_path / "centre lines.shp", **(options or {}))

    return links


def parts(links):
    return nx.number_connected_components(nx.Graph(list(zip(links.from_node, links.to_node, strict=True))))


def test_fields_give_direction_lanes_speed_and_class(agency):
    lines = [[(0, y), (100, y)] for y in range(0, 200, 50)]
    fields = {"FLOW": ["B", "FT", "TF", "N"], "LANES": [4, 3, 0, 2], "SPEED_MPH": [35, 55, None, 25]}
    links = agency(
        lines,
        {"direction_field": "flow"},
        **fields,
        FCLASS=["Minor Arterial", "Interstate", "Local", "Local"],
        ST_NAME=list("abcd"),
    )
    assert links[["name", "highway", "lanes", "guessed"]].values.tolist() == [
        *[["a", "secondary", 2, 0]] * 2,
        ["b", "motorway", 3, 0],
        ["c", "residential", 1, 1],
    ]
    assert links.speed_kmh.round().tolist() == [56, 56, 89, 30]
    assert links.length_m.tolist() == pytest.approx([100] * 4, rel=1e-3)
    assert np.diff(shapely.get_coordinates(links.geometry[3])[:, 0]) < 0


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"SPEED": [30]}, "mph or km/h"),
        ({"ONEWAY": ["T"]}, "true and false, or to and from"),
        ({"ONEWAY": ["up"]}, "up of 'ONEWAY'"),
    ],
)
def test_doubtful_fields_are_asked_about(agency, fields, message):
    with pytest.raises(InputError, match=message):
        agency([ACROSS], **fields)


@pytest.mark.parametrize(
    ("lines", "fields", "count"),
    [
        ([ACROSS, [(101.5, 1), (200, 0)]], {}, 1),
        ([ACROSS, [(110, 0), (200, 0)]], {}, 2),
        ([ACROSS, [(0, 2), (0, 100)]], {}, 1),
        ([ACROSS, [(0, -2), (0, 100)]], {}, 1),
        ([ACROSS, ALONG], {}, 2),
        ([[(-100, 0), (0, 0), (100, 0)], [(0, -100), (0, 0), (0, 100)]], {}, 1),
        ([[(-100, 0), (0, 0), (100, 0)], [(0, -100), (0, 0), (0, 100)]], {"LAYER": [0, 1]}, 2),
        ([ACROSS, [(100, 0), (200, 0)]], {"LAYER": [0, 1]}, 1),
        (
            [[(-100, 0), (0, 0)], [(0, 0), (100, 0)], [(0, -100), (0, 0)], [(0, 0), (0, 100)]],
            {"F_ZLEV": [0, 0, 0, 1], "T_ZLEV": [0, 0, 1, 0]},
            2,
        ),
        ([shapely.MultiLineString([ACROSS, [(0, 500), (100, 500)]]), [(100, 0), (200, 0)]], {}, 2),
    ],
)
def test_near_misses_join_and_overpasses_do_not(agency, lines, fields, count):
    assert parts(agency(lines, **fields)) == count


@pytest.mark.parametrize("seed", range(5))
def test_a_carelessly_drawn_grid_has_the_same_junctions(agency, seed):
    rng, grid = np.random.default_rng(seed), nx.grid_2d_graph(4, 4)
    links = agency(
        [100 * np.array(edge) + rng.uniform(-1, 1, (2, 2)) for edge in grid.edges], NAME=list(map(str, grid.edges))
    )
    assert nx.is_isomorphic(grid, nx.Graph(list(zip(links.from_node, links.to_node, strict=True))))


@pytest.fixture
def tntp(tmp_path):
    rows = "\t1\t2\t900\t1\t1.5\t2\t;\n\t2\t3\t1000\t1\t0.5\t3\t;\n"
    head = "<NUMBER OF LINKS> 2\n<FIRST THRU NODE> 2\n<ORIGINAL HEADER>~ capacity (per lane)\n<END OF METADATA>\n\n"
    (tmp_path / "town_net.tntp").write_text(
        f"{head}~ init_node term_node capacity length free_flow_time lanes ;\n{rows}"
    )
    (tmp_path / "town_node.tntp").write_text(
        "node\tx\ty\t;\n1\t500000\t4000000\t;\n2\t501000\t4000000\t;\n3\t501500\t4000000\t;\n"
    )
    return tmp_path


def test_tntp(tntp, read):
    with pytest.raises(InputError, match="--crs"):
        read(tntp)
    links = read(f"{tntp / 'town_net.tntp'}|crs=EPSG:32617")
    assert links[["cap_vph", "time_s", "length_m", "private"]].values.tolist() == [
        [1800, 90, 1000, 1],
        [3000, 30, 500, 0],
    ]
    (tntp / "town_net.tntp").write_text((tntp / "town_net.tntp").read_text().rsplit("\t2\t3", 1)[0])
    with pytest.raises(InputError, match="has 2 links, and has 1"):
        read(f"{tntp}|crs=EPSG:32617")
