from dataclasses import replace

import networkx as nx
import numpy as np
import pytest
from cases import TWO_LINKS, check_plan, random_case, random_tree, scenario

from clearway.engine.planners.priority import location_priority
from clearway.engine.planners.tinfo.method import t_info, t_info_for_streets
from clearway.engine.planners.tinfo.pooled import Levels


def test_info_takes_p_over_c_on_two_links():
    assert t_info(scenario(**TWO_LINKS)).clear_min == pytest.approx(30)


def test_the_downstream_ramp_going_first_takes_half_as_long_again():
    assert location_priority(scenario(**TWO_LINKS, lead={1: 1, 0: 2})).clear_min == pytest.approx(45)


def test_a_ramp_gets_the_t_capacity_that_upstream_traffic_leaves():
    plan = t_info(scenario([(0, 1, 2, 10), (1, 2, 1, 15)], {0: 100, 1: 200}, [2]))
    (ramp,) = [release.intervals for release in plan.control.releases if release.node == 1]
    assert ramp == pytest.approx(np.array([[0, 2, 900], [2, 12, 300], [12, 20, 900]]))


def test_a_fork_splits_by_t_capacity():
    plan = t_info(scenario([(0, 1, 1, 9), (1, 2, 1, 8), (2, 3, 1, 2), (1, 4, 1, 4)], {0: 600}, [3, 4]))
    assert plan.arc_vehicles == pytest.approx([600, 200, 200, 400])
    assert plan.control.tree.t_cap_vph[0] == 360


@pytest.mark.parametrize("seed", range(20))
def test_each_t_capacity_is_a_maximum_flow(seed):
    tree, _ = random_tree(seed)
    net = tree.scenario.network
    for link in range(12):
        graph = nx.DiGraph([(int(node), "safe") for node in tree.scenario.exits])
        graph.add_edges_from((net.tail[k], net.head[k], {"capacity": net.cap_vph[k]}) for k in range(link, 12))
        graph.remove_edges_from([edge for edge in graph.out_edges(net.tail[link]) if edge[1] != net.head[link]])
        assert tree.t_cap_vph[link] == nx.maximum_flow_value(graph, net.tail[link], "safe")


@pytest.mark.parametrize("seed", range(20))
def test_every_fine_level_is_a_cut_with_one_link_of_each_route(seed):
    tree, _ = random_tree(seed)
    routes = Levels.of(tree, np.zeros(12))
    assert routes.t_cap_vph[0] == pytest.approx(sum(tree.t_cap_vph[k] for k in range(12) if not tree.children[k]))
    assert routes.t_cap_vph[-1] == pytest.approx(tree.t_cap_vph[0])
    assert (np.diff(routes.t_cap_vph) <= 1e-9).all()


@pytest.mark.parametrize("seed", range(20))
def test_pooled_levels_meet_the_least_bound_of_equation_3_4_at_all_times(seed):
    tree, rng = random_tree(seed)
    levels = Levels.of(tree, rng.integers(0, 200, 12).astype(float))
    empty_min, people, t_cap = levels.empty_min(), levels.vehicles, levels.t_cap_vph / 60
    assert empty_min.max() == pytest.approx(levels.bound_min())
    minutes = np.unique(np.r_[0, empty_min, rng.uniform(0, empty_min.max(), 5)])
    for i in range(12):
        # The flow out of the set is that of its lowest level that still has people (lemma 3.1).
        rates = [next((t_cap[j] for j in range(i, 12) if empty_min[j] > minute), 0) for minute in minutes[:-1]]
        for minute, out in zip(minutes[1:], np.cumsum(rates * np.diff(minutes)), strict=True):
            bounds = [min(people[j:].sum(), t_cap[j] * minute) + people[i:j].sum() for j in range(i, 12)]
            assert out == pytest.approx(min(bounds), abs=1e-6)


def test_a_narrow_ramp_that_could_not_catch_up_flows_from_the_start():
    case = scenario([(0, 1, 1, 20), (1, 2, 1, 20), (3, 1, 1, 5)], {0: 1500, 3: 500}, [2])
    assert t_info(case).clear_min == pytest.approx(1500 / 20 + 500 / 5 + 2, abs=0.5)
    assert t_info_for_streets(case).clear_min == pytest.approx(2000 / 20 + 2, abs=0.5)


def test_where_the_thesis_s_rules_do_well_they_stand():
    plan = t_info_for_streets(scenario([(0, 1, 2, 10), (1, 2, 1, 15)], {0: 100, 1: 200}, [2]))
    (ramp,) = [release.intervals for release in plan.control.releases if release.node == 1]
    assert ramp == pytest.approx(np.array([[0, 2, 900], [2, 12, 300], [12, 20, 900]]))


@pytest.mark.parametrize("method", [t_info, t_info_for_streets])
@pytest.mark.parametrize("seed", range(30))
def test_on_random_networks_the_tree_only_forks_and_everyone_stays_on_it(seed, method):
    case = scenario(**random_case(seed))
    plan = method(case)
    tree = plan.control.tree
    assert tree.splits(tree.t_cap_vph) == pytest.approx(replace(tree, planned=None).splits(tree.t_cap_vph))
    assert plan.clear_min <= t_info(case).clear_min + 0.02
    check_plan(plan)
    assert np.allclose(plan.evacuated, case.can_leave)
    inner = [node for node in case.network.head[tree.arc] if not case.shelter_capacity[node]]
    assert len(inner) == len(set(inner))
    for route in range(len(plan.origin)):
        on_tree = np.isin(plan.path(route), tree.arc).tolist()
        assert on_tree == sorted(on_tree)
        assert on_tree[-1]
