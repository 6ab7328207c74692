import numpy as np
import pytest
from cases import FIVE_NODES, THREE_LINKS, TWO_LINKS, A, B, C, D, E, check_plan, random_case, scenario
from varied_cases import reductions

from clearway.engine.core.errors import InputError
from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.planners.optimal import optimal
from clearway.engine.planners.time_expanded.optimum import circling, expanded_optimum

OUTBOUND = [(A, B, 1, 6), (C, D, 1, 4), (B, E, 1, 5), (D, E, 4, 2)]


def planned(case, **options):
    plan = optimal(case, **options)
    check_plan(plan)
    return plan


@pytest.mark.parametrize(
    ("links", "step_min", "minutes"),
    [
        (FIVE_NODES["links"], 1, 23),
        ([*OUTBOUND, (D, B, 1, 4)], 1, 12),
        ([*OUTBOUND, (B, D, 1, 4)], 1, 15),
        ([*OUTBOUND, (D, B, 1, 4)], 1 / 7, 80 / 7),
    ],
)
def test_the_five_node_example(links, step_min, minutes):
    plan = planned(scenario(**{**FIVE_NODES, "links": links}), step_min=step_min)
    assert plan.clear_min == pytest.approx(minutes)
    assert not plan.stranded.any()


@pytest.mark.parametrize(("case", "minutes"), [(TWO_LINKS, 30), (THREE_LINKS, 45)])
def test_the_other_papers_cases(case, minutes):
    assert planned(scenario(**case)).clear_min == pytest.approx(minutes)


def test_many_short_links_add_up_unrounded():
    street = [(node, node + 1, 0.1, 10) for node in range(30)]
    plan = expanded_optimum(scenario(street, {0: 97}, [30]), 1.0)
    check_plan(plan)
    assert plan.clear_min == pytest.approx(13)


@pytest.mark.parametrize("seed", range(10))
def test_rounded_drives_stay_within_two_steps_of_the_exact_optimum(seed):
    case = scenario(**random_case(seed))
    exact, rounded = planned(case), expanded_optimum(case, 2.5)
    check_plan(rounded)
    assert circling(rounded) == 0
    assert rounded.evacuated == pytest.approx(exact.evacuated)
    assert rounded.clear_min <= exact.clear_min + 2 * 2.5


def test_closures_before_people_are_ready_need_no_long_horizon():
    ready = MobilisationCurve(np.array([0.0, 10]), np.array([0.0, 1]))
    plan = planned(
        scenario([(0, 1, 1, 100)], {0: 100}, [1], mobilisation=ready, reductions=reductions((0, 4, np.inf, 0)))
    )
    assert (plan.evacuated.sum(), plan.clear_min) == pytest.approx((40, 5))


def test_it_waits_out_a_long_closure():
    plan = planned(scenario([(0, 1, 1, 10)], {0: 100}, [1], reductions=reductions((0, 5, 500, 0))))
    assert plan.clear_min == pytest.approx(506)


def test_a_closure_for_good_strands_the_rest():
    plan = planned(scenario([(0, 1, 2, 10), (1, 2, 1, 10)], {0: 100}, [2], reductions=reductions((1, 5, np.inf, 0))))
    assert (plan.stranded.sum(), plan.clear_min) == pytest.approx((70, 6))


@pytest.mark.parametrize(("closes_min", "circled"), [(2, 10), (np.inf, 0)])
def test_vehicles_circle_only_where_that_saves_them(closes_min, circled):
    links = [(0, 1, 1, 10), (1, 2, 1, 10), (2, 1, 1, 10), (1, 3, 1, 5)]
    reduced = reductions((0, min(closes_min, 100), np.inf, 0))
    plan = planned(scenario(links, {0: 20}, [3], reductions=reduced))
    assert not plan.stranded.any()
    assert circling(plan) == pytest.approx(circled)


def test_many_laps_of_one_block_are_booked():
    links = [(0, 1, 1, 60), (1, 2, 1, 60), (2, 1, 1, 60), (1, 3, 1, 1)]
    plan = planned(scenario(links, {0: 60}, [3], reductions=reductions((0, 1, np.inf, 0))))
    assert (plan.evacuated.sum(), plan.clear_min) == pytest.approx((60, 121))


def test_those_who_live_at_a_shelter_give_way_to_those_who_can_reach_no_other():
    plan = planned(scenario([(0, 1, 1, 10), (1, 2, 9, 10)], {0: 10, 1: 10}, {1: 10, 2: 10}))
    assert (plan.evacuated.sum(), plan.clear_min) == pytest.approx((20, 10))


def test_nobody_leaves_before_a_curve_that_bends_within_a_step():
    ready = MobilisationCurve(np.array([0, 4.7, 9.5]), np.array([0, 0.0, 1]))
    plan = planned(scenario([(0, 1, 1, 100)], {0: 100}, [1], mobilisation=ready))
    assert not plan.stranded.any()
    assert 10.5 <= plan.clear_min <= 11 + 1e-6


@pytest.mark.parametrize(("vehicles", "stranded"), [({1: 5}, 0), ({2: 5}, 5), ({1: 5, 2: 5}, 5)])
def test_nobody_has_to_drive(vehicles, stranded):
    plan = planned(scenario([(0, 1, 1, 1), (0, 2, 1, 1)], vehicles, [1]))
    assert (plan.stranded.sum(), plan.clear_min) == pytest.approx((stranded, 0), abs=1e-4)


def test_too_large_a_case_is_refused_and_a_longer_step_takes_it():
    case = scenario([(0, 1, 1000, 1)], {0: 99_000}, [1])
    with pytest.raises(InputError, match=r"100,000 or more steps .* 200,000, .*`best`.*--step-min"):
        optimal(case)
    assert planned(case, step_min=1000).clear_min == pytest.approx(100_000)
