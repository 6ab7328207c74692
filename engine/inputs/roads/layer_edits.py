"""Works out the figures that follow from a planner's edits to a `links` layer."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from ...core.progress import Progress
from .layer_fields import refuse
from .open_road import with_open_road_capacities
from .units import KMH_PER_MPS

# Each field whose edits are noticed, and the field that keeps its value as Clearway wrote it.
AS_WRITTEN = {
    "lanes": "was_lanes",
    "cap_vph": "was_vph",
    "speed_kmh": "was_kmh",
    "time_s": "was_s",
    "length_m": "was_m",
    "private": "was_priv",
}
_FLAGS = ["guessed", "guess_kmh", "shared", "private", "bridge", "circle"]
# Differences within these are put down to rounding in a saved file. Larger tolerances would hide small edits. The
# values are a judgement.
_ABSOLUTE_TOLERANCE = 1e-6
_RELATIVE_TOLERANCE = 1e-7


def changed(now: np.typing.ArrayLike, was: np.typing.ArrayLike, *, share: float = _RELATIVE_TOLERANCE) -> BoolArray:
    """Where both values are present, and differ by more than `share` of the earlier one."""
    now = np.asarray(now, dtype=float)
    was = np.asarray(was, dtype=float)
    return np.asarray(abs(now - was) > _ABSOLUTE_TOLERANCE + share * abs(was))


def apply_edits(
    fields: pd.DataFrame,
    drawn_m: FloatArray,
    reshaped: BoolArray,
    defaults: pd.DataFrame,
    source: str,
    progress: Progress,
) -> pd.DataFrame:
    """The fields with no value missing. An edited capacity or time outranks edited lanes or speed.

    Args:
        fields: The layer's fields and their `was_` copies, as `read_fields` gives them.
        drawn_m: Each line's length on the map.
        reshaped: Whether each line has been redrawn since it was written.
        defaults: The figures by road class that fill empty fields.
        source: What messages call the layer.
        progress: Is told how many links were corrected.
    """
    fields = fields.assign(highway=fields["highway"].str.strip().str.lower().replace("", "unclassified"))
    remedy = f"Choose one of: {', '.join(defaults.index)}."
    refuse(~fields["highway"].isin(defaults.index), fields, "highway", source, remedy)
    class_defaults = defaults.loc[fields["highway"]].set_index(fields.index)
    edited = pd.DataFrame({name: changed(fields[name], fields[copy]) for name, copy in AS_WRITTEN.items()})
    edited_links = int(edited.any(axis=1).sum())
    if edited_links:
        progress.assume(f"Your corrections to {edited_links:,} of the road links are used.")
    fields[_FLAGS] = fields[_FLAGS].fillna(0) > 0
    fields = fields.fillna({"open_vph": 0.0}).assign(jam_vpkm=fields["jam_vpkm"].fillna(class_defaults["jam_vpkm"]))
    is_open_road = _follows_open_road_rule(fields, edited, class_defaults)
    is_empty = fields[["lanes", "speed_kmh", "lane_vph"]].isna().any(axis=1)
    fields = _with_capacities(fields, edited, class_defaults, source)
    fields = _with_times(fields, edited, class_defaults, drawn_m=drawn_m, reshaped=reshaped, source=source)
    if "sign" not in fields:
        return fields
    is_open_road &= fields["lane_vph"] > 0  # a private road that the planner has closed has none
    out_of_date = is_open_road & (is_empty | edited["lanes"] | edited["speed_kmh"]) & (fields["speed_kmh"] > 0)
    return with_open_road_capacities(fields.assign(open_road=is_open_road), out_of_date.to_numpy())


def _follows_open_road_rule(
    fields: pd.DataFrame, edited: pd.DataFrame, class_defaults: pd.DataFrame
) -> pd.Series[bool]:
    """The links whose capacity is still Clearway's own. Closing a road gives it no capacity of the planner's."""
    is_own = (fields["open_road"] == 1).where(fields["lane_vph"].notna(), class_defaults["open_road"] == 1)
    typed_capacity = (fields["cap_vph"] > 0) & (edited["cap_vph"] | fields["was_vph"].isna())
    # `lane_vph` and `open_vph` have no `was_` copies, so an edit of either shows only as a mismatch.
    written_vph = fields["was_vph"].where(fields["was_vph"] > 0, fields["open_vph"])
    typed_per_lane = (written_vph > 0) & changed(fields["was_lanes"] * fields["lane_vph"], written_vph)
    return is_own & ~typed_capacity & ~typed_per_lane


def _with_capacities(
    fields: pd.DataFrame, edited: pd.DataFrame, class_defaults: pd.DataFrame, source: str
) -> pd.DataFrame:
    """The fields with lanes, capacity per lane and capacity in agreement. The parameters are as in `_with_times`."""
    lanes = fields["lanes"].fillna(class_defaults["lanes"])
    cap_vph = fields["cap_vph"]
    given_on_new_line = fields["was_vph"].isna() & (cap_vph > 0)
    capacity_given = cap_vph.notna() & (edited["cap_vph"] | given_on_new_line)
    remedy = "Give it lanes, or a cap_vph of 0."
    refuse(capacity_given & (cap_vph > 0) & (lanes == 0), fields, "lanes", source, remedy)

    # A capacity that the planner gives sets the capacity per lane. A public road that they close keeps its `lane_vph`.
    # A closed private road loses it, which tells it from one that a plan has barred to through traffic.
    closed = (cap_vph == 0) & (fields["open_vph"] == 0)
    made_private = edited["private"] & fields["private"]
    sets_lane_capacity = capacity_given & (lanes > 0) & ((cap_vph > 0) | fields["private"])
    sets_lane_capacity |= closed & (lanes > 0) & made_private
    lane_vph = fields["lane_vph"].fillna(class_defaults["lane_vph"])
    lane_vph = lane_vph.mask(sets_lane_capacity, cap_vph / lanes)
    all_lanes_vph = lanes * lane_vph

    # More lanes do not open a closed road, unless it had none.
    given_first_lanes = (fields["was_lanes"] == 0) & edited["lanes"]
    is_open = (cap_vph > 0) | given_first_lanes | (closed & edited["private"])
    # `lane_vph` has no `was_` copy, so an edit of it shows only as a mismatch with an unedited capacity.
    out_of_date = ~capacity_given & is_open & changed(all_lanes_vph, cap_vph)
    cap_vph = cap_vph.mask(cap_vph.isna() | out_of_date, all_lanes_vph)
    open_vph = fields["open_vph"].mask(edited["lanes"] & (fields["open_vph"] > 0), all_lanes_vph)
    return fields.assign(
        lanes=lanes,
        lane_vph=lane_vph,
        cap_vph=cap_vph,
        open_vph=open_vph.mask(cap_vph > 0, 0.0),
        guessed=(fields["guessed"] | fields["lanes"].isna()) & ~edited["lanes"] & ~capacity_given,
        shared=fields["shared"] & ~edited["lanes"],
    )


def _with_times(
    fields: pd.DataFrame,
    edited: pd.DataFrame,
    class_defaults: pd.DataFrame,
    *,
    drawn_m: FloatArray,
    reshaped: BoolArray,
    source: str,
) -> pd.DataFrame:
    """The fields with length, speed and free-flow time in agreement.

    Args:
        fields: The layer's fields and their `was_` copies.
        edited: For each field in AS_WRITTEN, whether the planner has changed it on each link.
        class_defaults: For each link, the default figures of its road class.
        drawn_m: Each line's length on the map.
        reshaped: Whether each line has been redrawn since it was written.
        source: What messages call the layer.
    """
    length_from_map = fields["length_m"].isna() | (reshaped & ~edited["length_m"])
    length_m = fields["length_m"].mask(length_from_map, drawn_m)
    time_s = fields["time_s"]
    time_given = time_s.notna() & (edited["time_s"] | fields["was_s"].isna())
    speed_kmh = fields["speed_kmh"].fillna(class_defaults["speed_kmh"])
    time_from_speed = ~time_given & (time_s.isna() | length_from_map | edited["length_m"] | edited["speed_kmh"])
    speed_from_time = time_given & (time_s > 0) & (length_m > 0)
    remedy = "To close a road, set its cap_vph to 0 instead."
    refuse(time_from_speed & (speed_kmh == 0), fields, "speed_kmh", source, remedy)
    return fields.assign(
        length_m=length_m,
        time_s=time_s.mask(time_from_speed, KMH_PER_MPS * length_m / speed_kmh),
        speed_kmh=speed_kmh.mask(speed_from_time, KMH_PER_MPS * length_m / time_s),
        guess_kmh=(fields["guess_kmh"] | fields["speed_kmh"].isna()) & ~edited["speed_kmh"] & ~time_given,
    )
