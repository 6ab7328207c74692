"""Finds the junctions, and the roads that meet at each. A junction of divided roads is several nodes."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray, IntArray
from ...graph.shortest import components
from ..roads import signs
from ..streets import Streets, leg_bearings

# A larger road has a higher rank. Ramps and slip roads give way to any street, so they rank below them all.
PRIVATE, SLIP_ROAD, RESIDENTIAL, UNCLASSIFIED, TERTIARY, SECONDARY, PRIMARY, TRUNK, MOTORWAY = range(9)
_RANKS = {
    "service": PRIVATE,
    "living_street": PRIVATE,
    "residential": RESIDENTIAL,
    "unclassified": UNCLASSIFIED,
    "tertiary": TERTIARY,
    "secondary": SECONDARY,
    "primary": PRIMARY,
    "trunk": TRUNK,
    "motorway": MOTORWAY,
}
IN_LINE_DEGREES = 45.0  # roads within this angle of one line run along it, and others cross it

# Two nodes are one junction if they are this near. Longer limits take in wider junctions, but also join neighbours
# that have their own controls. All are judgements.
_MEDIAN_M = 50.0  # on the two carriageways of a road
_ONE_SIGNAL_M = 30.0  # both with a signal
_ONE_PLACE_M = 8.0  # any two: there is no room for a car to wait between them


def angle(one: np.typing.ArrayLike, other: np.typing.ArrayLike) -> FloatArray:
    """The degrees between two bearings, from 0 to 180."""
    return np.asarray(np.abs((np.asarray(one) - np.asarray(other) + 180) % 360 - 180))


def off_line(one: np.typing.ArrayLike, other: np.typing.ArrayLike) -> FloatArray:
    """The degrees between two lines, whichever way each is driven: from 0 to 90."""
    return np.asarray(90 - np.abs(angle(one, other) - 90))


def legs_of(streets: Streets) -> tuple[pd.DataFrame, IntArray]:
    """A row for each link, and each node's junction. A junction's number is that of its first node.

    `junction` and `bearing` are at the link's end, and `from_junction` and `from_bearing` at its start. A bearing
    points from the junction along the link. `forks` marks a link that ends where three or more roads meet, and
    `inside` one that ends in the junction that it starts from. `street` is a number for its name, or -1 for none.
    """
    links = streets.links
    from_bearing, bearing = leg_bearings(streets.lines)
    is_road = streets.is_first_of_road
    forks = np.bincount(np.r_[streets.tail[is_road], streets.head[is_road]], minlength=streets.node_count) > 2
    rank = links.highway.map(_RANKS).fillna(SLIP_ROAD).to_numpy(np.int64)
    legs = pd.DataFrame(
        {
            "start": streets.tail,
            "end": streets.head,
            "road": streets.road,
            "bearing": bearing,
            "from_bearing": from_bearing,
            "forks": forks[streets.head],
            "one_way": np.bincount(streets.road)[streets.road] == 1,
            "rank": np.where((links.private == 1) & (rank < TERTIARY), PRIVATE, rank),
            "ramp": links.highway.isin(("motorway_link", "trunk_link")).to_numpy(),
            "circle": links.circle.to_numpy() == 1,
            "lanes": links.lanes.to_numpy(),
            "length_m": links.length_m.to_numpy(),
            "street": pd.factorize(links.name.where(links.name != ""))[0],
            "sign": pd.Categorical(links.sign, signs.SIGNS),
        }
    )
    spans = _short_spans(legs, forks)
    joined = spans[_is_within_a_junction(spans, legs)]
    component = components(streets.node_count, joined.start.to_numpy(), joined.end.to_numpy())
    _, first_node = np.unique(component, return_index=True)
    junction = first_node[component]
    inside = spans.index[junction[spans.start] == junction[spans.end]]
    legs = legs.assign(junction=junction[legs.end], from_junction=junction[legs.start], inside=legs.index.isin(inside))
    return legs, junction


def _short_spans(legs: pd.DataFrame, forks: BoolArray) -> pd.DataFrame:
    """The short ways from one fork to the next, each under its last link. One may be cut, as at a risk contour."""
    short = legs.loc[legs.length_m <= _MEDIAN_M, ["start", "end", "road", "bearing", "length_m"]]
    spans = short[forks[short.end]].rename_axis("last").reset_index()
    whole = [spans[forks[spans.start]]]
    while len(spans := spans[~forks[spans.start]]):
        spans = spans.merge(short, left_on="start", right_on="end", suffixes=("", "_before"))
        spans = spans[spans.road != spans.road_before]
        spans = spans.assign(start=spans.start_before, road=spans.road_before)
        spans["length_m"] += spans.length_m_before
        spans = spans.loc[spans.length_m <= _MEDIAN_M, whole[0].columns].drop_duplicates("last")
        whole.append(spans[forks[spans.start]])
    return pd.concat(whole).set_index("last")


def _is_within_a_junction(spans: pd.DataFrame, legs: pd.DataFrame) -> pd.Series:
    """Motorways and roundabouts have a junction at each entry, and a node that states no control joins none."""
    has_signal = legs.end[legs.sign == signs.SIGNAL]
    one_signal = spans.start.isin(has_signal) & spans.end.isin(has_signal) & (spans.length_m <= _ONE_SIGNAL_M)
    is_near = one_signal | (spans.length_m <= _ONE_PLACE_M) | _crosses_median(spans, legs)
    leaves = legs.start[legs["rank"] == MOTORWAY]
    on_motorway = legs.end[(legs["rank"] == MOTORWAY) & legs.end.isin(leaves)]
    apart = np.r_[on_motorway, legs.end[legs.circle | (legs.sign == signs.NO_CONTROL)]]
    return is_near & ~spans.start.isin(apart) & ~spans.end.isin(apart)


def _crosses_median(spans: pd.DataFrame, legs: pd.DataFrame) -> BoolArray:
    """Whether each span runs across from one carriageway of a road to the other."""
    one_way = legs[legs.one_way & (legs["rank"] >= RESIDENTIAL)]
    arriving = one_way[["rank", "street"]].assign(node=one_way.end, heading=one_way.bearing + 180)
    leaving = one_way[["rank", "street"]].assign(node=one_way.start, heading=one_way.from_bearing)
    carriageways = pd.concat([arriving, leaving])
    pairs = spans.reset_index().merge(carriageways, left_on="start", right_on="node")
    pairs = pairs.merge(carriageways, left_on=["end", "rank", "street"], right_on=["node", "rank", "street"])
    opposed = angle(pairs.heading_x, pairs.heading_y) >= 180 - IN_LINE_DEGREES
    across = off_line(pairs.bearing, pairs.heading_y) > IN_LINE_DEGREES
    return np.asarray(spans.index.isin(pairs["last"][opposed & across]))
