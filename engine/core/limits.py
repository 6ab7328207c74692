"""The sizes past which Clearway refuses at once. Each is far above real use."""

from __future__ import annotations

from .errors import InputError

LIMITS = {
    "square km in a download": 25_000,
    "road links": 3_000_000,
    "MB in a file": 2_000,
    "MB in an archive, unpacked": 2_000,
    "vertices in a layer": 10_000_000,
    "cells in a grid": 50_000_000,
    "vehicles in a fleet": 5_000,
    "riders": 1_000_000,
    "pick-up points": 6_000,
    "days to evacuate": 30,
}
LONGEST_LEAD_MIN = 30 * 24 * 60  # a judgement: no forecast reaches further
SEARCH_LIMIT_S = 60.0  # for a search that has no end of its own, unless the planner gives another


def within(amount: float, unit: str, what: object, remedy: str) -> None:
    """Refuse an amount that is over its limit."""
    if not amount <= LIMITS[unit]:
        raise InputError(f"{what} comes to {amount:,.0f} {unit}, and the limit is {LIMITS[unit]:,}. {remedy}")
