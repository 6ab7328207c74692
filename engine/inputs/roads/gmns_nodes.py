"""The nodes of a GMNS network, and the case that they may state."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray, ObjectArray
from ...core.errors import InputError
from ...core.limits import LONGEST_LEAD_MIN
from ...files.sheets import Sheet, read_sheet
from . import signs

_MAX_ID_DIGITS = 18  # any number this long fits in 64 bits
_MISSING = ("NaN", "nan", "NAN", "NULL", "null", "Null", "NA", "N/A", "n/a", "#N/A", "<NA>", "<Null>")
_NOT_CARS = r"(?:(?:walk|bike|bus|rail|transit|truck|ped|none)[\s,;]*)+"  # an `allowed_uses` with no cars in it
# The sign for each `ctrl_type`: those of the specification, its earlier versions, and osm2gmns's 0 and 1.
_SIGNS = {
    **dict.fromkeys(("", "none", "no_control", "0"), signs.NO_CONTROL),
    **dict.fromkeys(("signal", "signal_with_rtor", "1"), signs.SIGNAL),
    **dict.fromkeys(("stop", "2_stop", "stop_2_way"), signs.MINOR_STOP),
    **dict.fromkeys(("4_stop", "stop_4_way"), signs.ALL_WAY),
    "yield": signs.MINOR_GIVE_WAY,
    "roundabout": signs.ROUNDABOUT,
}


def read_gmns_sheet(path: Path, required: list[str]) -> Sheet:
    """A table of the network, in which what pandas, R and databases write for a missing value is empty."""
    sheet = read_sheet(path, required)
    return replace(sheet, cells=sheet.cells.mask(sheet.cells.isin(_MISSING), ""))


def bars_cars(sheet: Sheet) -> BoolArray:
    """The rows whose `allowed_uses` has no cars in it."""
    return np.asarray(sheet.text("allowed_uses").str.lower().str.fullmatch(_NOT_CARS), dtype=bool)


def id_text(sheet: Sheet, column: str) -> pd.Series[str]:
    """A column of ids, without the leading zeros or decimals that a spreadsheet may give a number."""
    return sheet.text(column).str.replace(r"^0*(\d+?)(?:[.,]0+)?$", r"\1", regex=True)


def numeric_ids(sheet: Sheet, column: str, *, lowest: int) -> IntArray:
    """The file's own ids where they are whole numbers of `lowest` or more, and unused numbers for the others."""
    text = id_text(sheet, column)
    sheet.refuse(text == "", column, "Give every row an id.")
    sheet.refuse(text.duplicated(), column, "An earlier row has that id: give each row its own.")
    ids = np.array(
        [int(name) if name.isdecimal() and len(name) <= _MAX_ID_DIGITS else -1 for name in text], dtype=np.int64
    )
    needs_id = ids < lowest
    first_unused = ids.max(initial=0) + 1
    ids[needs_id] = first_unused + np.arange(needs_id.sum())
    return ids


def read_signs(nodes: Sheet) -> ObjectArray | None:
    """The sign for each node's `ctrl_type`; None if no node has a control."""
    sign = id_text(nodes, "ctrl_type").str.lower().map(_SIGNS)
    nodes.refuse(sign.isna(), "ctrl_type", "Give none, yield, stop, 4_stop, signal or roundabout, or leave it empty.")
    return None if (sign == signs.NO_CONTROL).all() else sign.to_numpy(dtype=object)


def read_case(nodes: Sheet, node_id: IntArray, linked: IntArray) -> pd.DataFrame | None:
    """Each linked node's vehicles, safety and lead time, if node.csv gives them."""
    if "vehicles" not in nodes.cells or "safe" not in nodes.cells:
        return None
    vehicles = np.nan_to_num(nodes.numbers("vehicles"))
    safe = np.nan_to_num(nodes.flags("safe")).astype(np.int64)
    if not safe.any():
        raise InputError(f"No node in {nodes.path} is safe. Set safe to 1 on at least one.")
    on_road = np.isin(node_id, linked)
    nodes.refuse(~on_road & (vehicles > 0), "node_id", "It has vehicles but no road. Add its links to link.csv.")
    too_late = nodes.numbers("lead_min") > LONGEST_LEAD_MIN
    nodes.refuse(
        too_late, "lead_min", "That is over 30 days. Give minutes, or leave it empty if the hazard never comes."
    )
    case = pd.DataFrame({"node": node_id, "vehicles": vehicles, "safe": safe, "lead_min": nodes.numbers("lead_min")})
    return case[on_road].reset_index(drop=True)
