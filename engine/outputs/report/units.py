"""Distances in the reader's units. QGIS imports this module: standard library only, Python 3.9."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

from ...core.notes import Note

_KM_PER_MILE = 1.609344
_M_PER_FOOT = 0.3048
# The engine's own phrases only: a road may well be named "Km 5" or "10 km Road".
_KILOMETRES = re.compile(r"(?<=^[Rr]eversing )([\d,.]+) km(?= of road)")
_ASSUMED = re.compile(r"(?<=\bto outlets )([\d.]+) km(?= from the hazard)|(?<=\bfrom the )([\d,]+) km(?= of street)")
_BANDS = re.compile(r"(?:([\d.]+) to )?([\d.]+) km(?= from safety)")
_METRES = re.compile(r"(?<=\ba point )([\d,]+) m(?= from)")


@dataclass(frozen=True)
class Units:
    """Miles or kilometres."""

    miles: bool

    @property
    def length(self) -> str:
        return "miles" if self.miles else "km"

    @property
    def speed(self) -> str:
        return "mph" if self.miles else "km/h"

    @property
    def per_km(self) -> float:
        """What a figure in kilometres is multiplied by."""
        return 1 / _KM_PER_MILE if self.miles else 1.0

    def distance(self, km: float) -> str:
        """'2.9 miles' or '0.04 km'."""
        value = km * self.per_km
        return f"{value:,.{1 if value >= 1 else 2}f} {self.length}"

    def reworded(self, text: str, reversed_km: float = 0.0) -> str:
        """One of the engine's sentences in these units. The length reversed is given, so that it is rounded once."""
        if not self.miles:
            return text
        text = _KILOMETRES.sub(lambda found: self.distance(reversed_km or _number(found)), text)
        text = _ASSUMED.sub(lambda found: self.distance(_number(found)), text)
        text = _BANDS.sub(self._band, text)
        return _METRES.sub(lambda found: f"{round(_number(found) / _M_PER_FOOT, -1):,.0f} ft", text)

    def _band(self, found: re.Match[str]) -> str:
        edges_km = [float(km) for km in found.groups() if km]
        edges = [round(km * self.per_km, 1 if km > 1 else 2) for km in edges_km]
        return " to ".join(f"{edge:g}" for edge in edges) + " miles"

    def note(self, note: Note, reversed_km: float = 0.0) -> Note:
        """A note in these units."""
        return replace(note, text=self.reworded(note.text, reversed_km))


def _number(found: re.Match[str]) -> float:
    return float(found[found.lastindex or 1].replace(",", ""))
