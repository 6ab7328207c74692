"""Small scenarios with a departure curve, cutbacks, shelters or lead times."""

from dataclasses import replace

import numpy as np
from cases import random_case, scenario

from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.scenario import CapacityReductions


def reductions(*rows):
    """Rows of arc, start_min, end_min and factor."""
    arc, *others = np.array(rows, float).T.copy()
    return CapacityReductions(arc.astype(np.int64), *others)


def varied(kind, seed):
    """A random case. Everything changes on whole minutes, unless the kind has `seconds`."""
    rng, case = np.random.default_rng([seed, 1]), random_case(seed)
    if "shelters" in kind:
        everyone, empty = sum(case["vehicles"].values()), sorted(set(range(9)) - set(case["vehicles"]))
        case["safe"] = {node: int(rng.integers(1, everyone)) for node in [0, *rng.choice(empty, 2).tolist()]}
    if "seconds" in kind:
        case["links"] = [(a, b, minutes * rng.uniform(0.02, 0.8), cap) for a, b, minutes, cap in case["links"]]
    case = scenario(**case)
    if "curve" in kind:
        shares = np.r_[np.sort(rng.choice([0, 0, 0.1, 0.3, 0.5, 0.9], 3)), 1]
        case = replace(case, mobilisation=MobilisationCurve(np.r_[0.0, np.cumsum(rng.integers(1, 12, 3))], shares))
    if "cutbacks" in kind:
        arcs = np.sort(rng.choice(case.network.arc_count, case.network.arc_count // 2, replace=False))
        start_min = 1.0 * rng.integers(0, 20, len(arcs))
        end_min = start_min + rng.choice([3, 8, 20, np.inf, np.inf], len(arcs))
        case = replace(
            case, reductions=CapacityReductions(arcs, start_min, end_min, rng.choice([0, 0, 0.3, 0.5], len(arcs)))
        )
    if "leads" in kind:
        at_node = np.where(rng.random(9) < 0.25, np.inf, rng.integers(5, 40, 9))
        home_lead_min = np.where(np.isinf(at_node), np.nan, at_node)[case.origins.node]
        network = replace(case.network, lead_min=at_node[case.network.tail])
        case = replace(case, network=network, origins=replace(case.origins, lead_min=home_lead_min))
    return case
