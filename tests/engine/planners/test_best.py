from dataclasses import replace

import numpy as np
import pytest
from cases import FIVE_NODES, THREE_LINKS, TWO_LINKS, check_plan, random_case, scenario

from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.bound import lower_bound, overload_min
from clearway.engine.planners.best.method import best


@pytest.mark.parametrize(("case", "minutes"), [(FIVE_NODES, 23), (TWO_LINKS, 30), (THREE_LINKS, 45)])
def test_the_papers_cases_meet_their_bound(case, minutes):
    assert minutes - 0.002 <= lower_bound(scenario(**case)).minutes <= minutes + 1e-6
    assert best(scenario(**case)).clear_min == pytest.approx(minutes, rel=0.005)


def test_the_bound_does_not_wait_for_a_sliver_of_a_vehicle_that_the_plan_rounds_away():
    thin_tail = MobilisationCurve(np.array([0, 100, 200.0]), np.array([0, 1 - 1e-7, 1]))
    case = replace(scenario([(0, 1, 7, 10)], {0: 100}, [1]), mobilisation=thin_tail)
    assert lower_bound(case, 100).minutes == pytest.approx(200 + 7)
    assert lower_bound(case, 100 * (1 - 5e-8)).minutes == pytest.approx(150 + 7, abs=0.01)


def test_the_bound_names_the_cut():
    case = scenario(**FIVE_NODES)
    assert case.network.link_id[lower_bound(case).cut].tolist() == [7, 9]
    assert overload_min(case) == pytest.approx(60 / 3)


def test_the_threatened_go_first_where_that_saves_them():
    plan = best(scenario([(0, 2, 1, 10), (1, 2, 1, 10), (2, 3, 1, 10)], {0: 300, 1: 100}, [3], {0: 60, 1: 12}))
    assert plan.late.sum() < 1e-3
    assert plan.clear_min == pytest.approx(42, rel=0.005)


@pytest.mark.parametrize("seed", range(40))
def test_random_plans_are_feasible_and_not_under_the_bound(seed):
    case = scenario(**random_case(seed))
    plan = best(case)
    check_plan(plan)
    assert np.allclose(plan.evacuated, case.can_leave)
    assert lower_bound(case).minutes <= plan.clear_min + 1e-4
