"""From roads and hazard zones to risk bands, links cut at their contours, and exits."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import listed
from ...files.features import numbers, projected
from ...files.stored import Stored
from ..streets import OFF_NET_M, Streets
from .depth import depth_bands
from .exits import corrected, exit_layer, first_safe_nodes, snapped, with_link_roles
from .gateways import DataEdge
from .safety import WELL_CLEAR_M, Safety, find_safety
from .settings import SurveySettings
from .shelters import shelter_exits
from .split import halved_between, split_at_contours
from .zones import bands_of, hazard_of, with_shadow

# A download reaches a margin beyond the hazard, and there a road leads on only if it crosses 60% of that margin. A
# judgement: more passes fewer dead ends as exits, but misses roads whose last junction is short of the edge.
_CLEAR_M_PER_MARGIN_KM = 600

# The planner is warned if more of the hazard than this lies beyond the road data. A judgement: a lower share warns of
# smaller gaps in the roads, but also of every strip of empty shore.
_UNMAPPED_SHARE_TO_WARN = 0.02


class Survey(NamedTuple):
    """The layers that say what is at risk, and where safety is."""

    links: gpd.GeoDataFrame
    risk: gpd.GeoDataFrame
    exits: gpd.GeoDataFrame
    gateway_ids: IntArray  # the nodes at which main roads leave the data


class _CutNetwork(NamedTuple):
    """The streets cut at the contours of some risk bands, with their safe nodes and exits."""

    streets: Streets
    safety: Safety
    exits: gpd.GeoDataFrame


def survey(
    links: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame,
    kept: Stored,
    settings: SurveySettings,
    progress: Progress,
    *,
    margin_km: float,
    edge: DataEdge | None,
) -> Survey:
    """The links, risk and exits layers.

    Args:
        links: The roads.
        zones: The polygons to evacuate, as `read_zones` gives them.
        kept: An earlier result. If it has exits, they stand.
        settings: The shadow ring, the shelters and the corrections to the exits.
        progress: Hears the warnings and assumptions.
        margin_km: How far beyond the hazard the roads were downloaded; 0 if they come from elsewhere.
        edge: What is known of where the data ends; None if the roads past the exits are not modelled.
    """
    clear_m = max(WELL_CLEAR_M, _CLEAR_M_PER_MARGIN_KM * margin_km)
    source = settings.hazard or kept.path
    bands = bands_of(projected(zones, links.crs, source))
    hazard = hazard_of(bands)
    cut = partial(_cut_and_find_exits, source=source, clear_m=clear_m, edge=edge)
    has_zones = len(bands) != 1 or settings.level_field
    if settings.hazard and not has_zones and bands.lead_min.isna().all():
        # The exits are found twice: first to measure the distance to safety, and again once that has made the bands.
        streets, _, exits = cut(links, bands, kept, settings, progress)
        bands = depth_bands(streets, streets.nodes(exits.node.to_numpy()), hazard)
        progress.assume("The hazard has no zones or lead times, so risk rises with the distance to safety by road.")
    if settings.shadow:
        bands = with_shadow(bands, settings.shadow_km)
    streets, safety, exits = cut(links, bands, kept, settings, progress)
    streets = halved_between(streets, streets.nodes(exits.node.to_numpy()))
    # The nodes that halving adds come last, and are not safe.
    safety = Safety(*(np.pad(marks, (0, streets.node_count - len(marks))) for marks in safety))

    unmapped_share = hazard.difference(streets.outline.buffer(OFF_NET_M)).area / hazard.area
    if unmapped_share > _UNMAPPED_SHARE_TO_WARN:
        progress.warn(
            f"{unmapped_share:.0%} of the hazard's area lies beyond the road data. The edge of the data is not "
            "safety, and traffic from out there is not in this plan."
        )
    assumed = int(exits.assumed.sum())
    if assumed:
        progress.warn(
            f"{assumed} of the {len(exits)} exits are assumed: their roads end at the edge of the data. Check on "
            "the map that they lead on, and strike out any that do not."
        )
    if "exits" not in kept:
        _warn_of_dead_ends(streets, safety, exits, progress)
    links = with_link_roles(streets, safety, streets.nodes(exits.node.to_numpy()))
    links = with_band_leads(links.assign(lead_min=np.nan), bands)
    return Survey(links, risk=bands, exits=exits, gateway_ids=streets.node_id[safety.gateway])


def _warn_of_dead_ends(streets: Streets, safety: Safety, exits: gpd.GeoDataFrame, progress: Progress) -> None:
    if not safety.dead_end.any():
        return
    nodes = first_safe_nodes(streets, safety._replace(safe=safety.safe | safety.dead_end))
    nodes = nodes[safety.dead_end[nodes] & ~np.isin(streets.node_id[nodes], exits.node)]
    if len(nodes):
        names = listed(streets.node_name[nodes], 3) or "roads with no name"
        progress.warn(
            f"No exit is taken by {names}: the main road ends at a shore or among local streets. If it does lead on, "
            "mark the exit (--add-exits)."
        )


def with_band_leads(links: gpd.GeoDataFrame, bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A link with no `lead_min` takes that of its risk band. It stays NaN outside the hazard, and where not known."""
    band_lead_min = links.level.map(bands.groupby("level").lead_min.min()).astype(float)
    own_lead_min = links.lead_min.astype(float) if "lead_min" in links else band_lead_min
    return links.assign(lead_min=own_lead_min.fillna(band_lead_min))


