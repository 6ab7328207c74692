"""The check that every plan must pass finds each kind of fault."""

from dataclasses import replace

import numpy as np
import pytest
from cases import FIVE_NODES, scenario, write_gmns
from varied_cases import reductions

import clearway
from clearway.engine.app.methods import METHODS
from clearway.engine.core.errors import PlanError
from clearway.engine.inputs.conditions.curve import MobilisationCurve
from clearway.engine.model.feasibility import faults_of
from clearway.engine.model.plan import Plan, Trip
from clearway.engine.model.proof import Proof
from clearway.engine.planners.best.method import best


def sending(*rows, arcs=(0, 1), safe=(2,), **conditions):
    """A hundred vehicles, and two links in a row that take ten a minute."""
    case = scenario([(0, 1, 1, 10), (1, 2, 1, 10)], {0: 100}, safe, **conditions)
    return Plan.of(case, [Trip(0, np.array(arcs), np.array(rows, float))])


def test_a_sound_plan_has_no_fault():
    plan = sending((0, 10, 600))
    assert [*faults_of(plan), *Proof.of(plan).beaten_by(plan)] == []


@pytest.mark.parametrize(
    ("plan", "fault"),
    [
        (sending((0, 10, 600), arcs=(1,)), "has a gap"),
        (sending((0, 10, 600), arcs=(0,)), "no room"),
        (sending((0, 10, 600), safe={2: 90}), "10.00 vehicles end at a place that has no room"),
        (sending((0, 11, 600)), "10.00 more vehicles than it has"),
        (sending((-1, 9, 600)), "impossible time"),
        (sending((0, 6, 500), (5, 11, 500)), "more than it can carry"),
        (sending((0, 10, 600), reductions=reductions((1, 4, 6, 0.5))), "more than it can carry"),
        (
            sending((0, 10, 600), reductions=reductions((1, 9, np.inf, 0))),
            "20.00 vehicles of one departure enter a road",
        ),
        (
            sending((0, 10, 600), mobilisation=MobilisationCurve(np.array([0, 5, 6.0]), np.array([0, 0.2, 1]))),
            "30.00 vehicles before",
        ),
    ],
)
def test_each_fault_is_named(plan, fault):
    assert fault in "; ".join(faults_of(plan))


def test_a_figure_under_its_bound_is_a_fault():
    plan = sending((0, 5, 1200))
    assert "7.00 for the clearance time, under the bound of 12.00" in "; ".join(Proof.of(plan).beaten_by(plan))


def test_a_plan_that_fails_is_not_written(tmp_path, monkeypatch):
    def hasty(case):
        plan = best(case)
        return replace(plan, start_min=plan.start_min / 2, end_min=plan.end_min / 2, rate_vph=2 * plan.rate_vph)

    monkeypatch.setitem(METHODS, "best", lambda *_: hasty)
    with pytest.raises(PlanError, match="more than it can carry"):
        clearway.plan(roads=write_gmns(tmp_path / "roads", **FIVE_NODES), out=tmp_path / "plan.gpkg", departure="now")
    assert not (tmp_path / "plan.gpkg").exists()
