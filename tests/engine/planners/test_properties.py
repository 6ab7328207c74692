"""What holds for every planner on random networks, with and without a departure curve, cutbacks and shelters."""

from functools import cache

import pytest
from cases import check_plan
from oracle import optimum
from varied_cases import varied

from clearway.engine.model.bound import lower_bound, max_evacuated
from clearway.engine.planners.best.method import best
from clearway.engine.planners.ccrp.method import ccrp
from clearway.engine.planners.nearest import nearest
from clearway.engine.planners.optimal import optimal
from clearway.engine.planners.priority import location_priority
from clearway.engine.planners.tinfo.method import t_info

KINDS = ["plain", "curve", "cutbacks", "shelters", "curve cutbacks shelters"]
PLANNERS = [best, t_info, location_priority, ccrp, nearest]
STEP_MIN = 1.0
FEW = 1e-3  # vehicles


@cache
def solved(kind, seed):
    return optimal(varied(kind, seed), step_min=STEP_MIN)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("kind", KINDS)
def test_optimal_equals_the_oracle(kind, seed):
    plan = solved(kind, seed)
    exact = optimum(plan.scenario, int(plan.clear_min) + 60)
    assert plan.evacuated.sum() == pytest.approx(exact.evacuated, abs=FEW)
    assert plan.clear_min == pytest.approx(exact.clear_min, abs=1e-3)
    assert plan.total_min == pytest.approx(exact.total_min, rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", KINDS)
def test_no_planner_beats_the_optimum(kind, seed):
    exact = solved(kind, seed)
    for method in PLANNERS:
        plan = method(exact.scenario)
        assert plan.evacuated.sum() <= exact.evacuated.sum() + FEW, method.__name__
        if plan.evacuated.sum() >= exact.evacuated.sum() - FEW:
            assert exact.clear_min <= plan.clear_min + STEP_MIN, method.__name__


@pytest.mark.parametrize("seed", range(20))
def test_rounding_never_leaves_optimal_behind_best(seed):
    case = varied("seconds curve cutbacks shelters", seed)
    plan, rival = optimal(case), best(case)
    assert plan.evacuated.sum() >= rival.evacuated.sum() - FEW
    assert plan.evacuated.sum() > rival.evacuated.sum() + FEW or plan.clear_min <= rival.clear_min + STEP_MIN


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", [*KINDS, "seconds", "seconds curve cutbacks shelters"])
def test_every_plan_is_feasible_and_not_under_the_bound(kind, seed):
    case = varied(kind, seed)
    for method in [optimal, *PLANNERS]:
        plan = method(case)
        check_plan(plan)
        assert plan.evacuated.sum() <= max_evacuated(case) + FEW, method.__name__
        assert lower_bound(case, plan.evacuated.sum()).minutes <= plan.clear_min + 1e-3, method.__name__
        if "cutbacks" not in kind and "shelters" not in kind:
            assert plan.evacuated == pytest.approx(case.can_leave, abs=FEW), method.__name__


@pytest.mark.parametrize(("kind", "seed"), [("cutbacks", 8), ("cutbacks", 55), ("shelters", 63), ("shelters", 176)])
def test_best_matches_the_optimum_where_phases_alone_fall_short(kind, seed):
    plan, exact = best(varied(kind, seed)), solved(kind, seed)
    assert plan.evacuated.sum() == pytest.approx(exact.evacuated.sum(), abs=0.05)
    assert plan.clear_min <= exact.clear_min + 0.05


@pytest.mark.parametrize("seed", [19, 49, 61])
def test_the_bound_is_finite_where_roads_close_before_everyone_is_ready(seed):
    assert lower_bound(varied("seconds curve cutbacks shelters", seed)).minutes < 1000
