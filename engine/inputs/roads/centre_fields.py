"""Puts the fields of an agency's centre-line layer into OpenStreetMap's terms, so that the same rules apply."""

from __future__ import annotations

import re
from collections.abc import Collection
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import column, numbers
from ...files.sheets import heading
from .osm.access import DRIVEN_CLASSES
from .settings import CentreLineSettings
from .units import KMH_PER_MPH

# For each role that a field can play, the names by which it is recognised when the settings name no field.
_USUAL_NAMES = {
    "direction_field": r"one_?way(_?dir)?|dir_?travel|direction|travel_?dir|traf_?dir",
    "lanes_field": r"(num_?|n_?|no_?|thru_?)?lanes|lane_?count",
    "speed_field": r"(max_?|post(ed)?_?)?(speed|spd)(_?lim(it)?)?(_?(mph|kmh|kph))?",
    "class_field": r"highway|f_?class|func(tional)?_?class|road_?class|class|mtfcc",
    "from_level_field": r"f(rom)?_?(z_?lev(el)?|elev|level)|layer|z_?lev(el)?|level",
    "to_level_field": r"to?_?(z_?lev(el)?|elev|level)",
    "name": r"(full|st|street|road|rd)?_?name",
}
# The values of a direction field that mean each value of the `oneway` tag, or that the road is closed.
_DIRECTIONS = {
    "yes": ("ft", "f", "yes", "y", "1", "true", "forward", "with", "one_way", "oneway", "ab"),
    "-1": ("tf", "t", "-1", "_1", "backward", "against", "reverse", "ba"),
    "no": ("", "b", "both", "no", "n", "0", "2", "false", "two_way", "twoway", "tw"),
    "closed": ("none", "closed", "nv"),
}
# In order: the first that matches counts. Numbers are the US functional classes, and S1100 and so on the Census's.
_CLASSES = {
    "motorway_link": r".*ramp.*|s1630",
    "motorway": r".*(interstate|freeway|expressway|motorway).*|[12]|s1100",
    "secondary": r"minor_arterial|4",
    "primary": r".*(arterial|highway).*|3|s1200",
    "tertiary": r".*collector.*|[56]",
    "path": r".*(trail|path|foot|walk|cycle|bike|steps|track|ferry|rail|proposed|planned).*|s1(500|7[12]0|8[23]0)",
    "residential": r".*(local|residential|street|private|alley).*|7|s1(400|640|7[34]0)",
}
# A line of unknown class is a main road if it has this speed limit, or this many lanes each way. Only main roads can be
# exits, so lower figures give more exits, and more false ones. The values are a judgement.
_MAIN_KMH = 55.0
_MAIN_LANES_EACH_WAY = 2
_MAX_LISTED = 6  # values that a message quotes


