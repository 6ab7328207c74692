"""Shelters as the only safe places."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np

from ...core.progress import Progress
from ...files.features import numbers, projected, read_features
from ...graph.shortest import reachable
from ..streets import Streets
from .exits import exit_layer, snapped
from .settings import ShelterSettings


def shelter_exits(streets: Streets, source: Path, settings: ShelterSettings, progress: Progress) -> gpd.GeoDataFrame:
    """Each shelter at the nearest junction that traffic can reach, with its room in vehicles."""
    links = streets.links
    frame = projected(read_features(source, ("point", "polygon")), links.crs, source)
    open_ = links.cap_vph.to_numpy() > 0
    inside = links.level.to_numpy() > 0
    reached = reachable(streets.node_count, streets.tail[open_], streets.head[open_], streets.tail[inside])
    nodes, first, which = np.unique(
        snapped(streets, frame[["geometry"]], source, reached & streets.touched(~streets.freeway)), True, True
    )
    exits = exit_layer(streets, nodes).assign(shelter=1)
    if names := [name for name in frame if name.lower() == "name"]:
        exits["name"] = frame[names[0]].fillna("").astype(str).to_numpy()[first]
    if settings.shelter_field:
        exits["room"] = (
            np.bincount(which, numbers(frame, settings.shelter_field, source, counts=True))
            * settings.households.vehicles_per_person
        )
    else:
        progress.warn("The shelters have no capacity field (--shelter-field), so each takes any number of people.")
    if at_risk := int((~streets.touched(~inside))[nodes].sum()):
        progress.warn(f"{at_risk} of the {len(nodes)} shelters lie inside the hazard. They are counted as safe.")
    return exits
