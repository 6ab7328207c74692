import numpy as np
import pytest
from cases import FIVE_NODES, check_plan, scenario
from varied_cases import reductions

from clearway.engine.planners.nearest import nearest

NEAR_AND_FAR = [(0, 1, 2, 10), (1, 2, 1, 10), (0, 3, 8, 10)]


def planned(case):
    plan = nearest(case)
    check_plan(plan)
    return plan


def test_everyone_queues_for_the_quickest_path():
    plan = planned(scenario(**FIVE_NODES))
    assert plan.drive_min == pytest.approx([2, 3])
    assert plan.origin_clear_min == pytest.approx([22, 32])


@pytest.mark.parametrize(
    ("cutback", "near", "minutes"),
    [((1, 5, np.inf, 0), 30, 18), ((1, 5, 9, 0), 60, 15), ((1, 0, np.inf, 0.5), 100, 23)],
    ids=["closed", "reopened", "narrowed"],
)
def test_the_next_nearest_exit_serves_only_while_the_path_is_closed(cutback, near, minutes):
    plan = planned(scenario(NEAR_AND_FAR, {0: 100}, [2, 3], reductions=reductions(cutback)))
    assert plan.arc_vehicles == pytest.approx([near, near, 100 - near])
    assert plan.clear_min == pytest.approx(minutes)


@pytest.mark.parametrize(("end_min", "stranded"), [(300, 0), (np.inf, 70)])
def test_with_no_other_way_a_closure_is_waited_out_or_strands(end_min, stranded):
    plan = planned(scenario(NEAR_AND_FAR[:2], {0: 100}, [2], reductions=reductions((1, 5, end_min, 0))))
    assert plan.stranded.sum() == pytest.approx(stranded)


def test_shelters_fill_nearest_first():
    plan = planned(scenario(NEAR_AND_FAR, {0: 100}, {1: 20, 2: 30, 3: 40}))
    assert np.bincount(plan.exit, plan.route_vehicles) == pytest.approx([0, 20, 30, 40])
    assert plan.stranded.sum() == pytest.approx(10)
