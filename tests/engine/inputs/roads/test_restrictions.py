"""Turn restrictions, from the relation to the plan."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
import shapely
from cases import check_plan, random_case, scenario

from clearway.engine.model.bans import unfolded
from clearway.engine.model.bound import lower_bound
from clearway.engine.model.obeying import obeying
from clearway.engine.planners.best.method import best
from clearway.engine.planners.ccrp.method import ccrp
from clearway.engine.planners.priority import location_priority
from clearway.engine.planners.tinfo.method import t_info
from clearway.engine.simulation import unmanaged


@pytest.fixture
def block(town):
    """From Home Street, safety is a left turn onto Main Road, or else round the block by Back Street."""
    one_way = {"oneway": "yes"}
    town.street((0, -400), (0, -100), name="Home Street").street((0, -100), (0, 0), name="Link Street", **one_way)
    town.road((0, 0), (-200, 0), (-5000, 0), name="Main Road", **one_way)
    town.street((0, 0), (0, 300), (-200, 300), (-200, 0), name="Back Street", **one_way)
    town.street((0, -100), (90, -100), name="Stub").layer("hazard", [shapely.box(-800, -500, 500, 500)])
    town.layer("population", [(0, -390)], n=[90]).options["population_field"] = "n"
    return town.on_plain_links()


def streets_driven(town, rule, members, tags="", **options):
    """Ways are numbered in the order drawn; `junction` is where Link Street ends."""
    saved = town.save()
    junction = 1 + sorted({point for points, _ in town.ways for point in points}).index((0, 0))
    parts = "".join(
        f'<member type="node" ref="{junction}" role="via"/>'
        if way == "junction"
        else f'<member type="way" ref="{way}" role="{role}"/>'
        for way, role in zip(members, ("from", "via", "to"), strict=True)
    )
    relation = (
        f'<relation id="1">{parts}<tag k="type" v="restriction"/><tag k="restriction" v="{rule}"/>{tags}</relation>'
    )
    (roads := town.folder / "banned.osm").write_text(saved["roads"].read_text().replace("</osm>", f"{relation}</osm>"))
    summary = town.plan(roads=roads, no_simulate=False, **options)
    assert summary["stranded"] == 0
    return set(town["flows"].name), summary


@pytest.mark.parametrize("method", ["best", "t-info", "priority", "ccrp", "optimal", "nearest", "crossing-free"])
@pytest.mark.parametrize(
    ("rule", "members"),
    [("no_left_turn", (2, "junction", 3)), ("only_straight_on", (2, "junction", 4)), ("no_left_turn", (1, 2, 3))],
)
def test_every_method_goes_round_the_block(block, method, rule, members):
    names, summary = streets_driven(block, rule, members, method=method)
    assert "Back Street" in names
    assert members[1] != "junction" or summary["unman_min"] >= summary["bound_min"] - 1e-6 > 8


@pytest.mark.parametrize(("tags", "options"), [('<tag k="except" v="psv;motorcar"/>', {}), ("", {"any_turn": True})])
def test_a_ban_that_does_not_apply(block, tags, options):
    assert "Back Street" not in streets_driven(block, "no_left_turn", (2, "junction", 3), tags, **options)[0]


def test_bans_survive_in_the_roads_layer(block):
    streets_driven(block, "no_left_turn", (2, "junction", 3))
    (block.folder / "plan.gpkg").rename(block.folder / "earlier.gpkg")
    block.plan(roads=block.folder / "earlier.gpkg")
    assert "Back Street" in set(block["flows"].name)


def test_a_restriction_in_an_overpass_reply(elements, save, read):
    members = [
        {"type": "way", "ref": 100, "role": "from"},
        {"type": "node", "ref": 12, "role": "via"},
        {"type": "way", "ref": 101, "role": "to"},
    ]
    rule = {
        "type": "relation",
        "id": 1,
        "members": members,
        "tags": {"type": "restriction", "restriction": "no_right_turn"},
    }
    links = read(save([*elements(([11, 12], {}), ([12, 2], {}), ([12, 13], {})), rule], ".json")).set_index(
        ["from_node", "to_node"]
    )
    assert links.no_turn[links.no_turn != ""].to_dict() == {(11, 12): str(links.link_id[12, 2])}


@pytest.mark.parametrize("seed", range(12))
def test_on_random_networks_no_plan_or_driver_takes_a_banned_turn(seed):
    rng, case = np.random.default_rng(seed), scenario(**random_case(seed))
    turns = np.argwhere(case.network.head[:, None] == case.network.tail)
    case = replace(case, bans=tuple(turns[rng.random(len(turns)) < 0.3]))
    banned, roads = {tuple(ban) for ban in case.bans}, unfolded(case)
    for method in (best, t_info, location_priority, ccrp):
        check_plan(plan := obeying(method, case))
        assert not banned & {pair for route in range(len(plan.origin)) for pair in pairwise(plan.path(route))}
        assert plan.evacuated == pytest.approx(roads.can_leave, abs=1e-3), method.__name__
    free = unmanaged(case)
    assert free.arrived == pytest.approx(roads.can_leave.sum())
    assert free.clear_min >= lower_bound(roads).minutes - 1e-6


def test_a_planners_own_tree_over_a_banned_turn_is_bounded_with_that_turn(block):
    block.layer("tree", [shapely.LineString([(0, -100), (0, 0), (-1000, 0)])])
    names, summary = streets_driven(block, "no_left_turn", (2, "junction", 3), method="t-info")
    assert "Back Street" not in names
    assert summary["bound_min"] <= summary["clear_min"]
