"""The outlets, at which routes end, as they are found or as the planner has corrected them."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import counted
from ...files.features import numbers
from ...files.stored import Stored
from ..streets import Streets
from .exits import SNAP_M, snapped
from .onward import RoadsBeyond, cut_at_outline

DEFAULT_ONWARD_KM = 5.0


class Onward(NamedTuple):
    """How far the roads past the exits are modelled."""

    km: float
    region: shapely.Geometry | None  # the land within that distance; None where there is no hazard to measure from
    gateway_ids: IntArray  # the nodes at which main roads leave the data


def onward_km_of(given_km: float | None, earlier: Stored, *, is_whole_case: bool) -> float:
    """The option's value. Left out, an earlier result keeps its own model, and so does a GMNS case."""
    if given_km is not None:
        return given_km
    if "outlets" in earlier:
        return _stored_km(earlier)
    is_format_1 = "summary" in earlier and earlier["summary"].format.iloc[0] == 1
    return 0.0 if is_whole_case or is_format_1 or "exits" in earlier else DEFAULT_ONWARD_KM


def with_outlets(
    links: gpd.GeoDataFrame, exits: gpd.GeoDataFrame, onward: Onward, kept: Stored, progress: Progress
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The links with `onward` marked, and the outlets. Every exit reaches one.

    Args:
        links: The roads, with their risk levels and roles.
        exits: The safe nodes.
        onward: How far traffic must be able to drive on.
        kept: An earlier result. If it has outlets for the same distance, they stand.
        progress: Hears the warnings and assumptions.
    """
    streets = Streets(links.assign(near=0) if onward.region is None else cut_at_outline(links, onward.region))
    is_shelter = ((exits.shelter == 1) | exits.room.notna()).to_numpy()
    exit_nodes = streets.nodes(exits.node.to_numpy())
    shelters = exit_nodes[is_shelter]
    beyond = RoadsBeyond(streets, exit_nodes[~is_shelter], shelters, streets.nodes(onward.gateway_ids))

    stands = "outlets" in kept and _stored_km(kept) == onward.km
    given = _kept_outlets(beyond, kept) if stands else None
    given_nodes = np.zeros(0, np.int64) if given is None else given.index.to_numpy()
    unserved = beyond.without_way_on(given_nodes, among=beyond.exits)
    if stands and len(unserved):
        progress.warn(
            f"No outlet of {kept.path.name} serves {counted(len(unserved), 'exit', 'exits')}, so outlets are added. "
            "To close a way out, delete its exit."
        )
    nodes = np.unique(np.r_[given_nodes, beyond.outlets_for(unserved), shelters])
    is_onward = beyond.onward(nodes)

    # `was_vph` is the road's own figure, by which a later step tells whether the planner has changed `cap_vph`.
    road_vph = np.where(np.isin(nodes, shelters), np.nan, beyond.capacity_vph(nodes, is_onward))
    outlets = streets.points(
        nodes, name=streets.node_name[nodes], cap_vph=road_vph, was_vph=road_vph, onward_km=onward.km
    )
    outlets["name"] = outlets.node.map(exits.set_index("node").name).fillna(outlets.name)
    if given is not None:
        given = given.reindex(nodes).reset_index(drop=True)
        outlets["name"] = given.name.fillna(outlets.name)
        outlets["cap_vph"] = outlets.cap_vph.mask(given.is_edited == 1, given.cap_vph)
    _state_assumptions(outlets, exits[~is_shelter], onward.km, progress)
    return streets.links.drop(columns="near").assign(onward=is_onward.astype(int)), outlets


def stored_outlets(links: gpd.GeoDataFrame, stored: Stored) -> gpd.GeoDataFrame | None:
    """The outlets of a plan file, each at the node where the planner left it. None if the file has no such layer."""
    if "outlets" not in stored:
        return None
    streets = Streets(links)
    layer = _checked_layer(streets, stored)
    nodes = snapped(streets, layer, _source(stored))
    _refuse_repeats(nodes, layer, stored)
    placed = streets.points(nodes)
    return layer.assign(node=placed.node, geometry=placed.geometry)


def without_contraflow(outlets: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A plan's outlets without `rev_vph`: what they take by reversed lanes that go on past the road data."""
    if "rev_vph" not in outlets:
        return outlets
    cap_vph = outlets.cap_vph - pd.to_numeric(outlets.rev_vph, errors="coerce").fillna(0.0)
    return outlets.assign(cap_vph=cap_vph).drop(columns="rev_vph")[~(cap_vph <= 0)]


def _kept_outlets(beyond: RoadsBeyond, kept: Stored) -> pd.DataFrame:
    """The `name`, `cap_vph` and `is_edited` of an earlier result's outlets, by node.

    One that has not been moved, and that no exit leads to any more, is left out.
    """
    streets = beyond.streets
    layer = without_contraflow(_checked_layer(streets, kept))
    points = layer.geometry.to_numpy()
    named = snapped(streets, layer, _source(kept))
    is_unmoved = streets.node_id[named] == layer.node.to_numpy()
    is_unmoved &= shapely.dwithin(points, shapely.points(streets.xy[named]), 1.0)

    can_be_outlet = beyond.within_reach.copy()
    can_be_outlet[beyond.shelters] = True
    nearest, distance_m = streets.nearest(points, can_be_outlet)
    _refuse(
        ~is_unmoved & (distance_m > SNAP_M),
        layer,
        kept,
        f"no junction within {SNAP_M:g} m is an exit, or lies past one. Move it onto a road that leads on from an exit",
    )
    nodes = np.where(is_unmoved, named, nearest)
    in_use = can_be_outlet[nodes]
    _refuse_repeats(nodes[in_use], layer[in_use], kept)

    was_vph = numbers(layer, "was_vph", _source(kept), blank=np.nan) if "was_vph" in layer else np.nan
    is_edited = ~np.isclose(layer.cap_vph, was_vph, equal_nan=True)
    fields = {"name": layer["name"].to_numpy(), "cap_vph": layer.cap_vph.to_numpy(), "is_edited": is_edited.astype(int)}
    return pd.DataFrame(fields, index=nodes)[in_use]


def _checked_layer(streets: Streets, stored: Stored) -> gpd.GeoDataFrame:
    layer = stored.in_crs("outlets", streets.links.crs).reset_index(drop=True)
    has_no_place = (layer.geometry.isna() | layer.geometry.is_empty).to_numpy()
    _refuse(has_no_place, layer, stored, "it has no position. Place it on the map, or delete it")
    cap_vph = numbers(layer, "cap_vph", _source(stored), blank=np.nan)
    _refuse(cap_vph == 0, layer, stored, "`cap_vph` is 0. To close this outlet, delete it")
    return layer.assign(cap_vph=cap_vph, name=layer.get("name"), node=layer.get("node", np.nan))


def _refuse_repeats(nodes: IntArray, layer: pd.DataFrame, stored: Stored) -> None:
    is_repeat = pd.Index(nodes).duplicated()
    _refuse(is_repeat, layer, stored, "an earlier row is at the same junction. Move it, or delete one of them")


def _refuse(wrong: BoolArray, layer: pd.DataFrame, stored: Stored, fault: str) -> None:
    if wrong.any():
        raise InputError(f"{_source(stored)}, row {layer.index[np.argmax(wrong)] + 1}: {fault}.")


def _source(stored: Stored) -> Path:
    return Path(f"{stored.path}, layer `outlets`")


def _stored_km(stored: Stored) -> float:
    """The distance for which a file's outlets were found."""
    km = pd.to_numeric(stored["outlets"].get("onward_km", pd.Series(dtype=float)), errors="coerce").max()
    return float(km) if km > 0 else DEFAULT_ONWARD_KM


def _state_assumptions(outlets: pd.DataFrame, exits: pd.DataFrame, onward_km: float, progress: Progress) -> None:
    is_own_outlet = exits.node.isin(outlets.node)
    if not is_own_outlet.all():
        progress.assume(
            f"Traffic drives on from the exits by main roads, to outlets {onward_km:g} km from the hazard or at the "
            "edge of the road data. Times are taken at the exits."
        )
    if is_own_outlet.any():
        progress.assume(
            f"No road is modelled past {is_own_outlet.sum()} of the {len(exits)} exits. Each of those takes what its "
            "own road carries."
        )
