"""What a lane carries between junctions, for when the junctions have capacities of their own."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from .defaults import read_defaults
from .table import MAIN_CLASSES
from .units import KMH_PER_MPH

_Links = TypeVar("_Links", bound=pd.DataFrame)

# From KLD's study of Berkeley (2025), after the Highway Capacity Manual.
_FREEWAY_VPH = 2250.0
_MULTILANE_VPH = 1900.0
_TWO_LANE_VPH = 1700.0  # at most
_TWO_LANE_VPH_PER_MPH = 45.0

# Ramps and the rings of roundabouts are slow for their bends, and have no frontage or oncoming traffic. They get the
# most that a two-lane road does. A planning guess.
_RAMPS = ("motorway_link", "trunk_link")
# Width and parked cars limit these and single-track roads, so they gain nothing on their class's figure. A guess too.
_NARROW = ("living_street", "service")


def with_open_road_capacities(links: _Links, rows: BoolArray) -> _Links:
    """The links, with the capacities of some of them set by class, lanes and speed."""
    highway = links["highway"]
    by_speed_vph = np.minimum(_TWO_LANE_VPH_PER_MPH * links["speed_kmh"] / KMH_PER_MPH, _TWO_LANE_VPH)
    rules = [
        (highway.isin(_NARROW) | (links["shared"] == 1), np.minimum(_class_vph(links), by_speed_vph)),
        (highway == "motorway", _FREEWAY_VPH),
        (highway.isin(_RAMPS) | (links["circle"] == 1), _TWO_LANE_VPH),
        (highway.isin(MAIN_CLASSES) & (links["lanes"] > 1), _MULTILANE_VPH),
    ]
    lane_vph = np.select([applies for applies, _ in rules], [vph for _, vph in rules], by_speed_vph)
    return _with_lane_capacity(links, rows, lane_vph.round())


def with_class_capacities(links: _Links, rows: BoolArray) -> _Links:
    """The links, with some of them back at the built-in figure of their class, which allows for junctions."""
    return _with_lane_capacity(links, rows, _class_vph(links))


def _class_vph(links: pd.DataFrame) -> FloatArray:
    return np.asarray(links["highway"].map(read_defaults()["lane_vph"]), np.float64)


def _with_lane_capacity(links: _Links, rows: BoolArray, lane_vph: FloatArray) -> _Links:
    """A closed link stays closed."""
    all_lanes_vph = links["lanes"] * lane_vph
    changed: _Links = links.assign(
        lane_vph=links["lane_vph"].mask(rows, lane_vph),
        cap_vph=links["cap_vph"].mask(rows & (links["cap_vph"] > 0), all_lanes_vph),
        open_vph=links["open_vph"].mask(rows & (links["open_vph"] > 0), all_lanes_vph),
    )
    return changed
