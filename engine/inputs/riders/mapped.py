"""Lists the facilities that OpenStreetMap has in the hazard, for the planner to fill in their head counts."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.accounts import Account
from ...core.progress import Progress
from ..hazard.zones import hazard_of
from ..roads.osm.download import download_tagged
from ..roads.osm.extract import is_extract, osm_file
from ..roads.settings import DownloadSettings
from .facilities import COUNT_FIELDS
from .kinds import facility_kind

# `amenity=shelter` is mostly bus stops, so it is not among these.
_TAGS = {
    "amenity": ("school", "kindergarten", "hospital", "nursing_home", "prison"),
    "social_facility": ("nursing_home", "assisted_living", "group_home", "hospice"),
}
_SIZE_TAGS = ("capacity", "beds", "capacity:beds", "capacity:persons")
# A site is often mapped as a point and as an outline too. Those of one name and kind that are this near are one.
_SAME_SITE_M = 300


class _Mapped(NamedTuple):
    tags: Mapping[str, str]
    longitude: float
    latitude: float


def mapped_facilities(
    risk: gpd.GeoDataFrame, roads: Path | None, download: DownloadSettings, progress: Progress
) -> gpd.GeoDataFrame:
    """From the roads file if that has any, or else downloaded. `mapped` is any size that the map gives, as a hint."""
    found = list(_in_file(roads)) if roads and is_extract(roads) else []
    if not found:
        filters = [f'["{key}"~"^({"|".join(values)})$"]' for key, values in _TAGS.items()]
        found = list(_in_reply(download_tagged(filters, "facilities", download, risk.geometry, progress)))
    fields = {
        "name": pd.Series([item.tags.get("name", "") for item in found], dtype=object),
        "kind": pd.Series([_kind(item.tags) for item in found], dtype=object),
        **{field: pd.Series([None] * len(found), dtype="Int64") for field in COUNT_FIELDS},
        "mapped": pd.Series([_size(item.tags) for item in found], dtype=object),
    }
    points = shapely.points(np.array([(item.longitude, item.latitude) for item in found]).reshape(-1, 2))
    layer = gpd.GeoDataFrame(fields, geometry=points, crs=4326).to_crs(risk.crs)
    is_at_risk = layer.intersects(hazard_of(risk)).to_numpy()
    is_repeat = _repeats(layer) & is_at_risk
    left_out = {"outside the hazard": int((~is_at_risk).sum()), "that repeat another": int(is_repeat.sum())}
    progress.account(Account("facilities", "OpenStreetMap", "sites", len(layer), left_out))
    return layer[is_at_risk & ~is_repeat].sort_values(["kind", "name"], ignore_index=True)


def _kind(tags: Mapping[str, str]) -> str:
    return next((facility_kind(tags[key]) for key, values in _TAGS.items() if tags.get(key) in values), "")


def _size(tags: Mapping[str, str]) -> str:
    return "; ".join(f"{key} {tags[key]}" for key in _SIZE_TAGS if key in tags)


def _repeats(layer: gpd.GeoDataFrame) -> np.ndarray:
    later, earlier = layer.sindex.query(layer.geometry, predicate="dwithin", distance=_SAME_SITE_M)
    names = layer["name"].to_numpy()
    kinds = layer.kind.to_numpy()
    is_same = (later > earlier) & (names[later] == names[earlier]) & (kinds[later] == kinds[earlier])
    return np.isin(np.arange(len(layer)), later[is_same & (names[later] != "")])


def _in_reply(elements: list[dict[str, Any]]) -> Iterator[_Mapped]:
    for element in {(item["type"], item["id"]): item for item in elements}.values():
        place = element.get("center", element)
        if _kind(element.get("tags", {})) and "lon" in place:
            yield _Mapped(element["tags"], place["lon"], place["lat"])


def _in_file(path: Path) -> Iterator[_Mapped]:
    """Points, and the middles of outlines and multipolygons."""
    import osmium

    wanted = osmium.filter.TagFilter(*((key, value) for key, values in _TAGS.items() for value in values))
    item: Any
    for item in osmium.FileProcessor(osm_file(path)).with_areas().with_filter(wanted):
        if item.is_node() and item.location.valid():
            yield _Mapped(dict(item.tags), item.lon, item.lat)
        elif item.is_area():
            corners = [(node.lon, node.lat) for ring in item.outer_rings() for node in ring]
            if corners:
                yield _Mapped(dict(item.tags), *np.mean(corners, axis=0))
