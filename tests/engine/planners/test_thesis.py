"""The theorems of So (2010) on adaptation, changing capacity, reordering and fixed splits."""

from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
import shapely
from cases import check_plan, random_tree, scenario

import clearway
from clearway.engine.model.scenario import CapacityReductions
from clearway.engine.planners.tinfo.chosen_tree import tree_on
from clearway.engine.planners.tinfo.method import t_info
from clearway.engine.planners.tinfo.pooled import Levels
from clearway.engine.planners.tinfo.tree import Tree
from clearway.engine.planners.tinfo.virtual import virtual_freeways

SEEDS = range(20)


def freeway(rng, people=None, **conditions):
    """Six links in series that take no time, each with a ramp at its start."""
    links = [(k, k + 1, 0, int(cap)) for k, cap in enumerate(np.sort(rng.integers(2, 20, 6)) + rng.integers(0, 4, 6))]
    case = scenario(links, dict(enumerate(rng.integers(1, 200, 6) if people is None else people)), [6], **conditions)
    return Tree(case, np.arange(6), np.arange(6) - 1)


def is_upstream_equilibrium(before, after):
    nested = [np.cumsum(levels.vehicles[::-1])[::-1] for levels in (before, after)]
    used = after.empty_min()[after.vehicles > 1e-9]
    # Nobody gains by moving upstream if no ramp there empties sooner.
    return (
        (nested[1] >= nested[0] - 1e-6).all()
        and nested[1][0] == pytest.approx(nested[0][0])
        and (np.diff(used) >= -1e-6).all()
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_2_18_moving_upstream_leaves_a_freeways_time_unchanged(seed):
    tree = freeway(np.random.default_rng(seed))
    plan = t_info(tree.scenario, tree)
    adapted = plan.control.levels.adapted()
    assert is_upstream_equilibrium(plan.control.levels, adapted)
    moved = freeway(np.random.default_rng(seed), adapted.vehicles[::-1])
    assert t_info(moved.scenario, moved).clear_min == pytest.approx(plan.clear_min)


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_3_7_and_a_trees(seed):
    tree, rng = random_tree(seed)
    levels = Levels.of(tree, rng.integers(1, 200, 12).astype(float))
    assert is_upstream_equilibrium(levels, levels.adapted())
    assert levels.adapted().empty_min().max() == pytest.approx(levels.empty_min().max())


def most_out(case, origins, minutes):
    """By a maximum flow over whole minutes, with no driving time."""
    net, graph = case.network, nx.DiGraph()
    for minute in range(minutes):
        room = case.throughput(np.full(net.arc_count, 1.0 * minute), np.full(net.arc_count, minute + 1.0))
        graph.add_edges_from(
            ((a, minute), (b, minute), {"capacity": c}) for a, b, c in zip(net.tail, net.head, room, strict=True)
        )
        graph.add_edges_from(
            [*((k, (case.origins.node[k], minute)) for k in origins), *(((n, minute), "safe") for n in case.exits)]
        )
    graph.add_edges_from(("homes", k, {"capacity": case.origins.vehicles[k]}) for k in origins)
    return nx.maximum_flow_value(graph, "homes", "safe")


@pytest.mark.parametrize("seed", SEEDS[:10])
@pytest.mark.parametrize("forks", [False, True])
def test_theorem_3_4_with_incidents_every_risk_set_has_the_most_out_at_all_times(seed, forks):
    """On the tree, all ramps lie above the first fork, so that each risk level has one."""
    rng = np.random.default_rng(seed)
    tree = freeway(rng)
    if forks:
        parent = np.array([-1, 0, 1, *(rng.integers(2, k) for k in range(3, 10))])
        links = [(above + 1, k + 1, 0, int(rng.integers(2, 12))) for k, above in enumerate(parent)]
        case = scenario(links, dict(enumerate(rng.integers(20, 90, 3))), [k + 1 for k in range(10) if k not in parent])
        tree = Tree(case, np.arange(10), parent)
    arcs, start_min = np.sort(rng.choice(len(tree.arc), 4, replace=False)), 1.0 * rng.integers(0, 20, 4)
    case = replace(
        tree.scenario,
        reductions=CapacityReductions(
            arcs, start_min, start_min + rng.integers(2, 15, 4), rng.choice([0, 0.25, 0.5], 4)
        ),
    )
    check_plan(plan := t_info(case, replace(tree, scenario=case)))
    for count in range(1, len(case.origins.node) + 1):
        inside = plan.origin[plan.route] < count
        for minute in rng.integers(1, 40, 2).tolist():
            out = plan.rate_vph * (np.clip(minute, plan.start_min, plan.end_min) - plan.start_min) / 60
            assert out[inside].sum() == pytest.approx(most_out(case, range(count), minute), abs=1e-3)


@pytest.mark.parametrize("seed", SEEDS)
def test_theorem_b_1_the_share_bound_for_an_exit_is_the_product_of_the_splits(seed):
    tree, rng = random_tree(seed)
    weight = rng.uniform(0.1, 1, 12)
    tree = replace(tree, fixed=weight / np.bincount(tree.parent + 1, weight)[tree.parent + 1])
    check_plan(plan := t_info(tree.scenario, tree))
    slices = virtual_freeways(tree)
    for row in slices.itertuples():
        bound_for = sum(
            plan.route_vehicles[r] for r in range(len(plan.origin)) if {row.link, row.end} <= set(plan.path(r))
        )
        assert bound_for / plan.arc_vehicles[row.link] == pytest.approx(row.share)
    at_root = slices[slices.link == 0]
    assert at_root.cap_vph.sum() == pytest.approx(tree.cap_vph[0])
    assert plan.control.releases[0].intervals[0, 2] == pytest.approx((at_root.dcap_vph / at_root.share).min())


@pytest.mark.parametrize("seed", SEEDS)
def test_a_ramp_may_go_first_in_its_group_at_no_cost(seed):
    rng = np.random.default_rng(seed)
    tree, buses = freeway(rng), int(rng.integers(6))
    case = replace(tree.scenario, origins=replace(tree.scenario.origins, priority=1.0 + 9 * (np.arange(6) == buses)))
    before, after = t_info(tree.scenario, tree), t_info(case, replace(tree, scenario=case))
    assert after.clear_min == pytest.approx(before.clear_min)
    assert after.origin_clear_min[buses] == after.origin_clear_min[tree.t_cap_vph == tree.t_cap_vph[buses]].min()


def test_a_chosen_tree_drops_dead_ends_and_merges():
    links = [(0, 1, 5, 1), (1, 2, 1, 1), (1, 3, 1, 1), (4, 1, 1, 1), (1, 5, 1, 1), (1, 0, 5, 1)]
    tree = tree_on(scenario(links, {0: 1}, [2, 3]), np.arange(5))
    assert (tree.arc.tolist(), tree.parent.tolist()) == ([0, 1, 2], [-1, 0, 0])


@pytest.fixture
def forked(village):
    village.road((500, 0), (500, -5000), name="South Road", lanes=2)
    village.options |= {"people": 3000, "method": "t-info"}
    return village


def test_info_on_the_planners_corridor(forked):
    both = forked.plan()["clear_min"]
    summary = forked.layer("tree", [shapely.LineString([(1000, 0), (0, 0)])]).plan()
    assert set(forked["tree"].name) == set(forked["exits"].query("vehicles > 0").name) == {"East Road"}
    assert summary["clear_min"] == pytest.approx(60 * 1800 / forked["outlets"].cap_vph.max(), abs=3)
    assert both < summary["clear_min"]


def test_the_planners_fixed_splits(forked):
    lines = [[(0, 0), (500, 0)], [(500, 0), (1000, 0)], [(500, 0), (500, -500)]]
    summary = forked.layer("tree", shapely.linestrings(lines), share=[None, 0.25, 0.75]).plan(split_field="share")
    arrivals = forked["exits"].set_index("name").vehicles
    assert summary["method"] == "fixed-splits"
    assert forked["virtual"].share.min() == 0.25
    assert arrivals["South Road"] > arrivals["East Road"] > 0
    with pytest.raises(clearway.InputError, match="do not add up to 1"):
        forked.layer("tree", shapely.linestrings(lines), share=[None, 25, 75]).plan(split_field="share")


def test_a_corridor_that_reaches_no_exit_is_refused(forked):
    with pytest.raises(clearway.InputError, match="lead to no exit"):
        forked.layer("tree", [shapely.LineString([(0, 0), (400, 0)])]).plan()
