"""The planning figures for each class of road."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from ...core.resources import RESOURCES
from ...files.sheets import read_sheet

BUILT_IN = RESOURCES / "road_defaults.csv"
# The lowest and highest that each figure can sensibly be: a value outside is a slip of unit or separator.
_RANGES = {"lane_vph": (50, 3000), "lanes": (1, 10), "speed_kmh": (3, 200), "jam_vpkm": (50, 300)}


def read_defaults(path: Path | None = None) -> pd.DataFrame:
    """`lane_vph`, `lanes` each way, `speed_kmh` and `jam_vpkm` by class, from the largest road to the smallest.

    Classes that the table at `path` leaves out keep their built-in figures. Only they have an `open_road` of 1: a
    capacity that the user gives is never replaced.
    """
    table = _read(BUILT_IN, None).assign(open_road=1)
    if path is not None:
        overrides = _read(path, list(table.index))
        table.loc[overrides.index] = overrides.assign(open_road=0)
    return table


def _read(path: Path, classes: list[str] | None) -> pd.DataFrame:
    """One table of figures, checked. With `classes`, it may name only those."""
    sheet = read_sheet(path, ["highway", *_RANGES])
    names = sheet.text("highway").str.lower()
    sheet.refuse(names.duplicated(), "highway", "Give each class once.")
    if classes is not None:
        sheet.refuse(~names.isin(classes), "highway", f"The classes are: {', '.join(classes)}.")
    table = pd.DataFrame(
        {column: sheet.numbers(column, required=True, counts=column == "lane_vph") for column in _RANGES},
        index=list(names),
    )
    for column, (lowest, highest) in _RANGES.items():
        sheet.refuse(~table[column].between(lowest, highest), column, f"Give a number from {lowest} to {highest}.")
    sheet.refuse(table["lanes"] % 1 > 0, "lanes", "Give a whole number.")
    return table
