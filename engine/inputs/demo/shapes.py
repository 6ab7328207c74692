"""What the town is drawn with. Coordinates are metres east and north of its harbour."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.interpolate import CubicSpline

_VERTEX_SPACING_M = 60


@dataclass(frozen=True)
class Road:
    """A line with OpenStreetMap tags."""

    line: shapely.LineString
    tags: dict[str, str]

    @property
    def is_freeway(self) -> bool:
        """Whether other roads cross it without a junction."""
        return self.tags["highway"].startswith("motorway")

    @property
    def is_street(self) -> bool:
        """Whether people live on it."""
        return self.tags["highway"] == "residential"


def curve(*points: tuple[float, float]) -> shapely.LineString:
    """A smooth line through the points, with a vertex about every 60 m. It is a ring if it ends where it starts."""
    along_m = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    spline = CubicSpline(along_m, points, bc_type="periodic" if points[0] == points[-1] else "natural")
    vertex_count = int(along_m[-1] / _VERTEX_SPACING_M) + 2
    return shapely.LineString(spline(np.linspace(0, along_m[-1], vertex_count)))
