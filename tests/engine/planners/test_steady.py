"""The plan that `best` tries first on a very large network, here forced on small ones."""

import pytest
from cases import check_plan, scenario
from varied_cases import varied

from clearway.engine.model.assignment import capacity_within, min_cost_flow_within
from clearway.engine.model.bound import lower_bound
from clearway.engine.model.plan import best_of
from clearway.engine.planners.best import method
from clearway.engine.planners.best.steady import book_steadily
from clearway.engine.planners.scheduling.residual import ResidualCapacity

MERGE = [(0, 2, 9, 10), (1, 2, 1, 10), (2, 3, 1, 10)]


def book(residual):
    case = residual.scenario
    horizon_min = lower_bound(case).roads_min
    flows = min_cost_flow_within(case, case.network.time_min, capacity_within(case, case.can_leave, horizon_min), 0.0)
    return book_steadily(residual, *flows, horizon_min)


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(method, "MANY_ARCS", 0)


def test_paths_that_share_a_road_fill_it_and_end_together():
    # The road takes 10 a minute, which is 200 / (50 - 10) + 240 / (50 - 2).
    case = scenario(MERGE, {0: 200, 1: 240}, [3])
    residual = ResidualCapacity(case)
    assert book(residual) == pytest.approx(50, abs=0.01)
    assert residual.plan().origin_clear_min == pytest.approx([50, 50], abs=0.01)
    assert residual.plan().rate_vph == pytest.approx([300, 300], rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["plain", "curve", "shelters", "seconds curve cutbacks shelters"])
def test_it_is_feasible_and_kept_only_if_it_is_good(kind, seed, request):
    case = varied(kind, seed)
    residual, usual = ResidualCapacity(case), method.best(case)
    book(residual)
    check_plan(residual.plan())
    request.getfixturevalue("large")
    check_plan(plan := method.best(case))
    assert plan.evacuated.sum() >= usual.evacuated.sum() - 0.1
    assert best_of([plan, usual]) is plan or plan.clear_min <= 1.05 * usual.clear_min


@pytest.mark.usefixtures("large")
def test_a_long_evacuation_needs_no_flow_over_time(monkeypatch):
    monkeypatch.delattr(method, "outline_of")
    plan = method.best(scenario(MERGE, {0: 2000, 1: 2400}, [3]))
    assert 442 <= plan.clear_min <= 446


@pytest.mark.usefixtures("large")
def test_it_is_not_kept_if_one_slow_street_would_hold_everyone_back():
    plan = method.best(scenario([(0, 2, 1, 1), (1, 2, 1, 100), (2, 3, 1, 31)], {0: 100, 1: 900}, [3]))
    assert plan.minute_of_share(0.9) < 32


@pytest.mark.usefixtures("large")
def test_it_is_not_kept_if_anyone_is_caught():
    plan = method.best(scenario(MERGE, {0: 2000, 1: 2400}, [3], {0: 220, 1: 900}))
    assert plan.caught.sum() < 1e-3
