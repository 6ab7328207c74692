"""The parts of a table in the report."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import geopandas as gpd
import pandas as pd

from ...core.summary import NOBODY
from .units import Units

NONE = "\N{EN DASH}"


class Column(NamedTuple):
    """A heading and its cells. Figures are set to the right."""

    heading: str
    cells: list[str]
    figures: bool = True


Table = list[Column]


def table_of(*columns: Column) -> Table:
    """The columns that have anything in them."""
    return [column for column in columns if set(column.cells) - {NONE, ""}]


def texts(heading: str, values: Iterable[Any], units: Units | None = None) -> Column:
    cells = ["" if pd.isna(value) else str(value) for value in values]
    return Column(heading, list(map(units.reworded, cells)) if units else cells, figures=False)


def positions(points: gpd.GeoDataFrame) -> Column:
    places = points.representative_point().to_crs(4326) if points.crs else ()
    return Column("Latitude, longitude", [f"{place.y:.5f}, {place.x:.5f}" if place else NONE for place in places])


def figures(heading: str, values: Iterable[Any], words: Callable[[float], str]) -> Column:
    return Column(heading, [NONE if pd.isna(value) or abs(value) == float("inf") else words(value) for value in values])


def whole(value: float) -> str:
    """A count that is not zero is never rounded down to it."""
    return f"{max(value, 1) if value > NOBODY else 0:,.0f}"
