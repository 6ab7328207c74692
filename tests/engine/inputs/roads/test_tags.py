import pytest


def by_direction(links, column):
    """The value as drawn and against, None where there is no link."""
    values = dict(zip(links.from_node, links[column], strict=True))
    return values.get(1), values.get(2)


@pytest.mark.parametrize(
    ("tags", "lanes", "guessed"),
    [
        ({"lanes": "2"}, (1, 1), 0),
        ({"lanes": "4"}, (2, 2), 0),
        ({"lanes": "3"}, (1, 1), 0),
        ({"lanes": "3", "lanes:forward": "2"}, (2, 1), 0),
        ({"lanes": "3", "lanes:backward": "2"}, (1, 2), 0),
        ({"lanes": "3", "lanes:forward": "1", "lanes:both_ways": "1"}, (1, 1), 0),
        ({"lanes": "2;3", "oneway": "yes"}, (2, None), 0),
        ({"lanes": "2.5", "oneway": "yes"}, (2, None), 0),
        ({"lanes": "0", "highway": "motorway"}, (2, None), 1),
        ({"lanes": "two"}, (1, 1), 1),
        ({"lanes": "3", "oneway": "yes", "lanes:backward": "1"}, (2, None), 0),
        ({"junction": "roundabout"}, (1, None), 1),
        ({"junction": "circular"}, (1, None), 1),
        ({"junction": "roundabout", "oneway": "no"}, (1, 1), 1),
        ({"highway": "motorway_link"}, (1, None), 1),
        ({"highway": "motorway", "oneway": "no", "lanes": "2"}, (1, 1), 0),
        ({"oneway": "-1", "lanes": "2"}, (None, 2), 0),
    ],
    ids=str,
)
def test_lanes_each_way(osm, tags, lanes, guessed):
    links = osm(([1, 2], tags))
    assert by_direction(links, "lanes") == lanes
    assert set(links.guessed) == {guessed}
    assert not links.shared.any()


def test_one_lane_on_a_two_way_road_is_shared(osm):
    links = osm(([1, 2], {"lanes": "1"}))
    assert links[["cap_vph", "shared"]].to_numpy().tolist() == [[500, 1], [500, 1]]


def test_a_reversible_road_is_closed_until_opened(osm):
    links = osm(([1, 2], {"highway": "motorway", "oneway": "reversible", "lanes": "2"}))
    assert by_direction(links, "cap_vph") == (0, 0)
    assert by_direction(links, "open_vph") == (3800, 3800)


@pytest.mark.parametrize(
    ("limit", "kmh"),
    [("35 mph", 56), ("50;80", 50), ("70|100", 70), ("25;35 mph", 40)]
    + [(word, None) for word in ("none", "signals", "walk", "RO:urban", "0")],
)
def test_speed_limits(osm, limit, kmh):
    link = osm(([1, 2], {"highway": "primary", "maxspeed": limit})).iloc[0]
    assert (link.speed_kmh, link.guess_kmh) == ((kmh, 0) if kmh else (60, 1))
    assert link.time_s == pytest.approx(3.6 * link.length_m / link.speed_kmh)


def test_each_direction_has_its_own_speed(osm):
    assert by_direction(osm(([1, 2], {"maxspeed": "50", "maxspeed:backward": "20"})), "speed_kmh") == (50, 20)


@pytest.mark.parametrize(
    "tags",
    [
        {"access": "no"},
        {"motor_vehicle": "no"},
        {"access": "yes", "motorcar": "no"},
        {"highway": "footway"},
        {"highway": "track"},
        {"highway": "construction"},
        {"highway": "", "route": "ferry"},
        {"highway": "", "waterway": "river"},
        {"highway": "service"},
        {"highway": "service", "service": "parking_aisle", "name": "Lot A"},
        {"highway": "service", "service": "driveway", "access": "private"},
    ],
    ids=str,
)
def test_not_driven(osm, tags):
    assert set(osm(([1, 2], {}), ([2, 3], tags)).from_node) == {1, 2}


@pytest.mark.parametrize(
    ("tags", "private"),
    [
        ({"access": "private"}, 1),
        ({"highway": "service", "name": "Mews"}, 1),
        ({"highway": "service", "access": "private"}, 1),
        ({"access": "no", "motor_vehicle": "yes"}, 0),
    ],
    ids=str,
)
def test_private_ways_stay_open(osm, tags, private):
    links = osm(([1, 2], tags))
    assert by_direction(links, "private") == (private, private)
    assert (links.cap_vph > 0).all()


@pytest.mark.parametrize(("highway", "private"), [("residential", 1), ("primary", 0)])
def test_a_gate_makes_only_a_minor_road_private(osm, highway, private):
    links = osm(([1, 2, 3], {"highway": highway}), node_tags={2: {"barrier": "lift_gate"}})
    assert list(links.private) == [private, private]


def test_a_bollard_closes_the_way_but_leaves_both_sides(osm):
    links = osm(([1, 2, 3], {}), node_tags={2: {"barrier": "bollard"}})
    assert len(links) == 4
    assert links.from_node.is_unique


def test_a_bollard_drawn_on_a_junction_closes_only_the_side_road(osm):
    links = osm(([1, 2, 3], {}), ([2, 12], {}), node_tags={2: {"barrier": "bollard"}})
    assert list(links.to_node[links.from_node == 1]) == [3]
    assert len(links) == 4
