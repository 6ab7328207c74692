"""Writes layers as CSV tables that are safe to open in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

import geopandas as gpd
import pandas as pd

_FORMULA = re.compile(r"[\t\r\n]|\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_LINK_IDS = re.compile(r"-\d+(,-?\d+)*")  # a path that starts on reversed lanes


def write_tables(layers: Mapping[str, pd.DataFrame], folder: Path) -> None:
    """A table for each layer, under its name."""
    for name, layer in layers.items():
        write_table(layer, folder / f"{name}.csv")


def write_table(layer: pd.DataFrame, path: Path) -> None:
    """The fields, and a point on each feature for a satnav. No text can be taken for a formula."""
    table = pd.DataFrame(layer.drop(columns="geometry", errors="ignore"))
    if isinstance(layer, gpd.GeoDataFrame) and layer.crs:
        places = layer.representative_point().to_crs(4326)
        table = table.assign(latitude=places.y.round(6), longitude=places.x.round(6))
    texts = {name: table[name].map(inert) for name in table if not pd.api.types.is_numeric_dtype(table[name])}
    table.assign(**texts).rename(columns=inert).to_csv(path, index=False, encoding="utf-8-sig", lineterminator="\r\n")


def inert(value: object) -> object:
    """Text that a spreadsheet would run as a formula gets a leading quote."""
    risky = isinstance(value, str) and _FORMULA.match(value) and not _LINK_IDS.fullmatch(value)
    return f"'{value}" if risky else value
