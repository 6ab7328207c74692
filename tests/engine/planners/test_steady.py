"""The plan that `best` tries first on a very large network, here forced on small ones."""

import pytest
from cases import check_plan, scenario
from varied_cases import varied

from clearway.engine.bound import lower_bound
from clearway.engine.flows.assign import capacity_within, cheapest_flow_within
from clearway.engine.flows.ledger import Ledger
from clearway.engine.planners import best as planner
from clearway.engine.planners.steady import book_steadily
from clearway.engine.scenario.plan import best_of

MERGE = [(0, 2, 9, 10), (1, 2, 1, 10), (2, 3, 1, 10)]


def book(ledger):
    case = ledger.scenario
    horizon_min = lower_bound(case).roads_min
    flows = cheapest_flow_within(case, case.network.time_min, capacity_within(case, case.can_leave, horizon_min), 0.0)
    return book_steadily(ledger, *flows, horizon_min)


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(planner, "MANY_ARCS", 0)


def test_paths_that_share_a_road_fill_it_and_end_together():
    # The road takes 10 a minute, which is 200 / (50 - 10) + 240 / (50 - 2).
    case = scenario(MERGE, {0: 200, 1: 240}, [3])
    ledger = Ledger(case)
    assert book(ledger) == pytest.approx(50, abs=0.01)
    assert ledger.plan().origin_clear_min == pytest.approx([50, 50], abs=0.01)
    assert ledger.plan().rate_vph == pytest.approx([300, 300], rel=1e-3)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", ["plain", "curve", "shelters", "seconds curve cutbacks shelters"])
def test_it_is_feasible_and_kept_only_if_it_is_good(kind, seed, request):
    case = varied(kind, seed)
    ledger, usual = Ledger(case), planner.best(case)
    book(ledger)
    check_plan(ledger.plan())
    request.getfixturevalue("large")
    check_plan(plan := planner.best(case))
    assert plan.evacuated.sum() >= usual.evacuated.sum() - 0.1
    assert best_of([plan, usual]) is plan or plan.clear_min <= 1.05 * usual.clear_min


@pytest.mark.usefixtures("large")
def test_a_long_evacuation_needs_no_flow_over_time(monkeypatch):
    monkeypatch.delattr(planner, "outline_of")
    plan = planner.best(scenario(MERGE, {0: 2000, 1: 2400}, [3]))
    assert 442 <= plan.clear_min <= 446


@pytest.mark.usefixtures("large")
def test_it_is_not_kept_if_one_slow_street_would_hold_everyone_back():
    plan = planner.best(scenario([(0, 2, 1, 1), (1, 2, 1, 100), (2, 3, 1, 31)], {0: 100, 1: 900}, [3]))
    assert plan.minute_of_share(0.9) < 32


@pytest.mark.usefixtures("large")
def test_it_is_not_kept_if_anyone_is_caught():
    plan = planner.best(scenario(MERGE, {0: 2000, 1: 2400}, [3], {0: 220, 1: 900}))
    assert plan.caught.sum() < 1e-3
