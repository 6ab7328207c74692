"""Gives the links their junctions: as mapped or guessed, and then as the planner has corrected them."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.progress import Progress
from ...core.words import counted
from ...files.features import Source, layer_names
from ...files.stored import Stored
from ..driving_side import drives_on_left
from ..streets import Streets
from .approaches import approach_columns
from .controls import APPROACH_COLUMNS, MERGE, SATURATION_VPH, SIGNAL, SMALL_AREA_SATURATION_VPH
from .layer import from_layer, to_layer
from .layout import Layout

# Road data with less street than this is taken for an area of under 250,000 people, at 6 m of street each. It is a
# planning guess: a dense city has less for each person, and the countryside more.
_LARGE_AREA_KM = 1500.0


@dataclass(frozen=True)
class JunctionSettings:
    """Whether and how junctions are modelled. Each field is the option of that name."""

    junctions: str
    drive_on: str
    roads: Path | None


class Controlled(NamedTuple):
    """The links and the `junctions` layer. If there is a layer, the links have the `APPROACH_COLUMNS`."""

    links: gpd.GeoDataFrame
    junctions: gpd.GeoDataFrame | None


def with_junctions(
    links: gpd.GeoDataFrame, settings: JunctionSettings, earlier: Stored, progress: Progress
) -> Controlled:
    """The junctions of the final links. Links with no `sign` have capacities that allow for junctions, and get none.

    Args:
        links: The roads, after any cutting.
        settings: The options. If `roads` is a file with a `junctions` layer, the corrections in it are used.
        earlier: The earlier result, whose corrections are used otherwise.
        progress: Hears the assumptions.
    """
    if settings.junctions == "none" or "sign" not in links:
        return Controlled(links, None)
    layout = Layout.of(Streets(links))
    junctions = _uncorrected(layout)
    corrected = _file_with_corrections(settings.roads, earlier)
    if "junctions" in corrected:
        rows = _rows(corrected, layout)
        junctions = _with_rows(junctions, rows[rows.edited])
    _state_assumptions(layout, junctions, progress)
    keep_left = drives_on_left(layout.streets, settings.drive_on, progress)
    columns = approach_columns(layout, junctions, keep_left=keep_left)
    return Controlled(links.assign(**{name: columns[name].to_numpy() for name in columns}), to_layer(layout, junctions))


def stored_junctions(links: gpd.GeoDataFrame, stored: Stored, progress: Progress) -> Controlled:
    """The junctions of a plan file as it stands. `links` is its layer of that name, as `roads.layer` reads it."""
    if "junctions" not in stored or "sign" not in links:
        return Controlled(links.drop(columns=list(APPROACH_COLUMNS), errors="ignore"), None)
    # Crossovers were added after the junctions were worked out, and are no part of them.
    is_road = (links.highway != "crossover").to_numpy()
    layout = Layout.of(Streets(links[is_road]))
    rows = _rows(stored, layout)
    junctions = _with_rows(_uncorrected(layout), rows)
    _state_corrections(junctions, progress)
    keep_left = "keep_left" in links and bool((links.keep_left == 1).any())
    columns = approach_columns(layout, junctions, keep_left=keep_left)

    if "delay_s" in links:
        planned_s = links.delay_s.to_numpy(np.float64)[is_road]
        is_as_planned = np.isin(layout.junction[layout.streets.head], rows.index[~rows.edited]) & ~np.isnan(planned_s)
        columns["delay_s"] = np.where(is_as_planned, planned_s, columns.delay_s)
    values = {name: np.full(len(links), value) for name, value in APPROACH_COLUMNS.items()}
    for name, column in values.items():
        column[is_road] = columns[name]
    values["keep_left"][:] = keep_left
    return Controlled(links.assign(**values), to_layer(layout, junctions))


def _uncorrected(layout: Layout) -> pd.DataFrame:
    is_large = _street_km(layout.streets) >= _LARGE_AREA_KM
    return layout.junctions.assign(sat_vph=SATURATION_VPH if is_large else SMALL_AREA_SATURATION_VPH, edited=False)


def _street_km(streets: Streets) -> float:
    return float(streets.links.length_m.to_numpy()[streets.is_first_of_road & ~streets.freeway].sum() / 1000)


def _file_with_corrections(roads: Path | None, earlier: Stored) -> Stored:
    """The roads' own file, if it has a `junctions` layer; otherwise the earlier result."""
    path = Source.of(roads).path if roads else None
    if path and path.suffix.lower() == ".gpkg" and "junctions" in layer_names(path):
        own = Stored(path, {"junctions": None})
        if "was_ctrl" in own["junctions"]:  # an agency's own file may have another layer of that name
            return own
    return earlier


def _rows(stored: Stored, layout: Layout) -> pd.DataFrame:
    return from_layer(stored.in_crs("junctions", layout.streets.links.crs), layout, stored.path)


def _with_rows(junctions: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The junctions with the values that some rows of the layer give."""
    junctions = junctions.copy()
    for field in rows:
        given = rows[field].dropna().astype(junctions[field].dtype)
        junctions.loc[given.index, field] = given
    return junctions


def _state_assumptions(layout: Layout, junctions: pd.DataFrame, progress: Progress) -> None:
    controlled = junctions[(junctions.control != MERGE) & ~junctions.edited]
    is_signal = controlled.control == SIGNAL

    def count(rows: pd.Series) -> str:
        return (
            f"{counted(rows.sum(), 'junction', 'junctions')} ({counted((rows & is_signal).sum(), 'signal', 'signals')})"
        )

    text = f"The road data gives the control at {count(~controlled.guessed)}."
    if controlled.guessed.any():
        text += (
            f" At {count(controlled.guessed)} it is a guess from the classes of the roads. Those have guessed = 1 in "
            "the junctions layer, where you can correct them."
        )
    progress.assume(text)
    if layout.maps_signals_well and controlled.guessed.any():
        progress.assume("The road data maps signals well, so a signal is guessed only where two primary roads cross.")
    if (junctions.control == SIGNAL).any():
        street_km = _street_km(layout.streets)
        size, sat_vph = (
            ("over", SATURATION_VPH) if street_km >= _LARGE_AREA_KM else ("under", SMALL_AREA_SATURATION_VPH)
        )
        progress.assume(
            f"A lane passes {sat_vph:,.0f} vehicles in an hour of green, as in an area of {size} 250,000 people. That "
            f"size is a guess from the {street_km:,.0f} km of street in the road data."
        )
    _state_corrections(junctions, progress)


def _state_corrections(junctions: pd.DataFrame, progress: Progress) -> None:
    if junctions.edited.any():
        progress.assume(f"Your corrections to {counted(junctions.edited.sum(), 'junction', 'junctions')} are used.")
