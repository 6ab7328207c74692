"""Figures as a planner says them."""

from __future__ import annotations

import re
from collections.abc import Iterable

COMPASS_POINTS = ("north", "northeast", "east", "southeast", "south", "southwest", "west", "northwest")


def duration(minutes: float) -> str:
    """'45 min' or '2 h 05 min'."""
    if minutes < 9.95:
        return f"{round(minutes, 1):g} min"
    hours, rest = divmod(round(minutes), 60)
    return f"{hours} h {rest:02d} min" if hours else f"{rest} min"


def clock(minutes: float) -> str:
    """Hours and minutes, as in '1:20'."""
    hours, rest = divmod(round(minutes), 60)
    return f"{hours}:{rest:02d}"


def time_of_day(order_time: str | None, minutes: float) -> str:
    """'15:50' for 80 minutes after an order at '14:30'; with no such time, '1:20 after the order'."""
    if order_time is None:
        return f"{clock(minutes)} after the order" if minutes else "the order"
    hours, rest = re.findall(r"([0-9]+):([0-9]+)", order_time)[0]
    days, minute = divmod(round(60 * int(hours) + int(rest) + minutes), 1440)
    time = clock(minute).zfill(5)
    return f"{time} on day {days + 1}" if days else time


def compass(degrees: float) -> str:
    """The nearest of eight directions to a bearing."""
    return COMPASS_POINTS[round(degrees / 45) % 8]


def listed(names: Iterable[str], limit: int = 4) -> str:
    """'A, B and C', without repeats, ending in 'others' after `limit` names."""
    shown = list(dict.fromkeys(name or "an unnamed road" for name in names))
    if len(shown) > limit + 1:
        shown[limit:] = [f"{len(shown) - limit} others"]
    if len(shown) < 2:
        return "".join(shown)
    return f"{', '.join(shown[:-1])} and {shown[-1]}"


def counted(count: int, one: str, many: str) -> str:
    """'1 exit' or '1,200 exits'."""
    return f"{count:,} {one if count == 1 else many}"


def vehicles(count: float) -> str:
    """A number of vehicles that is not zero, so never rounded down to it."""
    return counted(max(round(count), 1), "vehicle", "vehicles")


def people(count: float) -> str:
    """A number of people that is not zero, so never rounded down to it."""
    return counted(max(round(count), 1), "person", "people")


def agreeing(count: float, one: str, many: str) -> str:
    """The form of a word, such as 'is' or 'are', that goes with `vehicles(count)` or `people(count)`."""
    return one if round(count) <= 1 else many
