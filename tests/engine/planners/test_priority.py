import numpy as np
import pytest
from cases import THREE_LINKS, check_plan, random_case, scenario

from clearway.engine.planners.priority import location_priority


def test_hsu_and_peetas_example():
    plan = location_priority(scenario(**THREE_LINKS))
    assert plan.clear_min == pytest.approx(45)
    assert plan.arc_vehicles == pytest.approx([400, 1000, 1400], abs=1e-3)


@pytest.mark.parametrize("length_min", [0.5, 3, 100])
def test_clearance_follows_the_papers_formula(length_min):
    vehicles = 40 * (length_min + 5) + 20 * length_min
    plan = location_priority(scenario(**THREE_LINKS | {"vehicles": {0: vehicles}}))
    assert plan.clear_min == pytest.approx(length_min + 25)


def test_alpha_bars_the_longer_path():
    assert location_priority(scenario(**THREE_LINKS), alpha=1.2).clear_min == pytest.approx(1400 / 40 + 20)


@pytest.mark.parametrize(("lead", "clear_min"), [({0: 10, 1: 50}, [12, 22]), ({0: 50, 1: 10}, [21, 11])])
def test_the_earliest_lead_time_goes_first(lead, clear_min):
    case = scenario([(0, 1, 1, 10), (1, 2, 1, 10)], {0: 100, 1: 110 if lead[0] == 10 else 100}, [2], lead)
    plan = location_priority(case)
    assert plan.origin_clear_min == pytest.approx(clear_min)
    assert plan.late.sum() == pytest.approx(20 if lead[0] == 10 else 10, abs=1e-3)


@pytest.mark.parametrize("seed", range(30))
def test_random_plans_are_feasible_and_leave_only_those_with_no_road(seed):
    case = scenario(**random_case(seed))
    plan = location_priority(case)
    check_plan(plan)
    assert np.allclose(plan.evacuated, case.can_leave)
