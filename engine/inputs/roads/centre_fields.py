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
from .centre_classes import NOT_DRIVEN, PRIVATE_WORDS, UNBUILT_WORDS, class_tags, words_of
from .centre_tags import is_osm_layer, tags_in_columns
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
    "status": r"((road|rd|st|street|build|life_?cycle)_?)?status|life_?cycle",
    "owner": r"owner(ship)?|jurisdiction|juris|maint(ained|enance)?(_?by)?|(is_?)?private",
    "name": r"(full|st|street|road|rd)?_?name",
}
# The values of a direction field that mean each value of the `oneway` tag, or that the road is closed.
_DIRECTIONS = {
    "yes": ("ft", "f", "yes", "y", "1", "true", "forward", "with", "one_way", "oneway", "ab"),
    "-1": ("tf", "t", "-1", "_1", "backward", "against", "reverse", "ba"),
    "no": ("", "b", "both", "no", "n", "0", "2", "false", "two_way", "twoway", "tw"),
    "closed": ("none", "closed", "nv"),
}
_SPEED_WITH_UNIT = r"(?i)^\s*([0-9.,]+)\s*(mph|km/?h|kph)\s*$"
_PLACEHOLDERS = ("unknown", "none", "n/a", "na", "null", "<null>", "nan")  # that agencies write for no figure
# The tags that count in any layer that has such a column, since they can only close a road or mark a bridge.
_TAGS_OF_ANY_LAYER = ("access", "vehicle", "motor_vehicle", "motorcar", "smoothness", "bridge", "tunnel", "junction")
_YES = ("1", "y", "yes", "t", "true")
# A line of unknown class is a main road if it has this speed limit, or this many lanes each way. Only main roads can be
# exits, so lower figures give more exits, and more false ones. The values are a judgement.
_MAIN_KMH = 55.0
_MAIN_LANES_EACH_WAY = 2
_MAX_USUAL_KMH = 135.0  # of half the lines, even in a layer of freeways. A judgement
_MAX_LISTED = 6  # values that a message quotes


