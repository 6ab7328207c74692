"""Figures as a planner says them."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import Any

COMPASS_POINTS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")
# The summary's field for the caught in each simulated case. Names are short enough for a shapefile.
CAUGHT_FIELDS = {"sim": "sim_caught", "unman": "unm_caught", "field": "fld_caught"}


def duration(minutes: float) -> str:
    """'45 min' or '2 h 05 min'."""
    if minutes < 9.95:
        return f"{round(minutes, 1):g} min"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02d} min" if hours else f"{rest} min"


def clock(minutes: float) -> str:
    """Hours and minutes, as in '1:20'."""
    return "{}:{:02d}".format(*divmod(round(minutes), 60))


def time_of_day(order_time: str | None, minutes: float) -> str:
    """'15:50' for 80 minutes after an order at '14:30'; with no such time, '1:20 after the order'."""
    if order_time is None:
        return f"{clock(minutes)} after the order" if minutes else "the order"
    hours, rest = re.findall(r"([0-9]+):([0-9]+)", order_time)[0]
    days, minute = divmod(round(60 * int(hours) + int(rest) + minutes), 1440)
    return clock(minute).zfill(5) + f" on day {days + 1}" * bool(days)


def compass(degrees: float) -> str:
    """The nearest of eight directions to a bearing."""
    return COMPASS_POINTS[round(degrees / 45) % 8]


def listed(names: Iterable[str], most: int = 4) -> str:
    """'A, B and C', without repeats, ending in 'others' after `most` names."""
    shown = list(dict.fromkeys(name or "an unnamed road" for name in names))
    if len(shown) > most + 1:
        shown[most:] = [f"{len(shown) - most} others"]
    return " and ".join(filter(None, (", ".join(shown[:-1]), *shown[-1:])))


def counted(count: int, one: str, many: str) -> str:
    """'1 exit' or '1,200 exits'."""
    return f"{count:,} {one if count == 1 else many}"


def vehicles(count: float) -> str:
    """A number of vehicles that is not zero, so never rounded down to it."""
    return counted(max(round(count), 1), "vehicle", "vehicles")


def has_no_way_out(summary: Mapping[str, Any]) -> bool:
    """Whether that is proven of all the stranded: by the bound, or before any plan by the lack of a road."""
    if summary.get("clear_min") is None:
        return True
    return summary.get("no_way") is not None and bool(summary["stranded"] <= summary["no_way"] + 0.5)


def why_stranded(summary: Mapping[str, Any]) -> str:
    return "with no way out" if has_no_way_out(summary) else "not saved by this plan"
