"""The few figures that open a hand-out. QGIS imports this module: standard library only, Python 3.9."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ...core.summary import NOBODY, AssumedExits, Bounds, CaseFigures, PlanFigures, Summary
from ...core.words import counted, duration, vehicles

CREDIT = "Roads from OpenStreetMap are © OpenStreetMap contributors, under the Open Database Licence."
_ESTIMATE = "Evacuation time estimate"


class Tile(NamedTuple):
    """A figure, what it is, and what goes with it."""

    label: str
    value: str
    detail: str = ""
    alarm: bool = False


def time_tiles(summary: Summary) -> Iterator[Tile]:
    """The evacuation time estimate, the time with the plan, and the floor."""
    plan = summary.plan
    if plan is None:
        return
    yield _estimate_tile(summary.unmanaged)
    if not plan.evacuated:
        yield Tile("With this plan", "Nobody gets out", alarm=True)
        return
    detail = _joined("If drivers keep to it", _detail(plan.p90_min, plan.caught))
    yield Tile("With this plan", duration(plan.clear_min), detail)
    if summary.bounds and summary.bounds.bound_min is not None:
        yield _floor_tile(summary.bounds, is_beaten=bool(summary.why_sooner))


def other_time_tiles(summary: Summary) -> Iterator[Tile]:
    """The other cases that were worked out."""
    cases = {"The plan, simulated": summary.simulated, "Orders at the roadside only": summary.with_orders}
    for label, case in cases.items():
        if case is None or summary.plan is None:
            continue
        if case.stuck or (case.clear_min is not None and summary.plan.evacuated):
            yield _case_tile(label, case)
    if summary.assumed_exits:
        yield _assumed_exits_tile(summary.assumed_exits, summary.by_known_exits)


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


def rider_tiles(summary: Summary) -> Iterator[Tile]:
    """Those who need a ride, whom the other times leave out."""
    riders, transit = summary.riders, summary.transit
    if riders is None:
        return
    uncounted = f"And all in {counted(int(riders.uncounted), 'facility', 'facilities')} with no head count"
    yield Tile(
        "People who need a ride", f"{riders.riders:,.0f}", uncounted * bool(riders.uncounted), bool(riders.uncounted)
    )
    if transit is None:
        return
    if transit.bus_min is not None:
        detail = f"No timetable beats {duration(transit.bus_lb or 0)}"
        if transit.bus_unman is not None:
            detail = _joined(detail, f"In unmanaged traffic, {duration(transit.bus_unman)}")
        yield Tile("The last rider is safe", duration(transit.bus_min), detail)
    for label, count in (("Riders left", transit.bus_left), ("Riders caught", transit.bus_caught)):
        if count:
            yield Tile(label, f"{count:,.0f}", alarm=True)
    if transit.need_min is not None:
        others = f"Vans: {transit.van_need:,.0f}; Ambulances: {transit.amb_need:,.0f}"
        yield Tile("Buses needed", f"{transit.bus_need:,.0f}", others)


def _estimate_tile(case: CaseFigures | None) -> Tile:
    if case is None:
        return Tile(_ESTIMATE, "None", "Traffic was not simulated; The plan's time is an ideal")
    if case.clear_min is None and not case.stuck:
        return Tile(_ESTIMATE, "None", "The simulation was stopped early")
    tile = _case_tile(_ESTIMATE, case)
    detail = _joined("If the order is all that is given", tile.detail)
    return tile._replace(detail=detail, alarm=tile.alarm or round(case.caught or 0) > 0)


def _case_tile(label: str, case: CaseFigures) -> Tile:
    detail = _detail(case.p90_min, case.caught)
    if case.caught is None and case.late is not None and case.late > NOBODY:  # all that format 1 knows
        detail = _joined(detail, f"{vehicles(case.late)} late")
    if case.clear_min is None:
        return Tile(label, "Does not clear", _joined(f"{vehicles(case.stuck)} stuck", detail), alarm=True)
    return Tile(label, duration(case.clear_min), detail)


def _floor_tile(bounds: Bounds, *, is_beaten: bool) -> Tile:
    label = "The floor for plans" if is_beaten else "No plan on these roads beats"
    free = "" if bounds.lower_free_min is None else f"With nothing assumed, {duration(bounds.lower_free_min)}"
    detail = _joined(_detail(bounds.p90_lb, None), bounds.proviso.capitalize(), free)
    return Tile(label, duration(bounds.bound_min), detail)


def _assumed_exits_tile(exits: AssumedExits, case: CaseFigures | None) -> Tile:
    label = "Without the assumed exits"
    if not exits.known:
        return Tile("Assumed exits", "All of them", "Every time rests on them")
    if exits.known_lb is None:
        return Tile(label, "No way out", alarm=True)
    lost = f"{vehicles(exits.known_lost)} with no way out" if exits.known_lost else ""
    if case is None:
        return Tile(label, f"At least {duration(exits.known_lb)}", lost, alarm=bool(lost))
    tile = _case_tile(f"{label}, unmanaged", case)
    detail = _joined(tile.detail, f"A plan needs at least {duration(exits.known_lb)}", lost)
    return tile._replace(detail=detail, alarm=tile.alarm or bool(lost))


def _plan_tiles(plan: PlanFigures, bounds: Bounds) -> Iterator[Tile]:
    if plan.caught is not None and plan.caught > NOBODY:
        detail = "At home or on the way"
        if bounds.caught_lb:
            detail = f"No plan has under {bounds.caught_lb:,.0f} stranded or caught"
        yield Tile("Vehicles caught with this plan", f"{max(plan.caught, 1):,.0f}", detail, alarm=True)
    elif plan.caught is None and plan.late is not None and plan.late > NOBODY:  # all that format 1 knows
        yield Tile("Vehicles late", f"{max(plan.late, 1):,.0f}", "More may be caught on the way", alarm=True)


def _detail(p90_min: float | None, caught: float | None) -> str:
    parts = [f"90% in {duration(p90_min)}"] if p90_min is not None else []
    if caught is not None:
        parts.append(f"{vehicles(caught)} caught" if caught > NOBODY else "none caught")
    return _joined(*parts)


def _joined(*parts: str) -> str:
    """A tile's detail. The report gives each part a line."""
    return "; ".join(filter(None, parts))
