"""The few figures that open a hand-out. QGIS imports this module: standard library only, Python 3.9."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...core.summary import NOBODY, Bounds, PlanFigures, Summary
from ...core.words import duration, vehicles

CREDIT = "Roads from OpenStreetMap are © OpenStreetMap contributors, under the Open Database Licence."


class Tile(NamedTuple):
    """A figure, what it is, and what goes with it."""

    label: str
    value: str
    detail: str = ""
    alarm: bool = False


def time_tiles(summary: Summary) -> Iterator[Tile]:
    """The clearance time of each case that was worked out."""
    plan = summary.plan
    if plan is None:
        return
    if plan.evacuated:
        yield Tile("The plan", duration(plan.clear_min), _detail(plan.p90_min, plan.caught))
    else:
        yield Tile("The plan", "Nobody gets out", alarm=True)
    cases = {
        "The plan, simulated": summary.simulated,
        "Orders at the roadside only": summary.with_orders,
        "With no management": summary.unmanaged,
    }
    for label, case in cases.items():
        if case is None:
            continue
        if case.clear_min is not None and plan.evacuated:
            yield Tile(label, duration(case.clear_min), _detail(case.p90_min, case.caught))
        elif case.stuck:
            yield Tile(label, "Does not clear", f"{vehicles(case.stuck)} stuck", alarm=True)


def count_tiles(summary: Summary) -> Iterator[Tile]:
    """Who must leave, and whom the times leave out."""
    people = summary.people
    if people is None:
        return
    detail = "A rough estimate" if people.estimated else ""
    yield Tile("Vehicles that must leave", f"{people.vehicles:,.0f}", detail, bool(people.estimated))
    if summary.plan and summary.bounds:
        yield from _plan_tiles(summary.plan, summary.bounds)
    left_out = {
        f"Vehicles stranded, {summary.why_stranded}": people.stranded,
        "People beyond the road data": people.off_net,
        "Vehicles of those who stay": people.staying,
    }
    for label, count in left_out.items():
        if count:
            yield Tile(label, f"{max(count, 1):,.0f}", "Not in the times", alarm=True)


def _plan_tiles(plan: PlanFigures, bounds: Bounds) -> Iterator[Tile]:
    if plan.evacuated and bounds.bound_min is not None:
        yield Tile("No plan on these roads beats", duration(bounds.bound_min), _detail(bounds.p90_lb, None))
    if plan.caught is not None and plan.caught > NOBODY:
        detail = "At home or on the way"
        if bounds.caught_lb:
            detail = f"No plan has under {bounds.caught_lb:,.0f} stranded or caught"
        yield Tile("Vehicles caught", f"{max(plan.caught, 1):,.0f}", detail, alarm=True)
    elif plan.caught is None and plan.late is not None and plan.late > NOBODY:  # all that format 1 knows
        yield Tile("Vehicles late", f"{max(plan.late, 1):,.0f}", "More may be caught on the way", alarm=True)


def _detail(p90_min: float | None, caught: float | None) -> str:
    parts = [f"90% in {duration(p90_min)}"] if p90_min is not None else []
    if caught is not None:
        parts.append(f"{vehicles(caught)} caught" if caught > NOBODY else "none caught")
    return "; ".join(parts)
