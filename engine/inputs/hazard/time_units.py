"""The unit of time that a name states. Only clear evidence counts, since a wrong unit can make everyone look safe."""

from __future__ import annotations

import re

MINUTES_IN = {"seconds": 1 / 60, "minutes": 1.0, "hours": 60.0, "days": 1440.0}
_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
    **dict.fromkeys(("d", "day", "days"), "days"),
}
# These have other meanings too: a letter, a minimum, a second run, the hour of the clock, the day of the month.
_DOUBTFUL = ("s", "h", "d", "min", "sec", "second", "minute", "hour", "hr", "day")
_TIME_WORDS = (
    "t",
    "time",
    "times",
    "lead",
    "arrival",
    "arrive",
    "arr",
    "toa",
    "eta",
    "elapsed",
    "travel",
    "onset",
    "in",
)
_WORD = r"[0-9]+(?:\.[0-9]+)?|[^\W\d_]+(?:['\u2019]s)?"


def words_of(name: str) -> list[str]:
    """The words and numbers of a name, in lower case. leadMin is two words, and Miller's is one."""
    return re.findall(_WORD, re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def names_a_time(name: str) -> bool:
    """Whether a name speaks of a time or an arrival."""
    return bool(set(words_of(name)) & (set(_TIME_WORDS) - {"t", "in"})) or stated_unit(name) is not None


def stated_unit(name: str) -> str | None:
    """The unit of the values, as in lead_h or hours_to_impact. One after a number, as in run_24h, is that number's."""
    words = words_of(name)
    units = set()
    for before, word in zip(["", *words], words, strict=False):
        if word in _UNITS and not before[:1].isdigit() and (word not in _DOUBTFUL or before in _TIME_WORDS):
            units.add(_UNITS[word])
    ends_in_minutes = len(words) > 1 and words[-1] == "min" and not words[-2][0].isdigit()
    if not units and ends_in_minutes:
        return "minutes"
    return units.pop() if len(units) == 1 else None


def time_in_name(name: str) -> tuple[float, str | None] | None:
    """The last time in a name and its unit, if it has one: 30 and minutes for depth_30min. None with no number."""
    words = words_of(name)
    numbers = [position for position, word in enumerate(words) if word[0].isdigit()]
    if not numbers:
        return None
    last = numbers[-1]
    unit = _UNITS.get("".join(words[last + 1 : last + 2])) or stated_unit(" ".join(words[:last]))
    follows_larger_unit = last >= 2 and last - 2 in numbers and words[last - 1] in _UNITS
    if not follows_larger_unit:
        return float(words[last]), unit
    # As in 1h30min, or 1h30.
    larger = _UNITS[words[last - 1]]
    unit = unit or {"hours": "minutes", "minutes": "seconds", "days": "hours"}.get(larger)
    if unit is None or MINUTES_IN[unit] >= MINUTES_IN[larger]:
        return float(words[last]), unit
    earlier = time_in_name(" ".join(words[:last]))
    earlier_min = earlier[0] * MINUTES_IN[str(earlier[1])] if earlier else 0.0
    return earlier_min + float(words[last]) * MINUTES_IN[unit], "minutes"
