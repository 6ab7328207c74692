"""The town's main roads: its arterials, three bridges and a divided freeway."""

from __future__ import annotations

import shapely
from shapely.ops import substring

from .coast import island, mainland
from .shapes import Road, curve

_FREEWAY = ((900, 500), (1950, 620), (3400, 950), (5200, 800), (7200, 1250), (9800, 1900))
_MEDIAN_M = 44  # between the centre lines of the carriageways
_RAMP_M = 430  # along the freeway, from a crossing to where its ramps meet the carriageway
_RAMP_JUNCTION_M = 110  # from a carriageway to where its ramps meet the crossing road
_RAMP_BEND_AT = 0.55  # a ramp bends at this share of its way from the crossing,
_RAMP_BEND_M = 35  # and is this far from the carriageway there
_OVERPASS_M = 60  # a road this near to the freeway's centre line is on a bridge over it
_ABUTMENT_M = 20  # a bridge over water starts this far from the shore
_SNAP_M = 150  # an end this near to a road is moved on to it

# Name, class, lanes in both directions together, speed limit in mph, and course. An end that is near a road
# listed earlier is moved on to it.
# fmt: off
_ARTERIALS = (
    ("Coast Highway", "primary", 4, 40, ((700, -3000), (820, -1800), (980, -700), (900, 500), (980, 1700),
                                         (820, 2900))),
    ("South Coast Highway", "primary", 2, 45, ((700, -3000), (450, -4300), (-150, -5800), (-400, -7200),
                                               (-600, -8800))),
    ("North Coast Highway", "primary", 2, 45, ((820, 2900), (450, 4100), (-300, 5500), (-650, 7200), (-1000, 8800))),
    ("Ocean Boulevard", "secondary", 2, 30, ((-1780, -3950), (-2050, -2700), (-2220, -1300), (-2230, 200),
                                             (-2230, 1600), (-2020, 2900), (-1870, 3750))),
    ("Merrow Causeway", "primary", 4, 40, ((-2230, -300), (-1200, -330), (-100, -250), (960, -300))),
    ("Pelican Bridge", "secondary", 2, 35, ((-2050, -2750), (-900, -2830), (720, -2700))),
    ("Lighthouse Bridge", "tertiary", 2, 30, ((-2020, 2900), (-700, 3020), (820, 2900))),
    ("County Seat Road", "primary", 4, 45, ((930, -1150), (2000, -1300), (3400, -1750), (5300, -2000), (7300, -2900),
                                            (9800, -3300))),
    ("Cannery Road", "secondary", 4, 40, ((720, -2700), (1800, -3000), (3100, -3900), (5100, -4700), (7000, -6300),
                                          (9800, -7000))),
    ("Orchard Road", "secondary", 2, 40, ((900, 2350), (1900, 2550), (3200, 3250), (5100, 3800), (7300, 5200),
                                          (9800, 5700))),
    ("Midtown Avenue", "secondary", 4, 35, ((1800, -3000), (2000, -1900), (2030, -600), (1950, 620), (2020, 1600),
                                            (1900, 2550))),
    ("Ridge Road", "secondary", 2, 45, ((5100, -4700), (5450, -3200), (5300, -2000), (5350, -500), (5200, 800),
                                        (5350, 2300), (5100, 3800))),
    ("Bayfront Drive", "tertiary", 2, 25, ((230, -2780), (260, -2100), (520, -1300), (560, -750), (300, -260),
                                           (220, 600), (480, 1450), (680, 2100), (420, 2950))),
    ("Market Street", "tertiary", 2, 25, ((400, 1250), (1000, 1400), (2020, 1500))),
    ("School Street", "tertiary", 2, 25, ((960, -300), (1500, -380), (2030, -300))),
)
# fmt: on


def main_roads() -> list[Road]:
    """Every road that is not a residential street."""
    courses: dict[str, shapely.LineString] = {}
    tags = {}
    for name, highway, lanes, mph, points in _ARTERIALS:
        earlier = shapely.MultiLineString(list(courses.values()))
        courses[name] = curve(_onto(earlier, points[0]), *points[1:-1], _onto(earlier, points[-1]))
        tags[name] = {"highway": highway, "name": name, "lanes": str(lanes), "maxspeed": f"{mph} mph"}

    # What is not on the ground is a bridge, over the water or over the freeway.
    land = mainland().union(island()).buffer(_ABUTMENT_M)
    over_freeway = curve(*_FREEWAY).buffer(_OVERPASS_M).difference(_town_end())
    ground = land.difference(over_freeway)
    roads = []
    for name, line in courses.items():
        roads += [Road(part, tags[name]) for part in _parts(line.intersection(ground))]
        roads += [Road(part, {**tags[name], "bridge": "yes", "layer": "1"}) for part in _parts(line.difference(ground))]
    return roads + _freeway(courses["Coast Highway"], [courses["Midtown Avenue"], courses["Ridge Road"]])


def _freeway(start: shapely.LineString, crossings: list[shapely.LineString]) -> list[Road]:
    """Two one-way carriageways from the road `start`, with four ramps at each crossing."""
    centre = curve(*_FREEWAY)
    roads = []
    tags = {"highway": "motorway", "name": "Inland Freeway", "oneway": "yes", "lanes": "2", "maxspeed": "65 mph"}
    ramp_tags = {"highway": "motorway_link", "oneway": "yes", "lanes": "1"}
    for outbound in (True, False):
        side = -1 if outbound else 1  # traffic keeps right, so the outbound carriageway lies to the south
        first, *rest = centre.offset_curve(_MEDIAN_M / 2 * side).coords
        points = [_onto(start, first), *rest]
        if not outbound:
            points.reverse()
        carriageway = shapely.LineString(points)
        roads.append(Road(carriageway, tags))
        for crossing in crossings:
            roads += [Road(ramp, ramp_tags) for ramp in _ramps(carriageway, crossing, side)]
    return roads


def _ramps(carriageway: shapely.LineString, crossing: shapely.LineString, side: int) -> list[shapely.LineString]:
    """The off-ramp and on-ramp between a carriageway and a crossing road. `side` is 1 for north and -1 for south."""
    overpass = carriageway.intersection(crossing)
    overpass_m = carriageway.project(overpass)
    junction = _onto(crossing, (overpass.x, overpass.y + side * _RAMP_JUNCTION_M))

    def from_junction_to(gore_m: float) -> shapely.LineString:
        beside = substring(carriageway, overpass_m, gore_m)
        gore = beside.coords[-1]
        x, y = beside.interpolate(_RAMP_BEND_AT, normalized=True).coords[0]
        return curve(junction, (x, y + side * _RAMP_BEND_M), gore)

    off_ramp = from_junction_to(overpass_m - _RAMP_M).reverse()
    on_ramp = from_junction_to(overpass_m + _RAMP_M)
    return [off_ramp, on_ramp]


def _town_end() -> shapely.Polygon:
    """Where the freeway meets the streets at ground level."""
    return shapely.Point(_FREEWAY[0]).buffer(3 * _OVERPASS_M)


def _onto(roads: shapely.Geometry, point: tuple[float, float]) -> tuple[float, float]:
    """The nearest place on the roads if they are near, and otherwise the point itself."""
    if not shapely.dwithin(roads, shapely.Point(point), _SNAP_M):
        return point
    x, y = shapely.shortest_line(roads, shapely.Point(point)).coords[0]
    return x, y


def _parts(lines: shapely.Geometry) -> list[shapely.LineString]:
    return [part for part in shapely.get_parts(lines) if part.length > 0]
