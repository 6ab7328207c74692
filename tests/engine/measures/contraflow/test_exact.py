from dataclasses import replace
from functools import cache, partial
from itertools import count, product
from math import inf

import numpy as np
import pytest
from cases import FIVE_NODES, scenario
from oracle import optimum

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.measures.contraflow import benders
from clearway.engine.measures.contraflow import exact as module
from clearway.engine.measures.contraflow.exact import MAX_ARC_STEPS, exact
from clearway.engine.model.scenario import CapacityReductions

HORIZON_MIN = 36
# One lane out and two in, two minutes long.
STREET = {"links": [(0, 1, 2, 1), (1, 0, 2, 2)], "vehicles": {0: 30}, "safe": [1]}


def either_way(links, vehicles, safe, reversible=None, kept=0.0, **conditions):
    """The scenario and `kept_vph`. Links count from 1, and a reversal leaves them the share `kept` of their lanes."""
    ids = np.arange(1, len(links) + 1)
    reversible = ids if reversible is None else np.array(reversible, int)
    back = [(b, a, minutes, per_min * (1 - kept)) for a, b, minutes, per_min in (links[k - 1] for k in reversible)]
    case = scenario([*links, *back], vehicles, safe, **conditions)
    net = replace(case.network, link_id=np.r_[ids, -reversible][case.network.link_id - 1])
    return replace(case, network=net), net.cap_vph * kept


def with_cutbacks(case, periods):
    """`periods` gives the start, end and factor for some signed link ids."""
    rows = [(arc, *periods[link]) for arc, link in enumerate(case.network.link_id) if link in periods]
    arc, *columns = np.array(rows, float).reshape(-1, 4).T
    return replace(case, reductions=CapacityReductions(arc.astype(int), *columns))


def outcome(case, kept_vph, link_ids):
    """The oracle's vehicles left behind and clearance time with some links reversed, and their kilometres."""
    net = case.network
    chosen, own = np.isin(abs(net.link_id), link_ids), net.link_id > 0
    cap_vph = np.where(chosen, np.where(own, kept_vph, net.cap_vph), net.cap_vph * own)
    found = optimum(replace(case, network=replace(net, cap_vph=cap_vph)), HORIZON_MIN)
    left = round(case.origins.vehicles.sum() - found.evacuated, 4)
    return left, found.clear_min, round(net.length_km[chosen & ~own].sum(), 6)


def small_case(seed):
    """Five nodes and four reversible links. The seed also picks kept lanes, set-up, closures, room and readiness."""
    rng = np.random.default_rng(seed)
    streets = [(1, 0), (2, 0), (3, 1), (4, 2), (3, 4), (1, 2)]
    links = [(*way, int(rng.integers(1, 3)), int(rng.integers(1, 4))) for a, b in streets for way in ((a, b), (b, a))]
    del links[rng.choice([0, 4, 6, 10])]
    reversible = [k for k, (a, b, *_) in enumerate(links, 1) if a < b]
    case, kept_vph = either_way(
        links,
        {node: int(rng.integers(4, 12)) for node in (2, 3, 4)},
        {0: inf, 1: 5} if seed % 4 == 1 else [0],
        rng.choice(reversible[2:], 2, replace=False).tolist() + reversible[:2],
        kept=0.5 * (seed % 3 == 2),
        mobilisation=MobilisationCurve(np.array([0.0, 3.0]), np.array([0.25, 1.0]))
        if seed % 4 == 2
        else MobilisationCurve(),
    )
    net = case.network
    case = replace(case, network=replace(net, length_km=rng.uniform(0.5, 2, len(links) + 1)[abs(net.link_id)]))
    periods = {-k: (0, 2, 0) for k in reversible if seed % 2}
    if seed % 4 == 3:
        periods |= {k: (int(rng.integers(3, 6)), inf, 0) for k, link in enumerate(links, 1) if link[1] == 0}
    return with_cutbacks(case, periods), kept_vph


def grid(side, vehicles, seed=0):
    """Two-way streets, with an exit at each of two corners."""
    rng, nodes = np.random.default_rng(seed), np.arange(side * side).reshape(side, side)
    streets = [
        *zip(nodes[:-1].flat, nodes[1:].flat, strict=True),
        *zip(nodes.T[:-1].flat, nodes.T[1:].flat, strict=True),
    ]
    links = []
    for a, b in streets:
        minutes = int(rng.integers(1, 4))
        links += [(a, b, minutes, int(rng.integers(1, 6))), (b, a, minutes, int(rng.integers(1, 6)))]
    homes = rng.choice(np.arange(side, side * side), side, replace=False).tolist()
    return either_way(links, dict.fromkeys(homes, vehicles / side), [0, side - 1])


@pytest.mark.parametrize("seed", range(4, 12))
def test_it_equals_brute_force_with_and_without_a_budget(seed):
    case, kept_vph = small_case(seed)
    ids = -case.network.link_id[case.network.link_id < 0]
    every = {
        frozenset(ids[list(mask)]): outcome(case, kept_vph, ids[list(mask)])
        for mask in product([False, True], repeat=len(ids))
    }
    assert max(minutes for _, minutes, _ in every.values()) < HORIZON_MIN
    for budget_km in (inf, 3, 2, 1, 0):
        found = exact(case, kept_vph, budget_km=budget_km)
        best = min(result for result in every.values() if result[2] <= budget_km)
        assert every[frozenset(found.link_ids)] == best
        assert (found.clear_min, found.least_min, found.proven) == (best[1], best[1], True)


