"""Planning against lead times, readiness, closures and shelters together: by hand, and against the oracle."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from cases import check_plan, scenario
from oracle import most_safe
from varied_cases import reductions, varied

from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.feasibility import faults_of
from clearway.engine.model.proof import Proof, least_losses
from clearway.engine.planners.avoiding import avoiding_hazard
from clearway.engine.planners.best.method import best
from clearway.engine.planners.best.rescue import with_fewer_lost
from clearway.engine.planners.ccrp.method import ccrp
from clearway.engine.planners.head_start import order_min
from clearway.engine.planners.nearest import nearest
from clearway.engine.planners.priority import location_priority
from clearway.engine.planners.tinfo.method import t_info
from clearway.engine.simulation import simulate, unmanaged

KINDS = ["leads", "leads curve", "leads cutbacks", "leads shelters", "leads curve cutbacks shelters"]
OTHERS = [t_info, location_priority, ccrp, nearest]
FEW = 0.01  # vehicles


def with_leads(case, *lead_min):
    return replace(case, network=replace(case.network, lead_min=np.array(lead_min, float)))


def short_cut():
    """The quick way leads through a zone that the hazard reaches at minute 5. The other takes 4 minutes more."""
    links = [(0, 1, 1, 30), (1, 2, 1, 30), (0, 3, 6, 10)]
    return with_leads(scenario(links, {0: 300}, [2, 3], {0: 100}), 100, 5, 100)


def bridge(**conditions):
    """A wide road, 20 km of open road with room for a queue, and a bridge that takes 10 vehicles a minute."""
    return scenario([(0, 1, 1, 100), (1, 2, 20, 100), (2, 3, 1, 10)], {0: 600}, [3], **conditions)


@cache
def planned(kind, seed):
    plan = best(case := varied(kind, seed))
    horizon = int(plan.clear_min) + 30
    everyone = case.origins.vehicles.sum()
    return plan, everyone - most_safe(case, horizon), everyone - most_safe(case, horizon, unharmed=True)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_best_lies_between_the_oracle_and_a_tenth_more(kind, seed):
    plan, least_stranded, least_harmed = planned(kind, seed)
    check_plan(plan)
    assert plan.stranded.sum() == pytest.approx(least_stranded, abs=0.5)
    assert least_harmed - FEW <= plan.harmed <= 1.1 * least_harmed + 0.002 * plan.scenario.origins.vehicles.sum()


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("kind", KINDS)
def test_no_bound_is_above_the_oracle(kind, seed):
    plan, least_stranded, least_harmed = planned(kind, seed)
    least = least_losses(plan.scenario)
    assert least.stranded <= least_stranded + FEW
    assert least.harmed <= least_harmed + FEW
    if plan.evacuated.any():
        too_soon = int(np.ceil(Proof.of(plan).p90_min - 1e-6)) - 1
        assert too_soon < 1 or most_safe(plan.scenario, too_soon) < 0.9 * plan.evacuated.sum()


@pytest.mark.parametrize("seed", range(8))
def test_every_method_passes_the_check_with_all_conditions_at_once(seed):
    case = varied("seconds leads curve cutbacks shelters", seed)
    for plan in (with_fewer_lost(best(case)), *(avoiding_hazard(method, case) for method in OTHERS)):
        assert list(faults_of(plan)) == []
        assert not plan.evacuated.any() or list(Proof.of(plan).beaten_by(plan)) == []


def test_best_takes_the_short_cut_only_while_it_is_safe():
    plan = best(short_cut())
    assert plan.caught.sum() < FEW
    assert plan.arc_vehicles[1] == pytest.approx(3 * 30, abs=1)
    assert simulate(plan).caught < 1
    assert unmanaged(plan.scenario).caught > 150


@pytest.mark.parametrize("method", OTHERS)
def test_the_other_methods_avoid_it_too(method):
    assert method(short_cut()).caught.sum() > 100
    plan = avoiding_hazard(method, short_cut())
    check_plan(plan)
    assert plan.harmed < FEW


@pytest.mark.parametrize("method", [best, *OTHERS])
def test_the_hazard_is_driven_through_before_anyone_is_stranded(method):
    case = with_leads(scenario([(0, 1, 1, 10), (1, 2, 1, 10)], {0: 100}, [2]), np.inf, 5)
    plan = avoiding_hazard(method, case)
    assert plan.stranded.sum() == 0
    assert plan.caught.sum() == pytest.approx(70, abs=0.1)


def test_those_who_cannot_be_saved_are_not_left_until_last():
    case = scenario([(0, 2, 1, 10), (1, 2, 1, 10), (2, 3, 1, 10)], {0: 100, 1: 400}, [3], {0: 0, 1: 500})
    assert best(case).origin_clear_min == pytest.approx([12, 52], abs=0.1)


def test_one_overloaded_street_delays_nobody_else():
    links = [(0, 2, 1, 1), (1, 2, 1, 100), (2, 3, 1, 31)]
    plan = best(scenario(links, {0: 100, 1: 900}, [3]))
    assert plan.clear_min == pytest.approx(102, abs=0.1)
    assert plan.minute_of_share(0.9) == pytest.approx(2 + 900 / 31, abs=0.1)
    assert Proof.of(plan).p90_min == pytest.approx(2 + 900 / 31, abs=0.1)


def test_people_queue_past_a_road_that_is_about_to_close():
    waiting = best(bridge(reductions=reductions((0, 10, np.inf, 0))))
    assert waiting.stranded.sum() == pytest.approx(500, abs=0.1)
    plan = with_fewer_lost(waiting)
    assert plan.stranded.sum() < 0.5
    assert plan.clear_min == pytest.approx(22 + 60, rel=0.01)
    traffic = simulate(plan)
    assert traffic.stuck == 0
    assert traffic.clear_min == pytest.approx(plan.clear_min, rel=0.01)
    assert traffic.p90_min == pytest.approx(plan.minute_of_share(0.9), rel=0.01)


def test_people_queue_outside_a_zone_that_the_hazard_reaches():
    plan = with_fewer_lost(best(with_leads(bridge(lead={0: 10}), 10, np.inf, np.inf)))
    assert plan.queues is not None
    assert plan.harmed < 0.5
    assert simulate(plan).caught < 0.5


def test_nobody_is_sent_to_queue_where_there_is_no_room():
    links = [(0, 1, 1, 100), (1, 2, 0.1, 100), (2, 3, 1, 10)]
    plan = with_fewer_lost(best(scenario(links, {0: 1000}, [3], reductions=reductions((0, 10, np.inf, 0)))))
    assert simulate(plan).stuck == 0
    assert plan.evacuated.sum() <= 10 * 10 + 1.1 * 500  # over the bridge by then, or on 1.1 km at 500 vehicles a km


@pytest.mark.parametrize(
    ("conditions", "head_start_min"),
    [
        ({}, 40 - 10),  # the road takes 40 minutes
        (
            {"mobilisation": MobilisationCurve(np.array([0, 90.0]), np.array([0, 1.0]))},
            90 - 10,
        ),  # the last are ready later still
        ({"reductions": reductions((0, 5, np.inf, 0))}, 40 - 5),  # it closes before the hazard comes
    ],
)
def test_the_order_must_come_early_enough_for_all(conditions, head_start_min):
    case = scenario([(0, 1, 1, 10)], {0: 400}, [1], {0: 10}, **conditions)
    assert order_min(best(case), best) == pytest.approx(-head_start_min, abs=0.1)


def test_the_head_start_is_that_of_a_new_plan_and_not_this_ones_overrun():
    """The far place goes first, since a plan that counts the caught can save all of it, and none of the near one."""
    case = scenario([(0, 2, 1, 10), (1, 2, 1, 10), (2, 3, 1, 10)], {0: 100, 1: 300}, [3], {0: 0, 1: 30})
    plan = best(case)
    assert -np.nanmin(plan.origin_spare_min) == pytest.approx(40, abs=0.2)
    assert order_min(plan, best) == pytest.approx(-10, abs=0.2)


def test_closures_are_laid_over_other_cutbacks():
    reduced = reductions((0, 0, 30, 0.5), (1, 5, 8, 0.3), (2, 0, np.inf, 0.9))
    merged = reduced.with_closures(np.array([10, 0, 7.0]), np.array([20, np.inf, 7.0]))
    rows = np.c_[merged.arc, merged.start_min, merged.end_min, merged.factor].tolist()
    assert rows == [[0, 0, 10, 0.5], [0, 10, 20, 0], [0, 20, 30, 0.5], [1, 0, np.inf, 0], [2, 0, np.inf, 0.9]]
