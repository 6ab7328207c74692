"""The kinds of junction control, and the figures that they are modelled with. docs/junctions.md has the sources."""

from __future__ import annotations

# By stored name. A control's number is its position here.
CONTROLS = ("merge", "signal", "all_way", "stop", "give_way", "roundabout", "officer", "green")
MERGE, SIGNAL, ALL_WAY, STOP, GIVE_WAY, ROUNDABOUT, OFFICER, GREEN = range(len(CONTROLS))
OUTLET = len(CONTROLS)  # not a control that a planner sets: the approaches share what the road beyond carries

SATURATION_VPH = 1900.0  # of a lane at a signal
SMALL_AREA_SATURATION_VPH = 1750.0  # the same in an area of under 250,000 people
CYCLE_S = 90.0
LOST_S = 5.0  # in each phase
MIN_GREEN_S = 10.0  # of each phase
OFFICER_CYCLE_S = 180.0  # an officer changes over half as often, and skips a road with no traffic. A planning guess

# What the links carry about the junction at their end, with the values of a link that has none.
APPROACH_COLUMNS = {
    "control": MERGE,  # the junction's, as a number
    "yields": 0,  # 1 where this approach stops or gives way. With GREEN, where it is not the road that is held on green
    "phase": 0,  # of a signal, from 0. Opposite approaches share one
    "phases": 1,  # how many the junction has, were it a signal
    "sat_vph": SMALL_AREA_SATURATION_VPH,  # of a lane, were it a signal
    "keep_left": 0,  # 1 where traffic keeps to the left
    "delay_s": 0.0,  # what the junction adds to the drive when nobody queues
}
