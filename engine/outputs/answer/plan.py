"""A plan's answer: the evacuation time estimate, the time with the plan, then short labelled lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import pandas as pd

from ...core.notes import Note, Severity, alarm, caution
from ...core.summary import NOBODY, HeadCount, PlanFigures, Summary
from ...core.words import agreeing, duration, vehicles
from ...measures.traffic_control.orders import FieldOrders
from ...model.plan import Plan
from ..findings import Layers, Rescheduling, Simulations, WithoutAssumed
from .assumed_exits import of_assumed_exits
from .contraflow import of_contraflow
from .limits import bottlenecks, cause, floor
from .orders import with_orders
from .people import in_danger, left_out
from .riders import of_riders
from .simulated import (
    against_unmanaged,
    estimate,
    simulated_plan,
    simulation_headline,
    worse_than_unmanaged,
)


def plan_answer(
    layers: Layers,
    summary: Summary,
    of_method: Sequence[Note],
    cases: Simulations | None,
    orders: FieldOrders | None,
    without: WithoutAssumed | None,
) -> list[Note]:
    """`of_method` are the lines that the plan's method has added."""
    if summary.people is None or summary.plan is None or summary.bounds is None:
        raise ValueError("the summary is not that of a plan")
    plan = summary.plan
    notes = list(worse_than_unmanaged(cases)) if cases else []
    notes.append(estimate(cases, summary.people))
    notes.append(_headline(summary.people, plan))
    notes += left_out(layers, summary)
    notes += in_danger(layers, summary, plan)
    notes += of_riders(layers, summary)
    notes += _queues(layers, plan)
    if cases:
        notes.append(simulated_plan(cases))
        notes += against_unmanaged(cases, summary)
    notes += floor(summary)
    notes += of_assumed_exits(summary, without)
    if orders:
        notes += with_orders(orders)
    notes += cause(plan, summary.bounds)
    notes += bottlenecks(layers["bottlenecks"])
    notes += of_contraflow(layers, summary, plan)
    notes += of_method
    notes += _data_to_check(layers["checks"])
    return notes


def simulation_answer(
    layers: Layers, summary: Summary, changes: Sequence[Note], cases: Simulations, without: WithoutAssumed | None
) -> list[Note]:
    """The answer for a stored plan. `changes` say what was tuned before it was simulated."""
    if summary.people is None:
        raise ValueError("the summary is not that of a plan")
    return [
        *worse_than_unmanaged(cases),
        estimate(cases, summary.people),
        simulation_headline(cases),
        *left_out(layers, summary),
        *of_riders(layers, summary),
        *against_unmanaged(cases, summary),
        *floor(summary),
        *of_assumed_exits(summary, without),
        *changes,
    ]


def of_rescheduling(rescheduling: Rescheduling, plan: Plan) -> list[Note]:
    """What the feedback scheduler found, and whether it helps."""
    best = rescheduling.runs[0]
    verdict = "does not help" if plan.clear_min >= rescheduling.before_min else "helps"
    return [
        Note("Feedback schedule", f"it {verdict}: these routes took {duration(rescheduling.before_min)} before."),
        Note("Its best factors", f"an attraction of {best.attraction:g} and a reduction of {best.reduction:g}."),
    ]


def _headline(count: HeadCount, plan: PlanFigures) -> Note:
    """It says 'all' only where nobody is left out, and never hides the caught behind a time."""
    if count.stranded:
        who = f"{plan.evacuated:,.0f} of {vehicles(count.vehicles)}"
    elif count.off_net or count.staying or round(plan.evacuated) <= 1:
        who = vehicles(plan.evacuated)
    else:
        who = f"all {vehicles(plan.evacuated)}"
    times = f"{duration(plan.clear_min)} (90% in {duration(plan.p90_min or 0)})"
    text = f"With this plan, {who} {agreeing(plan.evacuated, 'is', 'are')} out in {times}"
    if plan.caught is not None and plan.caught > NOBODY:
        caught = f"{max(plan.caught, 1):,.0f} {agreeing(plan.caught, 'is', 'are')}"
        return alarm("", f"{text}, but {caught} CAUGHT by the hazard.")
    return Note("", f"{text}.", Severity.ALARM if count.stranded else Severity.INFO)


def _queues(layers: Layers, plan: PlanFigures) -> Iterator[Note]:
    if plan.queued:
        longest = duration(layers["departures"].delay_min.max())
        yield caution(
            "Queues",
            f"to save more people, some leave early and queue on the road for up to {longest}. The times come from "
            "the simulation.",
        )


def _data_to_check(checks: pd.DataFrame) -> Iterator[Note]:
    if len(checks):
        counts = ", ".join(f"{kind} ({count})" for kind, count in checks.kind.value_counts(sort=False).items())
        yield caution("Data to check", f"{counts}. Go through that layer before you rely on this.")
