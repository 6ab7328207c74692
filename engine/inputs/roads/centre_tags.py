"""OpenStreetMap's tags where a layer holds them as columns, so that they follow the same rules as in a file."""

from __future__ import annotations

import re

import pandas as pd

from ...files.sheets import heading
from .defaults import read_defaults
from .osm.access import ACCESS_KEYS, DRIVEN_CLASSES, SIDES
from .osm.graphml import merged_tags

_OF_A_ROAD = ("highway", "oneway", "lanes", "maxspeed", "ref", "junction", "bridge", "tunnel", "lanes:both_ways")
_KEYS = (
    *_OF_A_ROAD,
    *sorted(ACCESS_KEYS),
    *(f"{key}:{side}" for key in ("lanes", "maxspeed", "turn:lanes") for side in SIDES),
    *("turn:lanes", "oneway:motorcar", "oneway:motor_vehicle", "oneway:vehicle"),
)
_SHAPEFILE_LETTERS = 10  # of a field's name
_OTHER_TAGS = re.compile(r'"((?:[^"\\]|\\.)*)"=>"((?:[^"\\]|\\.)*)"')  # as GDAL puts those that have no column
# How osmnx, Geofabrik and spreadsheets write yes and no.
_FLAGS = {**dict.fromkeys(("true", "t"), "yes"), **dict.fromkeys(("false", "f"), "no")}
_EMPTY = ("", "nan", "none", "null")


def is_osm_layer(frame: pd.DataFrame) -> bool:
    """Whether a layer has a field `highway`, with OpenStreetMap's classes in it."""
    fields = [name for name in frame if heading(name) == "highway"]
    return bool(fields) and bool(frame[fields[0]].isin(DRIVEN_CLASSES).any())


def tags_in_columns(frame: pd.DataFrame, keys: tuple[str, ...] = _KEYS) -> list[dict[str, str]]:
    """Each row's tags. A column may have _ for :, and may be cut short, as long as it then fits just one key."""
    columns = {}
    for name in frame:
        spelled = heading(name).replace(":", "_")
        is_cut = len(spelled) == _SHAPEFILE_LETTERS
        fitting = [key for key in _KEYS if key.replace(":", "_")[: _SHAPEFILE_LETTERS if is_cut else None] == spelled]
        # Cut short, `motor_vehi` fits that key and its two sides. The plain key is by far the most used.
        key = min(fitting, key=len, default="")
        if key in keys and sum(len(other) == len(key) for other in fitting) == 1:
            columns[key] = _text(frame[name], key).tolist()
    rows = [{key: values[row] for key, values in columns.items() if values[row]} for row in range(len(frame))]
    for name in frame:
        if heading(name) == "other_tags":
            for tags, text in zip(rows, frame[name].fillna("").astype(str), strict=True):
                tags.update({key: value for key, value in _OTHER_TAGS.findall(text) if key in keys} | tags)
    classes = list(read_defaults().index)
    return [merged_tags(tags, classes) if any(text[0] == "[" for text in tags.values()) else tags for tags in rows]


def _text(values: pd.Series, key: str) -> pd.Series:
    text = values.astype(object).map(str).str.strip().str.replace(r"^(-?[0-9]+)\.0$", r"\1", regex=True)
    text = text.mask(values.isna() | text.str.lower().isin(_EMPTY), "")
    if key == "ref":
        return text
    return text.str.lower().replace(_FLAGS if key in ("oneway", "bridge", "tunnel") else {})
