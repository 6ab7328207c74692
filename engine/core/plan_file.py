"""The format of the plan file, and its map layers."""

from __future__ import annotations

from typing import NamedTuple

FORMAT = 2  # of the plan files that are written
READABLE_FORMATS = (1, 2)  # each adds fields to the one before


class MapLayer(NamedTuple):
    """A layer's declaration. Its style is `resources/styles/NAME.qml`."""

    title: str  # the name that a planner sees
    geometry: str  # which a file must state even when the layer is empty


# By stored name, top of the map first.
LAYERS = {
    "checks": MapLayer("Data to check", "Point"),
    "facilities": MapLayer("Facilities to fill in", "Point"),
    "depots": MapLayer("Depots", "Point"),
    "reception": MapLayer("Where riders get off", "Point"),
    "pickups": MapLayer("Pick-up points", "Point"),
    "metering": MapLayer("Metering points", "Point"),
    "posts": MapLayer("Officers' posts", "Point"),
    "meters": MapLayer("Meters", "Point"),
    "greens": MapLayer("Signals held on green", "Point"),
    "setup": MapLayer("Contraflow set-up", "Point"),
    "exits": MapLayer("Exits", "Point"),
    "outlets": MapLayer("Outlets", "Point"),
    "junctions": MapLayer("Junctions", "Point"),
    "off_net": MapLayer("People beyond the road data", "Point"),
    "bottlenecks": MapLayer("Bottleneck roads", "LineString"),
    "bus_routes": MapLayer("Trips of the fleet", "LineString"),
    "zone_routes": MapLayer("Routes of the zones", "LineString"),
    "turns": MapLayer("Turns to use and to bar", "LineString"),
    "egress": MapLayer("Neighbourhoods with one way out", "MultiLineString"),
    "closures": MapLayer("Closures and incidents", "LineString"),
    "contraflow": MapLayer("Contraflow", "LineString"),
    "corridors": MapLayer("Contraflow corridors", "LineString"),
    "tree": MapLayer("Evacuation tree", "LineString"),
    "queues": MapLayer("Simulated queues and speeds", "LineString"),
    "unmanaged": MapLayer("Queues with no management", "LineString"),
    "flows": MapLayer("Traffic flows", "LineString"),
    "origins": MapLayer("Origins by risk", "Point"),
    "catchments": MapLayer("Streets of each origin", "MultiLineString"),
    "links": MapLayer("Roads", "LineString"),
    "waves": MapLayer("Zones by wave", "MultiPolygon"),
    "stages": MapLayer("Zones by stage", "MultiPolygon"),
    "contours": MapLayer("Risk contours", "MultiLineString"),
    "risk": MapLayer("Risk bands", "MultiPolygon"),
}
