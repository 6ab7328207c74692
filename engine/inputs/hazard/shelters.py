"""Shelters as the only safe places."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np

from ...core.accounts import Account
from ...core.progress import Progress
from ...files.features import Source, numbers, projected, read_features
from ...graph.shortest import reachable
from ..streets import Streets
from .exits import SNAP_M, exit_layer, snapped
from .settings import ShelterSettings
from .split import with_nodes_beside


def with_roadside_nodes(links: gpd.GeoDataFrame, source: Path | None, *, on_freeways: bool) -> gpd.GeoDataFrame:
    """The links, with a node for each shelter or added exit that stands by a road, but far from any junction."""
    if source is None:
        return links
    streets = Streets(links)
    points = projected(read_features(source, ("point", "polygon")), links.crs, source).geometry.to_numpy()
    among = (links.cap_vph.to_numpy() > 0) & (on_freeways | ~streets.freeway)
    return with_nodes_beside(streets, points, among, SNAP_M)


def shelter_exits(streets: Streets, source: Path, settings: ShelterSettings, progress: Progress) -> gpd.GeoDataFrame:
    """Each shelter at the nearest junction that traffic can reach, with its capacity in vehicles as `room`."""
    links = streets.links
    frame = projected(read_features(source, ("point", "polygon")), links.crs, source)
    is_open = links.cap_vph.to_numpy() > 0
    inside = links.level.to_numpy() > 0
    reached = reachable(streets.node_count, streets.tail[is_open], streets.head[is_open], streets.tail[inside])
    candidates = reached & streets.touched(~streets.freeway)
    # Shelters at the same junction become one exit, with the name of the first and the capacity of all.
    shelter_nodes = snapped(streets, frame[["geometry"]], source, candidates)
    nodes, first_shelter, exit_of_shelter = np.unique(shelter_nodes, return_index=True, return_inverse=True)
    exits = exit_layer(streets, nodes).assign(shelter=1)
    name_fields = [field for field in frame if field.lower() == "name"]
    if name_fields:
        exits["name"] = frame[name_fields[0]].fillna("").astype(str).to_numpy()[first_shelter]
    if settings.shelter_field:
        capacity_people = numbers(frame, settings.shelter_field, source, counts=True)
        exits["room"] = np.bincount(exit_of_shelter, capacity_people) * settings.households.vehicles_per_person
    else:
        progress.warn("The shelters have no capacity field (--shelter-field), so each takes any number of people.")
    progress.account(Account("shelters", Source.of(source).path.name, "rows", len(frame)))
    wholly_inside = ~streets.touched(~inside)
    at_risk = int(wholly_inside[nodes].sum())
    if at_risk:
        progress.warn(f"{at_risk} of the {len(nodes)} shelters lie inside the hazard. They are counted as safe.")
    return exits
