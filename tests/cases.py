"""Small scenarios, from the papers and at random, and a check of a plan that shares no code with the planners."""

from collections import defaultdict
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

from clearway.engine.model.scenario import Network, Origins, Scenario
from clearway.engine.planners.tinfo.tree import Tree

# Links are (from, to, minutes, vehicles a minute).
A, B, C, D, E = range(5)
PLAIN = {"junctions": "none", "onward_km": 0}
PLAIN_FLAGS = ("--junctions=none", "--onward-km=0")
FIVE_NODES = {
    "links": [
        *[(A, B, 1, 3), (B, A, 1, 3), (C, D, 1, 2), (D, C, 1, 2), (B, D, 1, 2), (D, B, 1, 2)],
        *[(B, E, 1, 2), (E, B, 1, 3), (D, E, 4, 1), (E, D, 4, 1)],
    ],
    "vehicles": {A: 40, C: 20},
    "safe": [E],
}
# So (2010), with c = 10 a minute and p = 300.
TWO_LINKS = {"links": [(0, 1, 0, 10), (1, 2, 0, 20)], "vehicles": {0: 300, 1: 300}, "safe": [2]}
THREE_LINKS = {"links": [(0, 1, 15, 30), (0, 1, 10, 40), (1, 2, 10, 60)], "vehicles": {0: 1400}, "safe": [2]}


def scenario(links, vehicles, safe, lead=None, **conditions):
    """`safe` is a list of exits, or each shelter's room."""
    room = np.zeros(1 + max(max(link[:2]) for link in links))
    room[list(safe)] = list(safe.values()) if isinstance(safe, dict) else np.inf
    ids, links = zip(*[(k, link) for k, link in enumerate(links, 1) if room[link[0]] < np.inf], strict=True)
    tail, head, minutes, per_min = (np.array(column) for column in zip(*links, strict=True))
    cap_vph, ones = 60.0 * per_min, np.ones(len(ids), int)
    network = Network(
        np.arange(len(room)),
        np.array(ids),
        tail,
        head,
        1.0 * minutes,
        cap_vph,
        1.0 * minutes,
        cap_vph / 12,
        ones > 0,
        ones,
    )
    lead_min = np.array([(lead or {}).get(node, np.nan) for node in vehicles], float)
    origins = Origins(
        np.array(list(vehicles)), np.array(list(vehicles.values()), float), np.ones(len(vehicles), int), lead_min
    )
    return Scenario(network, origins, room, **conditions)


def random_case(seed, nodes=9):
    """Whole minutes and capacities, some one-way streets, and no promise that everyone can leave."""
    rng = np.random.default_rng(seed)
    links = []
    for node in range(1, nodes):
        for other in rng.choice(node, min(node, rng.integers(1, 3)), replace=False).tolist():
            minutes = int(rng.integers(1, 5))
            ways = [(node, other), (other, node)][:: rng.choice([1, 1, 1, -1])][: rng.choice([2, 2, 2, 1])]
            links += [(*way, minutes, int(rng.integers(1, 6))) for way in ways]
    homes = rng.choice(np.arange(2, nodes), rng.integers(1, 5), replace=False).tolist()
    links.append((homes[0], 0, 6, 1))
    return {
        "links": links,
        "vehicles": {n: int(rng.integers(5, 80)) for n in homes},
        "safe": [0, 1][: rng.integers(1, 3)],
    }


def random_tree(seed):
    """Link k runs to node k + 1, from the end of an earlier link or from the threat at node 0."""
    rng = np.random.default_rng(seed)
    parent = np.array([-1, *(rng.integers(max(0, k - 3), k) for k in range(1, 12))])
    links = [(above + 1, k + 1, rng.uniform(0.5, 3), int(rng.integers(1, 9))) for k, above in enumerate(parent)]
    leaves = [k + 1 for k in range(12) if k not in parent]
    return Tree(scenario(links, {0: 1}, leaves), np.arange(12), parent), rng


def write_gmns(folder, links, vehicles, safe, lead=None):
    """The case as a GMNS folder, at 60 km/h, with nodes numbered from 1."""
    folder.mkdir(exist_ok=True)
    nodes = range(1 + max(max(link[:2]) for link in links))
    pd.DataFrame(
        {
            "node_id": node + 1,
            "x_coord": 500_000 + 1000 * np.cos(node),
            "y_coord": 4_000_000 + 1000 * np.sin(node),
            "vehicles": vehicles.get(node, 0),
            "safe": int(node in safe),
            **({"lead_min": lead.get(node)} if lead else {}),
        }
        for node in nodes
    ).to_csv(folder / "node.csv", index=False)
    rows = [
        (k, a + 1, b + 1, True, minutes, 60, 1, 60 * per_min) for k, (a, b, minutes, per_min) in enumerate(links, 1)
    ]
    columns = ["link_id", "from_node_id", "to_node_id", "directed", "length", "free_speed", "lanes", "capacity"]
    pd.DataFrame(rows, columns=columns).to_csv(folder / "link.csv", index=False)
    (folder / "config.csv").write_text("long_length,speed,crs\nkm,kph,EPSG:32617\n")
    return folder


def check_plan(plan):
    """Paths lead to safety; capacity, closures, room and readiness hold at every moment; nobody is lost."""
    case, net = plan.scenario, plan.scenario.network
    loads, sent, arrived = defaultdict(list), defaultdict(list), np.zeros(net.node_count)
    for route, start, end, rate in zip(plan.route, plan.start_min, plan.end_min, plan.rate_vph, strict=True):
        assert 0 <= start <= end
        node, elapsed = case.origins.node[plan.origin[route]], 0.0
        for arc in plan.path(route):
            assert net.tail[arc] == node
            loads[arc].append((start + elapsed, end + elapsed, rate))
            node, elapsed = net.head[arc], elapsed + net.time_min[arc]
        arrived[node] += rate * (end - start) / 60
        sent[plan.origin[route]].append((start, end, rate))
        assert end + elapsed <= plan.clear_min + 1e-9
    assert (arrived <= case.shelter_capacity + 1e-4).all()
    assert arrived.sum() + plan.stranded.sum() == pytest.approx(case.origins.vehicles.sum(), abs=1e-2)

    reductions = case.reductions
    for arc, start, end, factor in zip(
        reductions.arc, reductions.start_min, reductions.end_min, reductions.factor, strict=True
    ):
        loads[arc].append((start, min(end, 1e9), net.cap_vph[arc] * (1 - factor)))
    for arc, intervals in loads.items():
        start, end, rate = np.array(intervals).T
        for low, high in pairwise(np.unique([start, end])):
            if high - low > 1e-5:
                assert rate[(start < (low + high) / 2) & (end > (low + high) / 2)].sum() <= net.cap_vph[arc] + 1e-3
    for origin, intervals in sent.items():
        start, end, rate = np.array(intervals).T
        for minute in np.unique(np.r_[start, end, case.mobilisation.time_min]):
            ready = (
                np.interp(minute, case.mobilisation.time_min, case.mobilisation.share) * case.origins.vehicles[origin]
            )
            assert rate @ (np.clip(minute, start, end) - start) / 60 <= ready + 1e-3
