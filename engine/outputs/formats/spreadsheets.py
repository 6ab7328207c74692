"""Writes layers as CSV tables that are safe to open in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

# How a formula may start, the full-width forms of =, +, - and @ included.
_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
# A path that starts on reversed lanes begins with a minus sign, but is only a list of numbers.
_LINK_IDS = re.compile(r"-\d+(,-?\d+)*")
_WGS84 = 4326
_DEGREE_DIGITS = 6  # about 0.1 m


def write_tables(layers: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A table for each layer, under its name."""
    for name, layer in layers.items():
        write_table(layer, folder / f"{name}.csv")


def write_table(layer: pd.DataFrame, path: Path) -> None:
    """The fields, and a point on each feature for a satnav. No text can be taken for a formula."""
    table = pd.DataFrame(layer.drop(columns="geometry", errors="ignore"))
    if isinstance(layer, gpd.GeoDataFrame) and layer.crs:
        places = layer.representative_point().to_crs(_WGS84)
        table = table.assign(latitude=places.y.round(_DEGREE_DIGITS), longitude=places.x.round(_DEGREE_DIGITS))
    texts = {name: table[name].map(inert) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    table = table.assign(**texts).rename(columns=inert)
    table.to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def inert(value: object) -> object:
    """The value, with a leading quote if it is text that a spreadsheet would run as a formula."""
    if isinstance(value, str) and _FORMULA.match(value) and not _LINK_IDS.fullmatch(value):
        return f"'{value}"
    return value
