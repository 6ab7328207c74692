"""Reads and checks the fields of a `links` layer."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.arrays import FloatArray
from ...core.errors import InputError
from .signs import SIGNS
from .table import COLUMNS

_NEEDED = ("from_node", "to_node", "lanes")
_TEXTS = ("name", "highway", "no_turn")
_IDS = ("link_id", "from_node", "to_node", "osm_id")
_COPIES = ("was_lanes", "was_vph", "was_kmh", "was_s", "was_m", "was_priv", "was_drawn")


def read_fields(frame: gpd.GeoDataFrame, source: str) -> pd.DataFrame:
    """Every column of the table and its `was_` copies, with missing values where the layer has none."""
    missing = [name for name in _NEEDED if name not in frame]
    if missing:
        raise InputError(
            f"{source} has no field {', '.join(missing)}, so it does not say how its lines join or what they carry. "
            "Use the roads layer that Clearway wrote, or give an OpenStreetMap file."
        )
    given = pd.DataFrame(frame).reindex(columns=[*COLUMNS, *_COPIES, "open_road", "delay_s", "dead_end"])
    fields = pd.DataFrame({name: given[name].astype(object).fillna("").map(str) for name in _TEXTS})
    fields["no_turn"] = fields["no_turn"].str.replace(" ", "")
    remedy = "Give the ids of the links that may not come next, with commas."
    well_formed = fields["no_turn"].str.fullmatch(r"([0-9]+([,>][0-9]+)*)?")
    refuse(~well_formed, fields.assign(link_id=given["link_id"]), "no_turn", source, remedy)
    for name in given.columns.drop(list(_TEXTS)):
        fields[name] = _numeric_field(given, name, source)
    if "sign" in frame and "open_road" in frame:
        fields["sign"] = frame["sign"].astype(object).fillna("").map(str).str.strip().str.lower()
        remedy = "To change a control, edit the junctions layer instead."
        refuse(~fields["sign"].isin(SIGNS), fields, "sign", source, remedy)
    return fields.assign(link_id=fields["link_id"].fillna(0), osm_id=fields["osm_id"].fillna(0))


def _numeric_field(given: pd.DataFrame, name: str, source: str) -> pd.Series[int] | FloatArray:
    """A field's numbers, checked. Ids may be negative, and stay integers, because a float would round a long one."""
    values = pd.to_numeric(given[name], errors="coerce")
    number = values.to_numpy(dtype=float, na_value=np.nan)
    filled = given[name].notna() & (given[name] != "")
    wrong = filled & ~np.isfinite(number)
    remedy = "Give a number of 0 or more."
    if name not in _IDS:
        wrong |= number < 0
    if COLUMNS.get(name) == "int64":
        wrong |= np.nan_to_num(number, posinf=0, neginf=0) % 1 > 0
        remedy = "Give a whole number of 0 or more."
    refuse(wrong, given, name, source, remedy)
    return values.astype("Int64") if name in _IDS else number


def refuse(wrong: np.typing.ArrayLike, fields: pd.DataFrame, name: str, source: str, remedy: str) -> None:
    """Raise an InputError about the first wrong row, if there is one.

    Args:
        wrong: Whether each row is wrong.
        fields: The layer's fields, with `link_id` and `name` to say which row is meant.
        name: The field at fault.
        source: What the message calls the layer.
        remedy: A sentence that says what to do.
    """
    rows = np.flatnonzero(wrong)
    if len(rows):
        raise InputError(f"In {source}, {name} is '{fields[name].iloc[rows[0]]}' on {label(fields, rows[0])}. {remedy}")


def label(fields: pd.DataFrame, row: int) -> str:
    """How a planner finds a row in the attribute table."""
    link_id = fields["link_id"].iloc[row]
    name = fields["name"].iloc[row]
    has_id = not pd.isna(link_id) and link_id != 0
    text = f"link {link_id}".removesuffix(".0") if has_id else f"the line in row {row + 1}"
    return f"{text} ({name})" if isinstance(name, str) and name else text
