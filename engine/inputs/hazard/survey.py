"""From roads and hazard zones to risk bands, links cut at their contours, and exits."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import numbers, projected
from ...files.stored import Stored
from ..streets import OFF_NET_M, Streets
from .depth import depth_bands
from .exits import corrected, exit_layer, first_safe_nodes, snapped, with_link_roles
from .safety import WELL_CLEAR_M, Safety, find_safety
from .settings import SurveySettings
from .shelters import shelter_exits
from .split import halved_between, split_at_contours
from .zones import bands_of, with_shadow

_CLEAR_M_PER_MARGIN_KM = 600


def survey(
    links: gpd.GeoDataFrame,
    zones: gpd.GeoDataFrame,
    kept: Stored,
    settings: SurveySettings,
    progress: Progress,
    *,
    margin_km: float,
) -> tuple[gpd.GeoDataFrame, gpd.GeoDataFrame, gpd.GeoDataFrame]:
    """The links, risk and exits layers.

    Args:
        links: The roads.
        zones: The polygons to evacuate, as `read_zones` gives them.
        kept: An earlier result. If it has exits, they stand.
        settings: The shadow ring, the shelters and the corrections to the exits.
        progress: Hears the warnings and assumptions.
        margin_km: How far beyond the hazard the roads were downloaded; 0 if they come from elsewhere.
    """
    # A download has a margin, so there a road leads on only if it crosses most of that margin.
    clear_m = max(WELL_CLEAR_M, _CLEAR_M_PER_MARGIN_KM * margin_km)
    source = settings.hazard or kept.path
    bands = bands_of(projected(zones, links.crs, source))
    hazard = shapely.union_all(bands.geometry.to_numpy())
    if settings.hazard and len(bands) == 1 and not (settings.level_field or bands.lead_min.notna().any()):
        streets, _, exits = _exits(links, bands, source, kept, settings, progress, clear_m)
        bands = depth_bands(streets, streets.nodes(exits.node.to_numpy()), hazard)
        progress.assume("The hazard has no zones or lead times, so risk rises with the distance to safety by road.")
    if settings.shadow:
        bands = with_shadow(bands, settings.shadow_km)
    streets, safety, exits = _exits(links, bands, source, kept, settings, progress, clear_m)
    streets = halved_between(streets, streets.nodes(exits.node.to_numpy()))
    safety = Safety(*(np.pad(marks, (0, streets.node_count - len(marks))) for marks in safety))

    if (share := hazard.difference(streets.outline.buffer(OFF_NET_M)).area / hazard.area) > 0.02:
        progress.warn(
            f"{share:.0%} of the hazard's area lies beyond the road data. The edge of the data is not safety, and "
            "traffic from out there is not in this plan."
        )
    if assumed := int(exits.assumed.sum()):
        progress.warn(
            f"{assumed} of the {len(exits)} exits are assumed: their roads end at the edge of the data. Check on "
            "the map that they lead on, and strike out any that do not."
        )
    links = with_link_roles(streets, safety, streets.nodes(exits.node.to_numpy()))
    return with_band_leads(links.assign(lead_min=np.nan), bands), bands, exits


def with_band_leads(links: gpd.GeoDataFrame, bands: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A link with no `lead_min` takes that of its risk band. It stays NaN outside the hazard, and where not known."""
    band_lead_min = links.level.map(bands.groupby("level").lead_min.min()).astype(float)
    own_lead_min = links.lead_min.astype(float) if "lead_min" in links else band_lead_min
    return links.assign(lead_min=own_lead_min.fillna(band_lead_min))


def kept_exits(streets: Streets, kept: Stored) -> gpd.GeoDataFrame:
    """The exits of an earlier result, as the planner left them."""
    exits = kept.in_crs("exits", streets.links.crs).query("reversed != 1")
    nodes, first, which = np.unique(snapped(streets, exits, kept.path), return_index=True, return_inverse=True)
    room = np.bincount(which, numbers(exits, "room", kept.path, blank=np.nan), len(nodes))
    fields = {name: exits[name].fillna(0).to_numpy(np.int64)[first] for name in ("assumed", "shelter")}
    layer = exit_layer(streets, nodes).assign(room=room.astype(np.float64), **fields)
    return layer.assign(name=layer.name.where(exits.name.isna().to_numpy()[first], exits.name.to_numpy()[first]))


def _exits(
    links: gpd.GeoDataFrame,
    bands: gpd.GeoDataFrame,
    source: Path,
    kept: Stored,
    settings: SurveySettings,
    progress: Progress,
    clear_m: float,
) -> tuple[Streets, Safety, gpd.GeoDataFrame]:
    streets = Streets(split_at_contours(links, bands))
    if not streets.links.level.any():
        raise InputError(f"No road lies in the hazard of {source}. Check its CRS, and that the roads cover it.")
    given = kept_exits(streets, kept) if "exits" in kept else None
    if settings.sheltering.shelters:
        given = shelter_exits(streets, settings.sheltering.shelters, settings.sheltering, progress)
    if given is not None and given.shelter.any():
        safety = Safety(*np.zeros((3, streets.node_count), bool))
    else:
        safety = find_safety(streets, shapely.union_all(bands.geometry.to_numpy()), clear_m=clear_m)
    if given is None:
        found = first_safe_nodes(streets, safety)
        given = exit_layer(streets, found).assign(assumed=safety.assumed[found].astype(int))
    exits = corrected(streets, given, settings.exits)
    if not len(exits):
        area = f"the hazard of {source}" + " and its shadow" * bool(settings.shadow)
        raise InputError(
            f"There is no exit: no main road leads out of {area} to the wider network. Use roads that reach "
            "farther, strike out fewer exits, or mark safe places (--add-exits)."
        )
    return streets, safety, exits
