"""A result in the panel's words. Whatever comes from the file is escaped before it becomes HTML."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from html import escape

from qgis.core import QgsProject

from ...engine.core.words import counted, duration, vehicles, why_stranded
from ..units import project_unit
from .result import Result

NONE = "\N{EN DASH}"
_NOBODY = 0.01  # vehicles


def headline(result: Result) -> str:
    """The two times that a planner is asked for, and whom they cover."""
    if result.figure("clear_min") is None:
        return "This step gives no clearance time."
    if result.figure("evacuated") < _NOBODY:
        return "<h2>Nobody reaches safety</h2>"
    whole = all((result.figure(name) or 0) < _NOBODY for name in ("stranded", "staying", "off_net"))
    about = "about " if result.figure("estimated") else ""
    words = ("90% out in", "All out in") if whole else ("90% of those who get out", "The last who get out")
    times = (about + duration(result.figure(name)) for name in ("p90_min", "clear_min"))
    return (
        f"<table width='100%'><tr>{''.join(f'<td>{text}</td>' for text in words)}</tr>"
        f"<tr>{''.join(f'<td style=font-size:x-large><b>{text}</b></td>' for text in times)}</tr></table>"
    ) + f"<div>{_without(result)}</div>"


def _without(result: Result) -> str:
    """A plan may be slower than no management and still better, since it puts the most threatened first."""
    kept = "…if drivers keep to the plan."
    if (minutes := result.figure("unman_min")) is not None:
        # Format 1 knows only who is late.
        figure, word = ("unm_caught", "caught") if "unm_caught" in result.summary else ("unman_late", "late")
        count = result.figure(figure) or 0
        in_danger = f", with {vehicles(count)} {word}" * (count >= _NOBODY)
        return f"{kept}<br>Unmanaged: <b>{duration(minutes)}</b>{in_danger}."
    return kept + "<br>Unmanaged, <b>some never get out</b>." * bool(result.figure("unman_held"))


def alarms(result: Result) -> Iterator[str]:
    """What must be read with the times, as plain text."""
    if result.figure("worse"):
        yield from result.notes.get("answer", [])[:1]
    if (result.figure("stranded") or 0) >= _NOBODY:
        yield f"Stranded, {why_stranded(result.summary)}: {vehicles(result.figure('stranded'))}."
    if (result.figure("caught") or 0) >= _NOBODY:
        yield f"Caught by the hazard: {vehicles(result.figure('caught'))}."
        if (order_min := result.figure("order_min")) is not None and result.figure("caught_lb") is not None:
            yield f"To save them, give the order {duration(abs(order_min))} earlier."
    elif (result.figure("late") or 0) >= _NOBODY:
        yield f"Not safe before the hazard reaches their zone: {vehicles(result.figure('late'))}."
    if (result.figure("staying") or 0) >= _NOBODY:
        yield f"Staying behind and NOT in these times: {vehicles(result.figure('staying'))}."
    if people := result.figure("off_net"):
        yield f"Beyond the road data and NOT in these times: {counted(max(round(people), 1), 'person', 'people')}."
    if result.figure("queued"):
        yield "To save more people, this plan lets traffic queue on the road."
    planned, simulated = result.figure("clear_min"), result.figure("sim_min")
    if simulated is None and result.figure("sim_held"):
        yield f"In simulated traffic the plan fails. Never safe: {vehicles(result.figure('sim_held'))}."
    elif planned is not None and simulated is not None and simulated > 1.1 * (planned + 2) + 1:
        yield f"The plan does not hold in simulated traffic, where it takes {duration(simulated)}."


def cautions(result: Result) -> Iterator[str]:
    """What the times rest on, as plain text."""
    if result.figure("estimated"):
        yield "The population is an ESTIMATE from OpenStreetMap's buildings, so every figure is rough."
    yield from result.notes.get("warning", [])


def _time(name: str, held: str = "") -> Callable[[Result], str]:
    def cell(result: Result) -> str:
        if (minutes := result.figure(name)) is not None and (result.figure("evacuated") or 0) >= _NOBODY:
            return duration(minutes)
        return "never" if result.figure(held) else NONE

    return cell


def _count(name: str) -> Callable[[Result], str]:
    def cell(result: Result) -> str:
        count = result.figure(name)
        return NONE if count is None else f"{max(round(count), int(count >= _NOBODY)):,}"

    return cell


def _reversed(result: Result) -> str:
    unit, km = project_unit(QgsProject.instance()), result.figure("rev_km")
    return f"{km * 1000 / unit.metres:,.1f} {unit.name}" if km else NONE


_ROWS = {
    "With the plan": {
        "90% out": _time("p90_min"),
        "100% out": _time("clear_min"),
        "100%, simulated": _time("sim_min", "sim_held"),
        "Without contraflow": lambda result: _time("base_min")(result) if result.figure("rev_km") else NONE,
        "Road reversed": _reversed,
        "Vehicles caught": _count("caught"),
        "Caught, simulated": _count("sim_caught"),
        "Vehicles late": _count("late"),
    },
    "No plan can beat": {
        "90% out": _time("p90_lb"),
        "100% out": _time("bound_min"),
        "Stranded or caught": _count("caught_lb"),
        "Stranded": lambda result: _count("no_way")(result) if result.figure("stranded") else NONE,
    },
    "With officers and waves": {
        "90% out": _time("field_p90"),
        "100% out": _time("field_min", "field_held"),
        "Vehicles caught": _count("fld_caught"),
        "Vehicles late": _count("field_late"),
    },
    "Unmanaged": {
        "90% out": _time("unman_p90"),
        "100% out": _time("unman_min", "unman_held"),
        "Vehicles caught": _count("unm_caught"),
        "Vehicles late": _count("unman_late"),
    },
    "Who leaves": {
        "Vehicles": lambda result: _count("vehicles")(result) + " (estimate)" * bool(result.figure("estimated")),
        "Vehicles stranded": _count("stranded"),
        "People beyond the roads": _count("off_net"),
    },
}


def figures(results: Sequence[Result]) -> str:
    """A table with a column for each run. A row that no run has is left out."""

    def line(first: str, cells: Sequence[str], tag: str = "td") -> str:
        rest = "".join(f"<{tag} align='right'>{escape(cell)}</{tag}>" for cell in cells)
        return f"<tr><td>{first}</td>{rest}</tr>"

    lines = [line("", [result.title for result in results], "th")] * (len(results) > 1)
    for heading, rows in _ROWS.items():
        table = {words: [cell(result) for result in results] for words, cell in rows.items()}
        if shown := [line(f"&nbsp;&nbsp;{words}", cells) for words, cells in table.items() if set(cells) != {NONE}]:
            lines += [line(f"<b>{heading}</b>", []), *shown]
    return f"<table width='100%' cellspacing='1'>{''.join(lines)}</table>"


def notes(result: Result) -> str:
    """The engine's own sentences, and its assumptions."""
    return "".join(
        f"<h4>{heading}</h4>" + "".join(f"<p>{escape(text)}</p>" for text in result.notes[kind])
        for kind, heading in (("answer", "In words"), ("assumption", "Assumed"))
        if kind in result.notes
    )
