"""Puts the town on the globe and writes it in ordinary formats."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import shapely

from .shapes import Road

# Mid-Atlantic, so that no base map suggests a real town.
_CRS = "+proj=tmerc +lat_0=30 +lon_0=-45 +datum=WGS84 +units=m"


def write_geojson(frame: gpd.GeoDataFrame, path: Path) -> Path:
    """Write features drawn in the town's metres."""
    path.unlink(missing_ok=True)
    frame.set_crs(_CRS).to_crs(4326).to_file(path, driver="GeoJSON")
    return path


def write_osm(roads: list[Road], path: Path) -> Path:
    """Write OpenStreetMap XML, in which roads that share a point share a node."""
    import osmium
    from osmium.osm.mutable import Node, Way

    lines = gpd.GeoSeries([road.line for road in roads], crs=_CRS).to_crs(4326)
    node_ids: dict[tuple[float, float], int] = {}
    ways = []
    for line in lines:
        places = [(lon, lat) for lon, lat in shapely.get_coordinates(line).tolist()]
        for place in places:
            if place not in node_ids:
                node_ids[place] = len(node_ids) + 1
        ways.append([node_ids[place] for place in places])
    with osmium.SimpleWriter(str(path), overwrite=True) as writer:
        for place, node_id in node_ids.items():
            writer.add_node(Node(id=node_id, version=1, location=place))
        for way_id, (road, nodes) in enumerate(zip(roads, ways, strict=True), 1):
            writer.add_way(Way(id=way_id, version=1, nodes=nodes, tags=road.tags))
    return path
