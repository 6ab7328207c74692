"""Which road has priority at each junction, and which approaches would share a phase of a signal.

An approach is a row of the table of legs that enters a junction from outside.
"""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ..roads import signs
from .legs import IN_LINE_DEGREES, RESIDENTIAL, angle, off_line

_SAME_ROAD_DEGREES = 60.0  # a road that keeps its name and class may bend this much inside a junction. A judgement
_WAY_OUT = ["road", "from_bearing", "rank", "street", "one_way", "circle", "lanes", "signed"]


def with_priority(approaches: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
    """The approaches, with each junction's in order of importance. The main road is its best way through.

    New columns: `signed` (a stop or give-way sign faces it), `out_rank` (of its best way out), `leads` (it is the
    junction's first), `main` (it is on the main road) and `crosses` (its road goes on beyond the main road).
    """
    approaches = approaches.assign(signed=approaches.sign.isin((signs.STOP, signs.GIVE_WAY)))
    movements = _movements(approaches, legs).drop_duplicates("link").set_index("link")
    # An approach with no way on comes last.
    approaches = approaches.loc[movements.index.append(approaches.index.difference(movements.index))]
    approaches["out_rank"] = movements.rank_out.reindex(approaches.index, fill_value=0)
    approaches["leads"] = ~approaches.junction.duplicated()

    # The main road's other direction comes in where its first goes out: on the same road, or the other carriageway.
    best = movements.drop_duplicates("junction").set_index("junction").reindex(approaches.junction)
    best.index = approaches.index
    apart = angle(approaches.bearing, best.from_bearing)
    same_street = (approaches.street == best.street_out) & (approaches.street >= 0)
    is_beside = (apart <= IN_LINE_DEGREES) | (same_street & (apart <= 90))
    other_carriageway = approaches.one_way & best.one_way_out.eq(True) & (approaches["rank"] == best.rank_out)
    comes_back = (approaches.road == best.road_out) | (other_carriageway & is_beside)
    obeys_sign = approaches.signed & best.signed.eq(False)
    approaches["main"] = approaches.leads | (comes_back & ~obeys_sign & best.circle.eq(False))

    own = movements.reindex(approaches.index)
    joins_main_road = (own.road_out == best.road) | (own.road_out == best.road_out)
    approaches["crosses"] = own.goes_on.eq(True) & ~joins_main_road
    return approaches


def _movements(approaches: pd.DataFrame, legs: pd.DataFrame) -> pd.DataFrame:
    """Each way through a junction but the U-turns, the most important first."""
    ways_out = legs[~legs.inside]
    road_count = len(legs)
    signed = approaches[approaches.signed]
    is_signed = np.isin(ways_out.from_junction * road_count + ways_out.road, signed.junction * road_count + signed.road)
    ways_out = ways_out.assign(signed=is_signed).set_index("from_junction")[_WAY_OUT]
    ways_in = approaches[["junction", "bearing", *(name for name in _WAY_OUT if name != "from_bearing")]]
    ways_in = ways_in.rename_axis("link").reset_index()
    moves = ways_in.merge(ways_out, left_on="junction", right_index=True, suffixes=("", "_out"))
    moves["degrees"] = angle(moves.bearing, moves.from_bearing)
    moves = moves[(moves.road != moves.road_out) & (moves.degrees > IN_LINE_DEGREES)]

    is_straight = (moves.degrees >= 180 - IN_LINE_DEGREES).to_numpy()
    keeps_name = ((moves.street == moves.street_out) & (moves.street >= 0)).to_numpy()
    merits = [  # each counts only where those before it tie
        moves.circle & moves.circle_out,
        ~moves.signed,
        ~moves.signed_out,
        np.minimum(moves["rank"], moves.rank_out),
        is_straight,
        keeps_name,
        moves["rank"] + moves.rank_out,
        moves.lanes + moves.lanes_out,
        moves.degrees.round(),
    ]
    order = np.lexsort([-np.asarray(merit, np.int16) for merit in reversed(merits)])
    return moves.assign(goes_on=is_straight | keeps_name).iloc[order]


def phases_of(approaches: pd.DataFrame) -> IntArray:
    """Each approach's phase: 0 on the first axis, 1 on the next, and 2 on any other.

    Two approaches lie on one axis if each is the most nearly opposite to the other. A slip road or a private road
    runs with the second axis, and so never makes a third.
    """
    places = approaches[["junction", "bearing"]].assign(position=np.arange(len(approaches)))
    pairs = places.merge(places, on="junction")
    pairs["degrees"] = angle(pairs.bearing_x, pairs.bearing_y)
    pairs = (
        pairs[pairs.degrees >= 180 - IN_LINE_DEGREES].sort_values("degrees").drop_duplicates("position_x", keep="last")
    )
    position = np.arange(len(approaches))
    opposite = position.copy()
    opposite[pairs.position_x] = pairs.position_y
    axis = np.where(opposite[opposite] == position, np.minimum(position, opposite), position)
    phase = pd.Series(axis).groupby(approaches.junction.to_numpy()).rank(method="dense").to_numpy(np.int64) - 1
    is_street = (approaches["rank"] >= RESIDENTIAL) | approaches.ramp
    return np.asarray(np.minimum(phase, np.where(is_street, 2, 1)))


def continued(inside: pd.DataFrame, approaches: pd.DataFrame) -> tuple[IntArray, BoolArray]:
    """For each link inside a junction, the position of the approach that is most nearly in line, and whether it is."""
    fields = ["junction", "bearing", "street", "rank"]
    links = inside[fields].assign(link=np.arange(len(inside)))
    pairs = links.merge(approaches[fields].assign(position=np.arange(len(approaches))), on="junction")
    pairs["degrees"] = off_line(pairs.bearing_x, pairs.bearing_y)
    same_road = (pairs.street_x == pairs.street_y) & (pairs.street_x >= 0) & (pairs.rank_x == pairs.rank_y)
    pairs["degrees"] = pairs.degrees.mask(same_road & (pairs.degrees <= _SAME_ROAD_DEGREES), 0.0)
    nearest = pairs.sort_values(["link", "degrees", "position"]).drop_duplicates("link")
    return nearest.position.to_numpy(), nearest.degrees.to_numpy() <= IN_LINE_DEGREES