class Fields:
    """Each line's tags, and the levels of its ends."""

    def __init__(self, frame: pd.DataFrame, source: Path, settings: CentreLineSettings, progress: Progress) -> None:
        self.frame = frame
        self.source = source
        self.settings = settings
        self.progress = progress
        self.field: dict[str, str | None] = {}  # the layer's field for each role, if it has one
        for role, pattern in _USUAL_NAMES.items():
            recognised = next((name for name in frame if re.fullmatch(pattern, heading(name))), None)
            self.field[role] = getattr(settings, role, None) or recognised
        used = [
            f"{name} ({role.removesuffix('_field').replace('_', ' ')})" for role, name in self.field.items() if name
        ]
        progress.assume(f"{source.name} is read as centre-lines, with the fields: {', '.join(used) or 'none'}.")

    def tags(self) -> list[dict[str, str]]:
        """Each line's OpenStreetMap tags. Its `lanes` counts both directions together."""
        oneway = self._directions()
        lanes = self._figures("lanes_field")
        speed_kmh = self._speeds_kmh()
        direction_count = np.where(oneway == "no", 2, 1)
        if self.settings.lanes_each_way:
            lanes = lanes * direction_count
        looks_main = (speed_kmh >= _MAIN_KMH) | (lanes >= _MAIN_LANES_EACH_WAY * direction_count)
        highway = self._classes(looks_main)
        table = {
            "highway": np.where(oneway == "closed", "path", highway),  # a class that cars cannot use
            "oneway": oneway,
            "lanes": [f"{count:g}" if count > 0 else "" for count in lanes],
            "maxspeed": [f"{speed:.3f}" if speed > 0 else "" for speed in speed_kmh],
            "name": self._text("name"),
        }
        return [
            {key: str(value) for key, value in zip(table, row, strict=True) if value}
            for row in zip(*table.values(), strict=True)
        ]

    def levels(self) -> tuple[FloatArray, FloatArray]:
        """The level of each line's start and of its end. If one field gives the whole line's, the second is NaN."""
        start = np.nan_to_num(self._figures("from_level_field", least=-np.inf))
        if self.field["to_level_field"]:
            return start, np.nan_to_num(self._figures("to_level_field", least=-np.inf))
        return start, np.full(len(start), np.nan)

    def _text(self, role: str) -> pd.Series:
        """A field as text, with 3.0 written as 3; all empty if the layer has no such field."""
        field = self.field[role]
        if field is None:
            return pd.Series("", self.frame.index)
        text = column(self.frame, field, self.source).astype("string").fillna("").str.strip()
        return text.str.replace(r"^(-?[0-9]+)\.0$", r"\1", regex=True).astype(object)

    def _figures(self, role: str, *, least: float = -1) -> FloatArray:
        """A field as numbers, NaN where there is none. Agencies often write 0 or -1 for unknown, so both pass."""
        field = self.field[role]
        if field is None:
            return np.full(len(self.frame), np.nan)
        return numbers(self.frame, field, self.source, blank=np.nan, least=least)

    def _directions(self) -> np.ndarray:
        """Each line's key in _DIRECTIONS."""
        if self.field["direction_field"] is None:
            self.progress.warn(
                f"{self.source.name} has no direction field (--direction-field), so every road is two-way."
            )
        text = self._text("direction_field").map(heading)
        meanings = {word: oneway for oneway, words in _DIRECTIONS.items() for word in words}
        present = set(text)
        if {"ft", "tf"} & present:
            meanings["n"] = "closed"  # beside FT and TF, N is 'neither way'
        if {"t", "f"} & present and not {"b", "both"} & present:
            self._refuse("direction_field", {"t", "f"} & present, "could mean true and false, or to and from")
        self._refuse("direction_field", present - set(meanings), "are not known directions")
        return np.asarray(text.map(meanings))

    def _speeds_kmh(self) -> FloatArray:
        speeds = self._figures("speed_field")
        field = self.field["speed_field"]
        unit: str | None = self.settings.speed_unit
        if unit == "auto":
            unit = _speed_unit_in_name(field or "")
        if field and unit is None:
            raise InputError(f"{self.source} does not say whether '{field}' is in mph or km/h. Give --speed-unit.")
        return speeds * KMH_PER_MPH if unit == "mph" else speeds

    def _classes(self, looks_main: BoolArray) -> np.ndarray:
        """Each line's OpenStreetMap class. Where the layer gives none that is known, `looks_main` decides."""
        text = self._text("class_field").map(heading)
        class_by_name = {name: name if name in DRIVEN_CLASSES else _class_of(name) for name in set(text)}
        highway = np.asarray(text.map(class_by_name))
        unknown = highway == ""
        if not unknown.any():
            return highway
        if unknown.all() and not looks_main.any():
            # Nothing tells main roads from streets. All count as main, or there could be no exit.
            rule = "main roads"
            lesser_class = "tertiary"
        else:
            rule = f"main roads if they have two lanes each way or {_MAIN_KMH:g} km/h"
            lesser_class = "residential"
        names = _listed(set(text[unknown]) - {""}) or "none given"
        self.progress.warn(
            f"{unknown.sum():,} lines have no known class ({names}), and count as {rule}. Check the exits."
        )
        guessed_class = np.where(looks_main, "secondary", lesser_class)
        return np.where(unknown, guessed_class, highway)

    def _refuse(self, role: str, values: Collection[str], fault: str) -> None:
        if values:
            raise InputError(
                f"{self.source}: the values {_listed(values)} of '{self.field[role]}' {fault}. Use "
                "FT (as drawn), TF (against) and B (both)."
            )


def _class_of(name: str) -> str:
    """The OpenStreetMap class for an agency's; empty if it is not known."""
    return next((highway for highway, pattern in _CLASSES.items() if re.fullmatch(pattern, name)), "")


def _speed_unit_in_name(field: str) -> str | None:
    if "mph" in field.lower():
        return "mph"
    if re.search("k[mp]h", field.lower()):
        return "kmh"
    return None


def _listed(values: Collection[str]) -> str:
    return ", ".join(sorted(values)[:_MAX_LISTED])