def kept_exits(streets: Streets, kept: Stored) -> gpd.GeoDataFrame:
    """The exits of an earlier result, as the planner left them."""
    exits = kept.in_crs("exits", streets.links.crs).query("reversed != 1")
    # Points at the same node become one exit, with the fields of the first and the shelter capacity of all.
    nodes, first, exit_of_point = np.unique(snapped(streets, exits, kept.path), return_index=True, return_inverse=True)
    shelter_capacity = np.bincount(exit_of_point, numbers(exits, "room", kept.path, blank=np.nan), len(nodes))
    flags = {name: exits[name].fillna(0).to_numpy(np.int64)[first] for name in ("assumed", "shelter")}
    layer = exit_layer(streets, nodes).assign(room=shelter_capacity.astype(np.float64), **flags)
    unnamed = exits.name.isna().to_numpy()[first]  # these take the name of their road
    return layer.assign(name=layer.name.where(unnamed, exits.name.to_numpy()[first]))


def _cut_and_find_exits(
    links: gpd.GeoDataFrame,
    bands: gpd.GeoDataFrame,
    kept: Stored,
    settings: SurveySettings,
    progress: Progress,
    *,
    source: Path,
    clear_m: float,
    edge: DataEdge | None,
) -> _CutNetwork:
    """Cut the links at the contours. The exits are the shelters, else the earlier exits, else the first safe nodes.

    Args:
        links: The roads.
        bands: The risk bands.
        kept: An earlier result, which may have exits.
        settings: The shelters and the corrections to the exits.
        progress: Hears the warnings.
        source: The file that the hazard comes from, for error messages.
        clear_m: How far from the hazard a road must be, at the edge of the data, to count as leading on.
        edge: What is known of where the data ends; None if the roads past the exits are not modelled.
    """
    streets = Streets(split_at_contours(links, bands))
    if not streets.links.level.any():
        raise InputError(f"No road lies in the hazard of {source}. Check its CRS, and that the roads cover it.")
    given = kept_exits(streets, kept) if "exits" in kept else None
    if settings.sheltering.shelters:
        given = shelter_exits(streets, settings.sheltering.shelters, settings.sheltering, progress)
    if given is not None and given.shelter.any():
        nowhere = np.zeros(streets.node_count, bool)  # with shelters, no road is safe
        safety = Safety(safe=nowhere, way_in=nowhere, assumed=nowhere, gateway=nowhere, dead_end=nowhere)
    else:
        safety = find_safety(streets, hazard_of(bands), clear_m=clear_m, edge=edge)
    if given is None:
        found = first_safe_nodes(streets, safety, with_starts=edge is not None)
        given = exit_layer(streets, found).assign(assumed=safety.assumed[found].astype(int))
    exits = corrected(streets, given, settings.exits)
    if not len(exits):
        area = f"the hazard of {source}"
        if settings.shadow:
            area += " and its shadow"
        raise InputError(
            f"There is no exit: no main road leads out of {area} to the wider network. Use roads that reach "
            "farther, strike out fewer exits, or mark safe places (--add-exits)."
        )
    return _CutNetwork(streets, safety, exits)
