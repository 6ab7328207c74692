"""The values of Qiu et al. (2007) and So (2010)."""

from dataclasses import replace

import numpy as np
import pytest
from cases import TWO_LINKS, scenario

from clearway.engine.core.errors import InputError
from clearway.engine.planners.priority import location_priority
from clearway.engine.planners.tinfo.method import t_info
from clearway.engine.simulation import simulate
from clearway.engine.simulation.split import best_split

MILE_KM = 1.609344
LANE_PER_MIN = 36 * 65 / 60
UNTIL_MIN = 2000 / 60


@pytest.fixture
def fork(by_hand):
    """The paper's network, with a share of the demand on the one-lane branch."""

    def plan(share):
        lanes, length_km = np.array([3, 1, 2, 2]), np.array([1.0, 1, 2, 1])
        ends, vehicles = [(0, 1), (1, 2), (1, 2), (2, 3)], 3 * LANE_PER_MIN * UNTIL_MIN
        links = zip(*zip(*ends, strict=True), 60 * length_km / (65 * MILE_KM), lanes * LANE_PER_MIN, strict=True)
        case = scenario(list(links), {0: vehicles}, [3])
        case = replace(case, network=replace(case.network, length_km=length_km, jam_vpkm=lanes * 180 / MILE_KM))
        return by_hand(
            case, (0, [0, 1, 3], 0, UNTIL_MIN, share * vehicles), (0, [0, 2, 3], 0, UNTIL_MIN, (1 - share) * vehicles)
        )

    return plan


@pytest.mark.parametrize(("share", "vehicles"), [(0.2, 2810), (0.325, 2909), (1 / 3, 2849), (0.6, 2320)])
def test_vehicles_that_have_left_the_origin(fork, share, vehicles):
    traffic = simulate(fork(share), until_min=UNTIL_MIN)
    assert traffic.departed == pytest.approx(vehicles, rel=0.01)
    assert traffic.arrived < traffic.departed
    assert (traffic.clear_min, traffic.stuck) == (None, 0)


@pytest.mark.parametrize("start", [0.1, 0.5])
def test_the_best_share(fork, start):
    plan = fork(start)
    split = best_split(plan, 1, until_min=UNTIL_MIN)
    assert (split.share, split.branches) == (0.325, (1, 2))
    assert split.plan.arc_vehicles == pytest.approx(plan.evacuated[0] * np.array([1, 0.325, 0.675, 1]))
    assert split.traffic.departed == max(split.tried.values())


def test_without_an_end_the_share_that_clears_first(by_hand):
    case = scenario([(0, 1, 1, 40), (1, 2, 1, 10), (1, 3, 1, 30)], {0: 800}, [2, 3])
    split = best_split(by_hand(case, (0, [0, 1], 0, 1, 700), (0, [0, 2], 0, 1, 100)), 1)
    assert split.share == 0.25
    assert split.traffic.clear_min == pytest.approx(22, abs=0.1)


@pytest.mark.parametrize("node", [0, 2, 3])
def test_a_node_where_routes_do_not_fork(fork, node):
    with pytest.raises(InputError, match=f"fork at node {node}"):
        best_split(fork(0.5), node)


def test_two_links_take_half_as_long_again_with_the_downstream_ramp_first():
    downstream_first = location_priority(scenario(**TWO_LINKS, lead={0: 100, 1: 50}), alpha=1.5)
    assert simulate(downstream_first).clear_min == pytest.approx(45, rel=0.002)
    assert simulate(t_info(scenario(**TWO_LINKS))).clear_min == pytest.approx(30, rel=0.002)
