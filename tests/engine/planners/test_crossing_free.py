from dataclasses import replace
from itertools import combinations, pairwise

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from cases import random_case, scenario, write_gmns

import clearway
from clearway.engine.app.cli import main
from clearway.engine.planners.crossing_free import routing
from clearway.engine.planners.crossing_free.turns import Turns

OPTIONS = {"method": "crossing-free", "departure": "now", "no_simulate": True}
ROWS = [[10, 1, 2, 3], [11, 4, 5, 6], [12, 7, 8, 9], [13, 14, 15, 16]]
SOURCES = [(10, 11), (1, 4), (2, 5), (11, 12), (4, 7), (5, 8), (12, 13), (7, 14), (8, 15)]


def write_map(folder, places, roads, vehicles, safe):
    """Roads are (from, to, veh/h), one-way, and take a minute. Places are in km."""
    nodes = [(n, 5e5 + 1000 * x, 4e6 + 1000 * y, vehicles.get(n, 0), int(n in safe)) for n, (x, y) in places.items()]
    pd.DataFrame(nodes, columns=["node_id", "x_coord", "y_coord", "vehicles", "safe"]).to_csv(
        folder / "node.csv", index=False
    )
    links = pd.DataFrame(roads, columns=["from_node_id", "to_node_id", "capacity"])
    links.assign(link_id=links.index + 1, directed=True, length=1, free_speed=60, lanes=1).to_csv(
        folder / "link.csv", index=False
    )
    (folder / "config.csv").write_text("long_length,speed,crs\nkm,kph,EPSG:32617\n")
    return {"roads": folder, "out": folder / "plan.gpkg"}


@pytest.fixture
def grid(tmp_path):
    """Zhang's first case."""
    places = {node: np.array([x, -y]) for y, row in enumerate(ROWS) for x, node in enumerate(row)}
    streets = [pair for line in (*ROWS, *zip(*ROWS, strict=True)) for pair in pairwise(line) if pair not in SOURCES]
    for source, (a, b) in enumerate(SOURCES, 101):
        places[source] = (places[a] + places[b]) / 2
        streets += [(a, source), (source, b)]
    roads = [(*way, 1200) for a, b in streets for way in ((a, b), (b, a))]
    for end, (node, step) in enumerate(
        [(1, (0, 1)), (2, (0, 1)), (3, (0, 1)), (3, (1, 0)), (6, (1, 0)), (9, (1, 0))], 201
    ):
        places[end] = places[node] + step
        roads.append((node, end, 2400))
    return write_map(tmp_path, places, roads, dict.fromkeys(range(101, 110), 300), range(201, 207))


def crossings(path, *, left_hand=False):
    """Draws each used turn as a line between the lanes' ends on a small circle, and counts the pairs that cross."""
    lines = gpd.read_file(path, layer="links").set_index("link_id")
    routes = gpd.read_file(path, layer="paths").links
    turns = {pair for text in routes for pair in pairwise(int(link) for link in text.split(",") if link)}

    def lane_end(link, *, leaving):
        points = shapely.get_coordinates(shapely.remove_repeated_points(lines.geometry[link]))
        east, north = points[1] - points[0] if leaving else points[-2] - points[-1]
        angle = np.arctan2(east, north) + (1e-4 if leaving != left_hand else -1e-4)
        return np.sin(angle), np.cos(angle)

    at_node = {}
    for a, b in turns:
        at_node.setdefault(lines.to_node[a], []).append(
            shapely.LineString([lane_end(a, leaving=False), lane_end(b, leaving=True)])
        )
    return sum(one.crosses(other) for chords in at_node.values() for one, other in combinations(chords, 2))


def test_the_grid_of_the_thesis(grid, table):
    summary = clearway.plan(**grid, **OPTIONS, turn_s=3, turn_vph=2400)
    assert (summary["serve_min"], summary["travel_min"]) == pytest.approx((30, 9915))
    assert 30 < summary["clear_min"] <= 38
    assert table(grid["out"], "sweep").set_index("limit_min").travel_min[[30, 45]].tolist() == pytest.approx(
        [9915, 9600]
    )
    assert len(table(grid["out"], "paths")) == 9
    assert table(grid["out"], "notes").text.str.contains("proven to be the least").any()
    assert crossings(grid["out"]) == 0


def test_the_search_for_large_networks_finds_the_grids_serving_time(grid, monkeypatch):
    monkeypatch.setattr(routing, "MAX_CHOICES", 0)
    assert clearway.plan(**grid, **OPTIONS)["serve_min"] == pytest.approx(30)
    assert crossings(grid["out"]) == 0


