import numpy as np
import pytest
from cases import FIVE_NODES, THREE_LINKS, check_plan, scenario
from varied_cases import reductions

from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.planners.ccrp.method import ccrp


def planned(case, **options):
    plan = ccrp(case, **options)
    check_plan(plan)
    return plan


@pytest.mark.parametrize(("case", "minutes"), [(FIVE_NODES, 23), (THREE_LINKS, 45)])
def test_the_papers_cases(case, minutes):
    assert planned(scenario(**case)).clear_min == pytest.approx(minutes)


@pytest.mark.parametrize(("vehicles", "detour"), [(40, 0), (80, 20)])
def test_a_detour_is_taken_once_it_arrives_as_early(vehicles, detour):
    plan = planned(scenario([(0, 1, 1, 10), (0, 1, 5, 10)], {0: vehicles}, [1]))
    assert plan.arc_vehicles == pytest.approx([vehicles - detour, detour])


def test_a_shorter_step_comes_closer_with_drives_of_seconds():
    case = scenario([(0, 1, 0.05, 10), (1, 2, 0.15, 10)], {0: 100}, [2])
    assert planned(case).clear_min == pytest.approx(11)
    assert planned(case, step_min=0.1).clear_min == pytest.approx(10.2)


@pytest.mark.parametrize(("end_min", "stranded", "minutes"), [(300, 0, 308), (np.inf, 70, 6)])
def test_a_closure_is_waited_out_or_strands(end_min, stranded, minutes):
    plan = planned(scenario([(0, 1, 2, 10), (1, 2, 1, 10)], {0: 100}, [2], reductions=reductions((1, 5, end_min, 0))))
    assert (plan.stranded.sum(), plan.clear_min) == pytest.approx((stranded, minutes))


def test_a_full_shelter_is_driven_past():
    plan = planned(scenario([(0, 1, 1, 10), (1, 2, 30, 10)], {0: 100}, {1: 25, 2: 60}))
    assert np.bincount(plan.exit, plan.route_vehicles) == pytest.approx([0, 25, 60])
    assert plan.stranded.sum() == pytest.approx(15)


def test_those_who_get_ready_in_one_step_leave_in_the_next():
    ready = MobilisationCurve(np.array([0.0, 50, 60]), np.array([0.0, 0, 1]))
    plan = planned(scenario([(0, 1, 1, 100)], {0: 100, 1: 10}, [1], mobilisation=ready))
    assert plan.origin_clear_min == pytest.approx([62, 60])


def test_a_very_long_evacuation_takes_longer_steps_unless_told(monkeypatch):
    case = scenario([(0, 1, 1, 10)], {0: 1000}, [1])
    monkeypatch.setitem(ccrp.__globals__, "_MAX_ARC_STEPS", 11)
    assert planned(case).clear_min == pytest.approx(110)
    assert planned(case, step_min=1).clear_min == pytest.approx(101)
