from dataclasses import replace

import numpy as np
import pytest
from cases import FIVE_NODES, check_plan, scenario, write_gmns
from varied_cases import varied

import clearway
from clearway.engine.planners.best.method import best
from clearway.engine.planners.scheduling.feedback import best_schedule, schedule

MERGE = {"links": [(0, 2, 1, 10), (1, 2, 1, 10), (2, 3, 1, 10)], "vehicles": {0: 300, 1: 300}, "safe": [3]}


def test_sources_share_a_link_by_priority():
    case = scenario(**MERGE)
    case = replace(case, origins=replace(case.origins, priority=np.array([3.0, 1])))
    found = schedule(best(case), 1.0, 1.0)
    assert found.sent[0] / found.step_min == pytest.approx([7.5, 2.5])
    assert found.clear_min == pytest.approx(62, abs=0.6)
    assert best_schedule(best(case))[0].origin_clear_min == pytest.approx([42, 62], abs=3)


def test_a_queue_cuts_the_release_by_the_reduction_factor():
    found = schedule(best(scenario(**MERGE)), 1.6, 0.3)
    rates = np.diff(found.sent[:20, 0], prepend=0) / found.step_min
    assert (rates[0], rates.min()) == pytest.approx((1.6 * 5, 0.3 * 10))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("kind", ["plain", "curve cutbacks shelters"])
def test_it_keeps_the_routes_and_fits_the_roads(kind, seed):
    before = best(varied(kind, seed))
    after, runs = best_schedule(before)
    check_plan(after)
    assert {after.path(r).tobytes() for r in range(len(after.origin))} <= {
        before.path(r).tobytes() for r in range(len(before.origin))
    }
    assert (1.6, 0.9) in [run[:2] for run in runs]
    assert kind != "plain" or after.evacuated == pytest.approx(before.evacuated, abs=1e-3)


def test_the_answer_compares_it_with_the_methods_own_timing(tmp_path, table):
    out = tmp_path / "plan.gpkg"
    summary = clearway.plan(
        roads=write_gmns(tmp_path / "five", **FIVE_NODES), out=out, departure="now", schedule="feedback"
    )
    assert summary["clear_min"] >= 23 - 1e-6
    assert len(table(out, "factors")) == 8
    assert table(out, "notes").text.str.contains("does not help: these routes took 23 min").any()