@pytest.fixture
def crossroads(tmp_path):
    """Streams from the north and the west. The wide one from the north would like to go straight on."""
    places = {1: (0, 1), 2: (-1, 0), 3: (0, 0), 4: (0, -1), 5: (1, 0)}
    return write_map(
        tmp_path, places, [(1, 3, 1200), (2, 3, 600), (3, 4, 1200), (3, 5, 600)], {1: 1200, 2: 600}, [4, 5]
    )


def test_streams_that_would_cross_merge_or_turn_instead(crossroads, table):
    assert clearway.plan(**crossroads, **OPTIONS)["serve_min"] == pytest.approx(90)
    turns = table(crossroads["out"], "turns")
    assert turns[["from_link", "to_link", "move", "allowed"]].values.tolist() == [
        [1, 3, "straight", 1],
        [2, 3, "right", 1],
        [2, 4, "straight", 0],
    ]
    assert clearway.plan(**crossroads, **OPTIONS, routes_per_source=2)["serve_min"] == pytest.approx(60)
    assert crossings(crossroads["out"]) == 0


def test_a_turns_capacity_holds_in_time(crossroads):
    assert clearway.plan(**crossroads, **OPTIONS, turn_vph=300)["clear_min"] == pytest.approx(242, abs=0.1)


@pytest.mark.parametrize("side", ["right", "left"])
def test_a_four_leg_junction_has_16_crossing_pairs_mirrored_by_side(side):
    ends = [(0, 1), (1, 0), (0, -1), (-1, 0)]
    net = scenario([link for leg in range(4) for link in ((leg, 4, 1, 1), (4, leg, 1, 1))], {0: 1}, {0: 1}).network
    shapes = shapely.linestrings([line for end in ends for line in ((end, (0, 0)), ((0, 0), end))])
    turns = Turns.of(replace(net, shape=shapes), left_hand=side == "left")
    one, _ = turns.crossings(np.arange(len(turns)))
    assert (len(turns), len(one)) == (12, 32)
    assert set(np.delete(turns.bend_deg, one)) == {90 if side == "right" else -90}


@pytest.mark.parametrize("seed", range(6))
def test_on_random_networks_the_search_is_valid_and_never_beats_the_program(tmp_path, monkeypatch, table, seed):
    options = OPTIONS | {"roads": write_gmns(tmp_path / "case", **random_case(seed)), "out": tmp_path / "p.gpkg"}
    options |= {"routes_per_source": 1 + seed % 2, "drive_on": "left" if seed % 3 == 0 else "right"}
    found = []
    for most in (routing.MAX_CHOICES, 0):
        monkeypatch.setattr(routing, "MAX_CHOICES", most)
        found.append(summary := clearway.plan(**options))
        assert summary["stranded"] == pytest.approx(summary["no_way"], abs=1e-3)
        assert table(options["out"], "paths").origin_id.value_counts().max() <= options["routes_per_source"]
        assert crossings(options["out"], left_hand=seed % 3 == 0) == 0
    assert found[0]["serve_min"] <= found[1]["serve_min"] + 1e-3


def test_no_shelter_is_overfilled(village):
    village.layer("shelters", [(0, 400), (5000, 0)], room=[500, 5000])
    summary = village.plan(**OPTIONS, people=3000, shelter_field="room", routes_per_source=3)
    assert summary["stranded"] == 0
    assert (village["exits"].vehicles <= village["exits"].room + 1e-6).all()


def test_newport_keeps_left_and_no_turns_cross(shared, tmp_path, table, audit):
    hazard = gpd.GeoSeries([shapely.Point(-2.997, 51.585)], crs=4326).to_crs(27700).buffer(1800)
    hazard.to_file(tmp_path / "hazard.gpkg")
    options = {"roads": shared / "data/osm/newport_wales.osm.pbf", "hazard": tmp_path / "hazard.gpkg", "people": 40_000}
    clearway.plan(**options, **OPTIONS, time_limit_s=5, out=(out := tmp_path / "plan.gpkg"))
    assert table(out, "notes").text.str.contains("keeps to the left").any()
    assert (crossings(out, left_hand=True), audit(out)) == (0, [])


@pytest.mark.slow
def test_no_turns_cross_in_columbus(shared, tmp_path, monkeypatch, audit):
    monkeypatch.chdir(shared)
    flags = ["--departure=now", "--no-simulate", "--routes-per-source=2", f"--out={tmp_path / 'plan.gpkg'}"]
    flags.append("--time-limit-s=5")
    assert main(["crossingfree", *(shared / "scenarios/columbus.args").read_text().split(), *flags]) == 0
    assert (crossings(tmp_path / "plan.gpkg"), audit(tmp_path / "plan.gpkg")) == (0, [])
