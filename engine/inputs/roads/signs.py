"""The values of a link's `sign`: what the road data says of the control at the link's end."""

from __future__ import annotations

UNMAPPED = ""

# These face the one approach.
STOP = "stop"
GIVE_WAY = "give_way"
CROSSING = "crossing"  # a signal for people on foot, which may or may not be part of the junction's

# These speak for the whole junction.
SIGNAL = "signal"
ALL_WAY = "all_way"
ROUNDABOUT = "roundabout"  # drawn as one node. The links of a larger one have `circle`
MINOR_STOP = "minor_stop"  # the minor road stops, and the data does not say which that is
MINOR_GIVE_WAY = "minor_give_way"
NO_CONTROL = "none"

# Where several fall on one approach, the later in this order counts.
SIGNS = (UNMAPPED, NO_CONTROL, CROSSING, MINOR_GIVE_WAY, MINOR_STOP, GIVE_WAY, STOP, ALL_WAY, ROUNDABOUT, SIGNAL)