def test_the_five_node_example_takes_12_minutes_instead_of_23(capfd):
    case, kept_vph = either_way(**FIVE_NODES)
    found = exact(case, kept_vph)
    assert (found.clear_min, found.least_min, found.proven) == (12, 12, True)
    assert outcome(case, kept_vph, found.link_ids)[:2] == (0, 12)
    assert exact(case, kept_vph, budget_km=0).clear_min == 23
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(("kept", "minutes"), [(0, 2 + 30 / 3), (0.5, 2 + 30 / 2)])
def test_kept_lanes_are_not_gained(kept, minutes):
    found = exact(*either_way(**STREET, kept=kept))
    assert (found.link_ids.tolist(), found.clear_min) == ([2], minutes)


@pytest.mark.parametrize(("kept", "link_ids"), [(0, []), (0.5, [1])])
def test_kept_lanes_still_carry_their_own_direction(kept, link_ids):
    # The vehicles at 4 pass 0 before its exit road opens, so they need link 1. Later, those at 1 gain by reversing it.
    links = [(0, 1, 1, 4), (1, 2, 1, 1), (0, 3, 1, 4), (4, 0, 1, 1)]
    case, kept_vph = either_way(links, {4: 1, 1: 20}, [2, 3], [1], kept)
    case = with_cutbacks(case, {3: (0, 6, 0), 4: (1, inf, 0)})
    found = exact(case, kept_vph)
    assert found.link_ids.tolist() == link_ids
    assert outcome(case, kept_vph, link_ids)[:2] == (0, found.clear_min)


@pytest.mark.parametrize(("set_up_min", "link_ids", "minutes"), [(6, [2], 2 + 6 + 24 / 3), (30, [], 2 + 30)])
def test_reversed_lanes_wait_for_their_set_up(set_up_min, link_ids, minutes):
    case, kept_vph = either_way(**STREET)
    found = exact(with_cutbacks(case, {-2: (0, set_up_min, 0)}), kept_vph)
    assert (found.link_ids.tolist(), found.clear_min, found.proven) == (link_ids, minutes, True)


def test_more_vehicles_out_comes_before_an_earlier_time():
    case, kept_vph = either_way([(0, 1, 1, 5), (1, 2, 3, 1)], {0: 5, 2: 40}, [1])
    found, poor = exact(case, kept_vph), exact(case, kept_vph, budget_km=2)
    assert (found.link_ids.tolist(), found.clear_min, found.proven) == ([2], 43, True)
    assert (poor.link_ids.tolist(), poor.clear_min, poor.proven) == ([], 2, True)


@pytest.mark.parametrize(("links", "minutes"), [([(0, 1, 2, 1)], 32), ([(0, 2, 2, 1), (2, 0, 2, 1)], 0)])
def test_nothing_to_reverse_or_no_way_out(links, minutes):
    found = exact(*either_way(links, {0: 30}, [1], reversible=[]))
    assert (found.link_ids.tolist(), *found[1:]) == ([], minutes, minutes, True)


@pytest.mark.parametrize(("step_min", "minutes"), [(1, 14), (0.5, 13.5), (5, 15)])
def test_short_links_add_up_instead_of_rounding_away(step_min, minutes):
    links = [link for k in range(11) for link in ((k, k + 1, 0.3, 1), (k + 1, k, 0.3, 2))]
    assert exact(*either_way(links, {0: 30}, [11]), step_min=step_min).clear_min == minutes  # 3.3 + 30 / 3, rounded up


def test_with_no_time_it_reverses_nothing_and_states_the_gap():
    found = exact(*either_way(**FIVE_NODES), limit_s=0)
    assert (found.link_ids.tolist(), *found[1:]) == ([], 23, 12, False)


def test_wherever_the_time_limit_falls_the_gap_holds_the_optimum(monkeypatch):
    case, kept_vph = either_way(**FIVE_NODES)
    best, seen = exact(case, kept_vph, budget_km=3), set()
    judged = cache(partial(outcome, case, kept_vph))
    for readings in range(1, 120, 6):
        # The clock stands still for some readings, and then jumps past the limit.
        clock = (1e4 * (reading > readings) for reading in count())
        monkeypatch.setattr(module, "monotonic", clock.__next__)
        monkeypatch.setattr(benders, "monotonic", clock.__next__)
        found = exact(case, kept_vph, budget_km=3)
        left, minutes, km = judged(tuple(found.link_ids))
        assert found.least_min <= best.clear_min <= found.clear_min == minutes
        assert (left, km <= 3) == (0, True)
        assert not found.proven or (minutes, km) == judged(tuple(best.link_ids))[1:]
        seen.add((found.clear_min < 23, found.proven))
    assert seen == {(False, False), (True, False), (True, True)}


@pytest.mark.parametrize(("side", "vehicles"), [(3, 1e6), (70, 100)])
def test_a_large_case_is_refused_before_any_solving(monkeypatch, side, vehicles):
    monkeypatch.delattr(benders, "Solver")
    with pytest.raises(
        InputError, match=rf"steps of 1 min make [\d,]+, .* {MAX_ARC_STEPS:,}\. Use `--contraflow best`"
    ):
        exact(*grid(side, vehicles))
