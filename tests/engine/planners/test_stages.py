import json

import networkx as nx
import numpy as np
import pytest
import shapely
from cases import check_plan, scenario
from varied_cases import varied

from clearway.engine.app.cli import main
from clearway.engine.graph.neighbours import neighbours
from clearway.engine.planners.stages import in_stages, risk_zone


def test_the_place_most_at_risk_goes_first_and_each_stage_waits_its_turn():
    case = scenario(
        [(0, 3, 1, 10), (1, 3, 1, 10), (2, 3, 1, 10), (3, 4, 1, 10)],
        dict.fromkeys(range(3), 100),
        [4],
        lead={0: 90, 1: 15, 2: 26},
    )
    plan = in_stages(case, [{1}, {0, 2}, {1}], budget=100, stage_min=12)
    assert plan.stages.stage.tolist() == [2, 0, 1]
    assert plan.origin_clear_min == pytest.approx([36, 12, 24], abs=0.01)
    assert plan.stages.risk_min == pytest.approx([-54, -3, -2], abs=0.01)


@pytest.mark.parametrize("seed", range(10))
def test_a_risk_zone_is_contiguous_within_its_budget_and_holds_the_worst(seed):
    rng = np.random.default_rng(seed)
    beside, rank, vehicles = neighbours(rng.uniform(0, 1000, (60, 2))), rng.permutation(60), rng.uniform(1, 9, 60)
    graph, left = nx.Graph(dict(enumerate(beside))), np.ones(60, bool)
    while left.any():
        zone = risk_zone(rank, left, vehicles, beside, 70)
        assert rank[zone].max() == rank[left].max()
        assert vehicles[zone].sum() <= 70
        left &= ~zone
        assert nx.node_connected_component(graph.subgraph(np.flatnonzero(~left)), np.argmax(zone)) >= set(
            np.flatnonzero(zone)
        )


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("kind", ["plain", "curve", "seconds curve cutbacks shelters"])
def test_staged_plans_are_feasible(kind, seed):
    case = varied(kind, seed)
    count = len(case.origins.node)
    check_plan(plan := in_stages(case, [set(range(count))] * count, budget=50, stage_min=3))
    assert (plan.start_min >= plan.stages.start_min[plan.stages.stage[plan.origin[plan.route]]] - 1e-6).all()
    assert "cutbacks" in kind or plan.evacuated == pytest.approx(case.can_leave, abs=1e-3)


@pytest.fixture
def again(village, capsys):
    """Plans the village, and then plans again 30 minutes in."""
    village.on_plain_links().plan(people=3000)

    def run(*flags):
        out = village.folder / "again.gpkg"
        status = main(
            [
                "stages",
                f"--input={village.folder / 'plan.gpkg'}",
                f"--out={out}",
                "--departure=now",
                "--elapsed-min=30",
                "--json",
                *flags,
            ]
        )
        printed = capsys.readouterr()
        return json.loads(printed.out) if status == 0 else None, printed.err

    return run


def test_planning_again_takes_those_who_remain(again, village, table):
    summary, _ = again()
    assert summary["gone"] + summary["vehicles"] == pytest.approx(1800)
    assert summary["gone"] == pytest.approx(500, rel=0.03)
    assert table(village.folder / "again.gpkg", "departures").start_min.min() >= 30
    assert summary["sim_min"] == pytest.approx(summary["clear_min"], rel=0.01)


def test_planning_again_with_a_hazard_that_has_grown(again, village):
    village.layer("hazard", [shapely.box(-500, -500, 2000, 500)], lead=[60])
    flags = [f"--hazard={village.options['hazard']}", "--lead-field=lead"]
    summary, warnings = again(*flags)
    assert "NOT counted" in warnings
    assert summary["gone"] + summary["vehicles"] == pytest.approx(1800)
    assert summary["late"] > 700
    summary, warnings = again(*flags, "--people=4000")
    assert "NOT counted" not in warnings
    assert summary["gone"] + summary["vehicles"] == pytest.approx(2400)


def test_planning_again_after_the_end(again):
    assert "nobody remains" in again("--elapsed-min=500")[1]
