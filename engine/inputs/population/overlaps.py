"""Finds the people whom a layer may count twice."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, FloatArray, ObjectArray
from ...core.progress import Progress

# Neighbours overlap a little where they were drawn apart, and two rows may be alike by chance. The planner hears of it
# past these shares of the people. Judgements.
_OVERLAP_SHARE = 0.02
_REPEATED_SHARE = 0.3


def repeated_polygons(shapes: ObjectArray, people: FloatArray) -> BoolArray:
    """The polygons that have the shape and the count of an earlier one."""
    is_polygon = shapely.get_dimensions(shapes) == 2
    traits = pd.DataFrame(np.c_[shapely.bounds(shapes), shapely.area(shapes)].round(), dtype=float).assign(
        people=people
    )
    return np.asarray(is_polygon & traits.duplicated().to_numpy())


def warn_of_overlaps(shapes: ObjectArray, people: FloatArray, name: str, progress: Progress) -> None:
    """Warn if polygons with people lie over one another, as tracts do over their blocks."""
    lived_in = (shapely.get_dimensions(shapes) == 2) & (people > 0)
    shapes = shapes[lived_in]
    people = people[lived_in]
    index = shapely.STRtree(shapes)
    one, other = np.hstack([index.query(shapes, predicate=kind) for kind in ("overlaps", "contains")])
    pairs = np.unique(np.sort(np.c_[one, other][one != other]), axis=0)
    shared_m2 = shapely.area(shapely.intersection(shapes[pairs[:, 0]], shapes[pairs[:, 1]]))
    density = people / np.maximum(shapely.area(shapes), 1e-9)
    twice = float(shared_m2 @ density[pairs].min(axis=1, initial=np.inf)) if len(pairs) else 0.0
    if twice > _OVERLAP_SHARE * people.sum():
        progress.warn(
            f"Polygons of {name} overlap, so about {twice:,.0f} people near the hazard may be counted twice. All "
            "are counted. If it holds two levels or years of a census, keep one."
        )


def warn_of_repeated_points(rows: gpd.GeoDataFrame, people: FloatArray, name: str, progress: Progress) -> None:
    """Warn if many points with counts repeat an earlier one, as when a table has been added to itself."""
    shapes = rows.geometry.to_numpy()
    is_count = (shapely.get_dimensions(shapes) == 0) & (people > 1)
    is_repeat = is_count & pd.DataFrame(np.c_[shapely.bounds(shapes), people]).duplicated().to_numpy()
    if people[is_repeat].sum() > _REPEATED_SHARE * people.sum():
        progress.warn(
            f"{is_repeat.sum():,} rows of {name} repeat the place and the count of an earlier row, so "
            f"{people[is_repeat].sum():,.0f} people may be counted twice. All are counted."
        )