class Fields:
    """Each line's tags, and the levels of its ends."""

    def __init__(self, frame: pd.DataFrame, source: Path, settings: CentreLineSettings, progress: Progress) -> None:
        self.frame = frame
        self.source = source
        self.settings = settings
        self.progress = progress
        self.field: dict[str, str | None] = {}  # the layer's field for each role, if it has one
        for role in _USUAL_NAMES:
            self.field[role] = getattr(settings, role, None) or usual_field(frame, role)
        self.has_osm_tags = is_osm_layer(frame) and heading(self.field["class_field"] or "") == "highway"
        # Geofabrik's layers have OpenStreetMap's geometry and km/h, under field names of their own.
        self.is_geofabrik = {"osm_id", "fclass", "maxspeed"} <= set(map(heading, frame))
        for flag, role, is_given in (
            ("--speed-unit", "speed_field", settings.speed_unit != "auto"),
            ("--lanes-each-way", "lanes_field", settings.lanes_each_way),
        ):
            if is_given and not self.field[role]:
                raise InputError(
                    f"{flag} needs a field, and {source} has no usual one. Give --{role.replace('_', '-')}."
                )
        used = [
            f"{name} ({role.removesuffix('_field').replace('_', ' ')})" for role, name in self.field.items() if name
        ]
        progress.assume(f"{source.name} is read as centre-lines, with the fields: {', '.join(used) or 'none'}.")

    @property
    def tells_overpasses(self) -> bool:
        """Whether lines share a vertex only where the roads meet, or else have levels that say so."""
        return bool(self.has_osm_tags or self.is_geofabrik or self.field["from_level_field"])

    def tags(self) -> list[dict[str, str]]:
        """Each line's OpenStreetMap tags. Its `lanes` counts both directions together."""
        rows = self._osm_tags() if self.has_osm_tags else self._agency_tags()
        status = self._text("status").map(words_of)
        owner = self._text("owner").str.lower()
        is_flag = "private" in heading(self.field["owner"] or "")
        is_private = owner.isin(_YES) if is_flag else owner.map(lambda text: bool(words_of(text) & PRIVATE_WORDS))
        for tags, name, words, private in zip(rows, self._text("name"), status, is_private, strict=True):
            if name:
                tags["name"] = name
            if private:
                tags.setdefault("access", "private")
            if words & UNBUILT_WORDS:
                tags |= NOT_DRIVEN
        return rows

    def _osm_tags(self) -> list[dict[str, str]]:
        """The tags as they stand, but for those that the planner has said how to read."""
        rows = tags_in_columns(self.frame)
        given: dict[str, list[str]] = {}
        if self.settings.direction_field or self._has_agency_directions():
            given["oneway"] = self._directions().tolist()
        if self.settings.lanes_field or self.settings.lanes_each_way:
            oneway = given.get("oneway") or [tags.get("oneway", "no") for tags in rows]
            given["lanes"] = _as_tags(self._lanes(np.array(oneway)))
        if self.settings.speed_field or self.settings.speed_unit != "auto":
            given["maxspeed"] = _as_tags(self._speeds_kmh())
        for key, values in given.items():
            for tags, value in zip(rows, values, strict=True):
                tags[key] = value
        return [tags | NOT_DRIVEN if tags.get("oneway") == "closed" else tags for tags in rows]

    def _has_agency_directions(self) -> bool:
        return bool(self._text("direction_field").str.lower().isin(("b", "ft", "tf")).any())

    def _agency_tags(self) -> list[dict[str, str]]:
        oneway = self._directions()
        lanes = self._lanes(oneway)
        speed_kmh = self._speeds_kmh()
        looks_main = (speed_kmh >= _MAIN_KMH) | (lanes >= _MAIN_LANES_EACH_WAY * np.where(oneway == "no", 2, 1))
        figures = zip(oneway.tolist(), _as_tags(lanes), _as_tags(speed_kmh), strict=True)
        in_columns = tags_in_columns(self.frame, _TAGS_OF_ANY_LAYER)
        rows = []
        for of_class, own, (direction, count, speed) in zip(
            self._classes(looks_main), in_columns, figures, strict=True
        ):
            for key in ("bridge", "tunnel"):
                own[key] = "yes" if own.get(key) in _YES else "no"
            tags = own | of_class | {"oneway": direction, "lanes": count, "maxspeed": speed}
            rows.append(tags | NOT_DRIVEN if direction == "closed" else tags)
        return rows

    def _lanes(self, oneway: np.ndarray) -> FloatArray:
        lanes = self._figures("lanes_field")
        return lanes * np.where(oneway == "no", 2, 1) if self.settings.lanes_each_way else lanes

    def levels(self) -> tuple[FloatArray, FloatArray]:
        """The level of each line's start and of its end. If one field gives the whole line's, the second is NaN."""
        start = self._levels("from_level_field")
        if self.field["to_level_field"]:
            return start, self._levels("to_level_field")
        return start, np.full(len(start), np.nan)

    def _levels(self, role: str) -> FloatArray:
        if self.has_osm_tags and not getattr(self.settings, role):  # there, a shared vertex is always a junction
            return np.zeros(len(self.frame))
        return np.nan_to_num(self._figures(role, least=-np.inf))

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
        return self._numbers(column(self.frame, field, self.source), least)

    def _numbers(self, values: pd.Series, least: float) -> FloatArray:
        if values.dtype.kind not in "biuf":
            values = values.mask(values.astype("string").str.strip().str.lower().isin(_PLACEHOLDERS))
        return numbers(values.to_frame(), str(values.name), self.source, blank=np.nan, least=least)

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
        """A value may state its own unit, as in "25 mph". The rest have that of the option or of the field's name."""
        field = self.field["speed_field"]
        if field is None:
            return np.full(len(self.frame), np.nan)
        values = column(self.frame, field, self.source)
        figure, own_unit = values.astype("string").str.extract(_SPEED_WITH_UNIT).T.to_numpy(object, na_value="")
        speeds = self._numbers(values.astype(object).mask(own_unit != "", figure) if any(own_unit) else values, -1)
        unit: str | None = self.settings.speed_unit
        if unit == "auto":
            unit = _speed_unit_in_name(field) or ("kmh" if self.is_geofabrik or self.has_osm_tags else None)
        if unit is None and ((speeds > 0) & (own_unit == "")).any():
            raise InputError(f"{self.source} does not say whether '{field}' is in mph or km/h. Give --speed-unit.")
        is_mph = np.array([(own.lower() or unit) == "mph" for own in own_unit])
        speeds_kmh = np.where(is_mph, speeds * KMH_PER_MPH, speeds)
        stated = speeds_kmh[speeds_kmh > 0]
        if len(stated) and np.median(stated) > _MAX_USUAL_KMH:
            raise InputError(
                f"{self.source}: '{field}' is typically {np.median(stated):,.0f} km/h. Check --speed-unit."
            )
        return speeds_kmh

    def _classes(self, looks_main: BoolArray) -> list[dict[str, str]]:
        """The tags of each line's class. Where the layer gives none that is known, `looks_main` decides."""
        text = self._text("class_field").map(heading)
        by_name = {name: class_tags(name) for name in set(text)}
        unknown = np.array([by_name[name] is None for name in text])
        if not unknown.any():
            return [by_name[name] or {} for name in text]
        if unknown.all() and not looks_main.any():
            # Nothing tells main roads from streets. All count as main, or there could be no exit.
            rule = "main roads"
            lesser_class = "tertiary"
        else:
            rule = f"main roads if they have two lanes each way or {_MAIN_KMH:g} km/h"
            lesser_class = "residential"
        names = _listed(set(text[unknown]) - {""}) or "none given"
        self.progress.warn(
            f"{unknown.sum():,} lines have no known class ({names}), and are DRIVEN. They count as {rule}. Delete "
            "any that are no roads, and check the exits."
        )
        guessed_class = np.where(looks_main, "secondary", lesser_class).tolist()
        return [by_name[name] or {"highway": guess} for name, guess in zip(text, guessed_class, strict=True)]

    def _refuse(self, role: str, values: Collection[str], fault: str) -> None:
        if values:
            raise InputError(
                f"{self.source}: the values {_listed(values)} of '{self.field[role]}' {fault}. Use "
                "FT (as drawn), TF (against) and B (both)."
            )


def usual_field(frame: pd.DataFrame, role: str) -> str | None:
    """The field that has a usual name for a role. One with words in it, such as a merge's `layer`, gives no level."""
    found = [name for name in frame if re.fullmatch(_USUAL_NAMES[role], heading(name))]
    if role.endswith("level_field"):
        found = [name for name in found if not frame[name].astype("string").str.contains("[^-+.,;0-9 ]").any()]
    return min(found, key=lambda name: heading(name) != "highway", default=None)


def _as_tags(figures: FloatArray) -> list[str]:
    return [f"{figure:g}" if figure > 0 else "" for figure in figures]


def _speed_unit_in_name(field: str) -> str | None:
    if "mph" in field.lower():
        return "mph"
    if re.search("k[mp]h", field.lower()):
        return "kmh"
    return None


def _listed(values: Collection[str]) -> str:
    return ", ".join(sorted(values)[:_MAX_LISTED])
