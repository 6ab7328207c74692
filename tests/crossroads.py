"""Small scenarios with junction controls, made by hand."""

from dataclasses import replace

import numpy as np
from cases import scenario

from clearway.engine.model.junction_capacity import APPROACH
from clearway.engine.model.junctions import Junctions

NORTH, EAST, SOUTH, WEST = range(4)  # each is also the node and the arc by which traffic comes from that side
CENTRE = 8


def with_junctions(case, control, leaving_bearing=0.0, **fields):
    """Each arc has one lane, and ends at a junction of two phases. `fields` are those of `APPROACH`, for each arc."""
    approaches = np.zeros(case.network.arc_count, APPROACH)
    for name, values in ({"control": control, "sat_vph": 1750, "lanes": 1, "phases": 2} | fields).items():
        approaches[name] = values
    junctions = Junctions(approaches, leaving_bearing + np.zeros(len(approaches)))
    return replace(case, junctions=junctions, has_controls=True)


def crossroads(control, vehicles):
    """Four roads in and four out, each of a minute and ample capacity. The main road runs east and west."""
    links = [(side, CENTRE, 1, 60) for side in range(4)] + [(CENTRE, 4 + side, 1, 60) for side in range(4)]
    bearing = np.tile(90.0 * np.arange(4), 2)
    is_minor = np.tile([1, 0], 4)
    case = scenario(links, vehicles, range(4, 8))
    return with_junctions(case, [control] * 4 + [0] * 4, bearing, bearing=bearing, yields=is_minor, phase=is_minor)


def path(from_side, to_side):
    return [from_side, 4 + to_side]
