import numpy as np
import pytest
from ortools.graph.python import min_cost_flow

from clearway.engine.graph.simplex import min_cost_circulation


@pytest.mark.parametrize("seed", range(200))
def test_it_costs_the_same_as_another_solver(seed):
    """Small whole numbers make ties, so most pivots are degenerate. Some arcs are loops, parallel or dead ends."""
    rng = np.random.default_rng(seed)
    root, count = rng.integers(1, 40), rng.integers(1, 200)
    tail, head, capacity, cost = rng.integers(0, [[root + 1], [root + 1], [6], [5]], (4, count))
    cost -= (tail == root) * rng.choice([3, 8, 1000])
    flow, _ = min_cost_circulation(root, tail, head, capacity, cost)

    other = min_cost_flow.SimpleMinCostFlow()
    other.add_arcs_with_capacity_and_unit_cost(tail, head, capacity, cost)
    assert other.solve() == other.OPTIMAL
    assert flow @ cost == other.optimal_cost()
    assert ((flow >= 0) & (flow <= capacity)).all()
    assert (np.bincount(tail, flow, root + 1) == np.bincount(head, flow, root + 1)).all()
