"""The few figures that open a hand-out. QGIS imports this module: standard library only, Python 3.9."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from ...core.words import CAUGHT_FIELDS, duration, vehicles, why_stranded

CREDIT = "Roads from OpenStreetMap are © OpenStreetMap contributors, under the Open Database Licence."
_CASES = {
    "sim": "The plan, simulated",
    "field": "Orders at the roadside only",
    "unman": "With no management",
}
_ALARMS = ("CAUGHT", "LATE", "WORSE", "STRANDED", "ESTIMATE", " NOT ", "never reach safety")


class Tile(NamedTuple):
    """A figure, what it is, and what goes with it."""

    label: str
    value: str
    detail: str = ""
    alarm: bool = False


def is_alarming(sentence: str) -> bool:
    """Whether a sentence of the answer says that people are left in danger, or that a figure cannot be trusted."""
    return any(word in sentence for word in _ALARMS)


def time_tiles(summary: Mapping[str, Any]) -> Iterator[Tile]:
    """The clearance time of each case that was worked out."""
    if summary.get("clear_min") is None:
        return
    if summary["evacuated"]:
        yield Tile("The plan", duration(summary["clear_min"]), _detail(summary["p90_min"], summary.get("caught")))
    else:
        yield Tile("The plan", "Nobody gets out", alarm=True)
    for case, label in _CASES.items():
        minutes = summary.get(f"{case}_min")
        held = summary.get(f"{case}_held")
        if minutes is not None and summary["evacuated"]:
            yield Tile(label, duration(minutes), _detail(summary.get(f"{case}_p90"), summary.get(CAUGHT_FIELDS[case])))
        elif held:
            yield Tile(label, "Does not clear", f"{vehicles(held)} never safe", alarm=True)


def count_tiles(summary: Mapping[str, Any]) -> Iterator[Tile]:
    """Who must leave, and whom the times leave out."""
    if summary.get("vehicles") is not None:
        estimated = bool(summary.get("estimated"))
        yield Tile("Vehicles that must leave", f"{summary['vehicles']:,.0f}", "A rough estimate" * estimated, estimated)
    if summary.get("evacuated") and summary["bound_min"] is not None:
        yield Tile("No plan on these roads beats", duration(summary["bound_min"]), _detail(summary.get("p90_lb"), None))
    if (summary.get("caught") or 0) > 0.01:
        least = summary.get("caught_lb")
        detail = f"No plan has under {least:,.0f} stranded or caught" if least else "At home or on the way"
        yield Tile("Vehicles caught", f"{max(summary['caught'], 1):,.0f}", detail, alarm=True)
    elif "caught" not in summary and (summary.get("late") or 0) > 0.01:  # all that format 1 knows
        yield Tile("Vehicles late", f"{max(summary['late'], 1):,.0f}", "More may be caught on the way", alarm=True)
    for name, label in (
        ("stranded", f"Vehicles {why_stranded(summary)}"),
        ("off_net", "People beyond the road data"),
        ("staying", "Vehicles of those who stay"),
    ):
        if summary.get(name):
            yield Tile(label, f"{max(summary[name], 1):,.0f}", "Not in the times", alarm=True)


def _detail(p90_min: float | None, caught: float | None) -> str:
    parts = [f"90% in {duration(p90_min)}"] if p90_min is not None else []
    if caught is not None:
        parts.append(f"{vehicles(caught)} caught" if caught > 0.01 else "none caught")
    return "; ".join(parts)
