"""Writes map layers as shapefiles, and loses nothing to the format's limits without saying so."""

from __future__ import annotations

import shutil
from collections.abc import Callable, Iterator, Mapping
from itertools import count, islice
from pathlib import Path

import pandas as pd
import pyogrio

from ...core.plan_file import LAYERS
from ...core.resources import RESOURCES
from .shapes import shape_options
from .spreadsheets import write_table

STYLES = RESOURCES / "styles"
_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg", ".qml", ".qix")
_LISTS = ("setup", "posts", "meters", "greens", "zone_routes", "pickups", "bus_stops")  # taken into the field
_TEXT_BYTES = 254
_NAME_BYTES = 10


def files_of(name: str) -> list[str]:
    """The files that a layer may have."""
    suffixes = (*_PARTS, ".csv") if name in _LISTS else _PARTS
    return [name + suffix for suffix in suffixes]


def write_shapefiles(layers: Mapping[str, pd.DataFrame], folder: Path, warn: Callable[[str], None]) -> None:
    """Each map layer under its name, with its style."""
    if "bus_stops" in layers:  # a table, which drivers need beside the map
        write_table(layers["bus_stops"], folder / "bus_stops.csv")
    for name in LAYERS:
        if name not in layers:
            continue
        layer = layers[name]
        path = folder / f"{name}.shp"
        pyogrio.write_dataframe(_fitted(layer, name, warn), path, encoding="UTF-8", **shape_options(name, layer))
        if name in _LISTS:
            write_table(layer, path.with_suffix(".csv"))
        style = STYLES / f"{name}.qml"
        if style.exists():
            shutil.copyfile(style, path.with_suffix(".qml"))


def _fitted(layer: pd.DataFrame, name: str, warn: Callable[[str], None]) -> pd.DataFrame:
    """The layer, with any text that is too long for one field carried on in more."""
    for field in layer.columns.drop("geometry"):
        if len(field.encode()) > _NAME_BYTES:
            warn(f"A shapefile's field names have at most 10 letters, so '{field}' is shortened in {name}.shp.")
        if pd.api.types.is_numeric_dtype(layer[field]):
            continue
        long = {text: list(_parts(text)) for text in layer[field].unique() if _too_long(text)}
        if not long:
            continue
        part_count = max(map(len, long.values()))
        numbered = (f"{field[:7]}_{number}" for number in count(2))
        free = (more for more in numbered if more not in layer)
        fields = [field, *islice(free, part_count - 1)]
        parts = pd.DataFrame([long.get(text, [text]) for text in layer[field]], layer.index, fields)
        layer = layer.assign(**parts)
        warn(
            f"A shapefile's field holds at most {_TEXT_BYTES} bytes, so in {name}.shp the text of '{field}' "
            f"carries on in {', '.join(fields[1:])}."
        )
    return layer


def _too_long(text: object) -> bool:
    return isinstance(text, str) and len(text.encode()) > _TEXT_BYTES


def _parts(text: str) -> Iterator[str]:
    """Parts that join up to the text. No cut is beside a space, since readers trim spaces from a field."""
    while _too_long(text):
        fitting = len(text.encode()[:_TEXT_BYTES].decode(errors="ignore"))  # letters
        cut = next((at for at in range(fitting, 0, -1) if " " not in text[at - 1 : at + 1]), fitting)
        yield text[:cut]
        text = text[cut:]
    yield text
