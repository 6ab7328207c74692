"""A result in the panel's words. Whatever comes from the file is escaped before it becomes HTML."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from html import escape
from typing import Any

from qgis.core import QgsProject

from ...engine.core.notes import ANSWER, ASSUMPTION, WARNING, Note
from ...engine.core.summary import NOBODY, AssumedExits, CaseFigures, HeadCount, PlanFigures, Summary
from ...engine.core.words import duration, people, vehicles
from ..units import project_unit
from .result import Result

NONE = "\N{EN DASH}"
_ALARM_COLOUR = "#b02a00"
_Cell = Callable[[Mapping[str, Any]], str]  # from a summary's stored row


def headline(result: Result) -> str:
    """The evacuation time estimate in the largest figures, then the time with the plan, and the floor."""
    summary = result.summary
    plan, count = summary.plan, summary.people
    if plan is None or count is None:
        return "This step gives no clearance time."
    if plan.evacuated < NOBODY:
        return "<h2>Nobody reaches safety</h2>"
    parts = [_estimate(summary, count), _with_plan(plan, count), *_floor(summary), *_riders(summary)]
    return "".join(parts)


def _estimate(summary: Summary, count: HeadCount) -> str:
    case = summary.unmanaged
    if case is None or (case.clear_min is None and not case.stuck):
        cause = "traffic was not simulated" if case is None else "the simulation was stopped early"
        return f"<div><b>No evacuation time estimate</b>: {cause}. The plan's time is an ideal.</div>"
    is_everyone = not any(map(_is_any, (count.stranded, count.staying, count.off_net)))
    most, last = ("90% out in", "All out in") if is_everyone else ("90% of those who get out", "The last who get out")
    if is_everyone and summary.riders:
        most, last = "90% of cars out in", "All cars out in"
    figures = {} if case.p90_min is None else {most: _about(case.p90_min, count)}
    if case.clear_min is None:
        figures[f"{vehicles(case.stuck)} stuck"] = _in_red("Does not clear")
    else:
        figures[last] = _about(case.clear_min, count)
    words = "".join(f"<td>{text}</td>" for text in figures)
    times = "".join(f"<td style=font-size:x-large><b>{text}</b></td>" for text in figures.values())
    # Format 1 knows only who is late.
    in_danger, fate = (case.late, "late") if case.caught is None else (case.caught, "caught")
    harm = f"<div><b>{_in_red(f'{vehicles(in_danger or 0)} {fate}')}</b></div>" if round(in_danger or 0) else ""
    return (
        "<div><b>Evacuation time estimate</b>, if the order is all that is given</div>"
        f"<table width='100%'><tr>{words}</tr><tr>{times}</tr></table>{harm}"
    )


def _with_plan(plan: PlanFigures, count: HeadCount) -> str:
    times = f"<b>{_about(plan.clear_min, count)}</b> (90% in {duration(plan.p90_min or 0)})"
    return f"<p>With this plan, if drivers keep to it: {times}.</p>"


def _floor(summary: Summary) -> Iterator[str]:
    bounds = summary.bounds
    if bounds is None or bounds.bound_min is None:
        return
    words = "The floor for plans is" if summary.why_sooner else "No plan beats"
    proviso = f", {bounds.proviso}" if bounds.proviso else ""
    yield f"<div>{words} <b>{duration(bounds.bound_min)}</b>{proviso}.</div>"


def _riders(summary: Summary) -> Iterator[str]:
    transit = summary.transit
    if summary.riders is None or transit is None or not summary.riders.riders:
        return
    text = f"Riders: <b>{summary.riders.riders:,.0f}</b>."
    if transit.bus_min is not None:
        who = "Those whom the fleet fetches" if transit.bus_left else "They"
        text += f" {who} are out in <b>{duration(transit.bus_min)}</b>."
    if transit.need_min is not None:
        text += f" Buses needed: <b>{transit.bus_need:,.0f}</b>."
    yield f"<p>{text}</p>"


def _about(minutes: float, count: HeadCount) -> str:
    return f"about {duration(minutes)}" if count.estimated else duration(minutes)


def _in_red(html: str) -> str:
    return f"<span style='color:{_ALARM_COLOUR}'>{html}</span>"


def alarms(result: Result) -> Iterator[str]:
    """What must be read with the times, as plain text. They come from the figures, which every format has."""
    summary = result.summary
    if summary.simulation and summary.simulation.worse:
        yield from (note.line for note in result.notes_of(ANSWER)[:1])  # the answer says that first
    if summary.people and _is_any(summary.people.stranded):
        yield f"Stranded, {summary.why_stranded}: {vehicles(summary.people.stranded)}."
    if summary.plan:
        yield from _in_danger(summary.plan)
    if summary.people:
        yield from _not_counted(summary.people)
    yield from _riders_in_danger(summary)
    if summary.plan and summary.plan.queued:
        yield "To save more people, this plan lets traffic queue on the road."
    yield from _in_traffic(summary)


def _in_danger(plan: PlanFigures) -> Iterator[str]:
    if _is_any(plan.caught):
        yield f"Caught by the hazard, with this plan: {vehicles(plan.caught or 0)}."
        if plan.order_min is not None:
            yield f"To save them, give the order {duration(abs(plan.order_min))} earlier."
    elif _is_any(plan.late):
        yield f"Not safe before the hazard reaches their zone: {vehicles(plan.late or 0)}."


def _not_counted(count: HeadCount) -> Iterator[str]:
    if _is_any(count.staying):
        yield f"Staying behind and NOT in these times: {vehicles(count.staying)}."
    if count.off_net:
        yield f"Beyond the road data and NOT in these times: {people(count.off_net)}."


def _riders_in_danger(summary: Summary) -> Iterator[str]:
    if summary.transit and summary.transit.bus_left:
        yield f"In need of a ride, and LEFT: {people(summary.transit.bus_left)}."
    if summary.transit and summary.transit.bus_caught:
        yield f"Riders caught by the hazard: {people(summary.transit.bus_caught)}."
    if summary.riders and summary.riders.uncounted:
        yield f"Facilities with no head count, whose people are LEFT: {summary.riders.uncounted:,.0f}."


def _in_traffic(summary: Summary) -> Iterator[str]:
    if summary.simulated is None or not summary.fails_in_traffic:
        return
    if summary.simulated.clear_min is None:
        yield f"In simulated traffic the plan fails. Stuck: {vehicles(summary.simulated.stuck)}."
    else:
        yield f"The plan does not hold in simulated traffic, where it takes {duration(summary.simulated.clear_min)}."


def cautions(result: Result) -> Iterator[str]:
    """What the times rest on, as plain text."""
    if result.summary.people and result.summary.people.estimated:
        yield "The population is an ESTIMATE from OpenStreetMap's buildings, so every figure is rough."
    if result.summary.why_sooner:
        yield result.summary.why_sooner
    if result.summary.assumed_exits:
        yield _without_assumed(result.summary.assumed_exits, result.summary.by_known_exits)
    yield from (note.line for note in result.notes_of(WARNING))


def _without_assumed(exits: AssumedExits, case: CaseFigures | None) -> str:
    if not exits.known:
        return "All the exits are assumed, so every time here rests on them."
    if exits.known_lb is None:
        return "Without the assumed exits, nobody has a way out."
    if case is None:
        time = f"a plan needs at least {duration(exits.known_lb)}"
    elif case.clear_min is None:
        time = "unmanaged traffic does not clear"
    else:
        time = f"the estimate is {duration(case.clear_min)}"
    lost = f" That leaves out {vehicles(exits.known_lost)} with NO way out." if exits.known_lost else ""
    return f"Without the assumed exits, {time}.{lost}"


def _is_any(count: float | None) -> bool:
    return count is not None and count >= NOBODY


def _time(name: str, stuck: str = "") -> _Cell:
    def cell(row: Mapping[str, Any]) -> str:
        if row[name] is not None and _is_any(row["evacuated"]):
            return duration(row[name])
        return f"{max(row[stuck], 1):,.0f} stuck" if row.get(stuck) else NONE

    return cell


def _count(name: str) -> _Cell:
    def cell(row: Mapping[str, Any]) -> str:
        count = row[name]
        return NONE if count is None else f"{max(round(count), int(_is_any(count))):,}"

    return cell


def _free_floor(row: Mapping[str, Any]) -> str:
    bounds = Summary.of_row(row).bounds
    return NONE if bounds is None or bounds.lower_free_min is None else duration(bounds.lower_free_min)


def _reversed(row: Mapping[str, Any]) -> str:
    unit = project_unit(QgsProject.instance())
    return f"{row['rev_km'] * 1000 / unit.metres:,.1f} {unit.name}" if row["rev_km"] else NONE


_ROWS: dict[str, dict[str, _Cell]] = {
    "Estimate, with the order alone": {
        "90% out": _time("unman_p90"),
        "100% out": _time("unman_min", "unman_held"),
        "Vehicles caught": _count("unm_caught"),
        "Vehicles late": _count("unman_late"),
    },
    "With the plan": {
        "90% out": _time("p90_min"),
        "100% out": _time("clear_min"),
        "100%, simulated": _time("sim_min", "sim_held"),
        "Without contraflow": lambda row: _time("base_min")(row) if row["rev_km"] else NONE,
        "Road reversed": _reversed,
        "Vehicles caught": _count("caught"),
        "Caught, simulated": _count("sim_caught"),
        "Vehicles late": _count("late"),
    },
    "The floor for plans": {
        "90% out": _time("p90_lb"),
        "100% out": _time("bound_min"),
        "100%, nothing assumed": _free_floor,
        "Stranded or caught": _count("caught_lb"),
        "Stranded": lambda row: _count("no_way")(row) if row["stranded"] else NONE,
    },
    "With the orders": {
        "90% out": _time("field_p90"),
        "100% out": _time("field_min", "field_held"),
        "Vehicles caught": _count("fld_caught"),
        "Vehicles late": _count("field_late"),
        "100%, if fewer comply": _time("low_min", "low_held"),
    },
    "Without assumed exits": {
        "90% out, unmanaged": _time("known_p90"),
        "100% out, unmanaged": _time("known_min", "known_held"),
        "Caught, unmanaged": _count("knw_caught"),
        "A plan needs at least": _time("known_lb"),
        "With no way out": _count("known_lost"),
    },
    "People who need a ride": {
        "Riders": _count("riders"),
        "The last is safe": _time("bus_min"),
        "No timetable beats": _time("bus_lb"),
        "In unmanaged traffic": _time("bus_unman"),
        "Riders left": _count("bus_left"),
        "Riders caught": _count("bus_caught"),
        "Buses needed": _count("bus_need"),
        "Vans needed": _count("van_need"),
        "Ambulances needed": _count("amb_need"),
    },
    "Who leaves": {
        "Vehicles": lambda row: _count("vehicles")(row) + (" (estimate)" if row["estimated"] else ""),
        "Vehicles stranded": _count("stranded"),
        "People beyond the roads": _count("off_net"),
    },
}


def figures(results: Sequence[Result]) -> str:
    """A table with a column for each run. A row that no run has is left out."""

    def line(first: str, cells: Sequence[str], tag: str = "td") -> str:
        rest = "".join(f"<{tag} align='right'>{escape(cell)}</{tag}>" for cell in cells)
        return f"<tr><td>{first}</td>{rest}</tr>"

    lines = [line("", [result.title for result in results], "th")] if len(results) > 1 else []
    stored = [result.summary.row() for result in results]
    for heading, rows in _ROWS.items():
        table = {words: [cell(row) for row in stored] for words, cell in rows.items()}
        shown = [line(f"&nbsp;&nbsp;{words}", cells) for words, cells in table.items() if set(cells) != {NONE}]
        if shown:
            lines += [line(f"<b>{heading}</b>", []), *shown]
    return f"<table width='100%' cellspacing='1'>{''.join(lines)}</table>"


def notes(result: Result) -> str:
    """The engine's own answer, and its assumptions."""
    sections = {"In words": result.notes_of(ANSWER), "Assumed": result.notes_of(ASSUMPTION)}
    return "".join(
        f"<h4>{heading}</h4>{''.join(map(_paragraph, found))}" for heading, found in sections.items() if found
    )


def _paragraph(note: Note) -> str:
    colour = f" style='color:{_ALARM_COLOUR}'" if note.is_alarm else ""
    label = f"<b{colour}>{escape(note.label)}:</b> " if note.label else ""
    return f"<p>{label}{escape(note.text)}</p>"
