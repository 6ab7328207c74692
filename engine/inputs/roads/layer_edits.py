"""Works out the figures that follow from a planner's edits to a `links` layer."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, FloatArray
from ...core.progress import Progress
from .layer_fields import refuse

AS_WRITTEN = {
    "lanes": "was_lanes",
    "cap_vph": "was_vph",
    "speed_kmh": "was_kmh",
    "time_s": "was_s",
    "length_m": "was_m",
    "private": "was_priv",
}
_FLAGS = ["guessed", "guess_kmh", "shared", "private", "bridge", "circle"]


def changed(now: np.typing.ArrayLike, was: np.typing.ArrayLike, share: float = 1e-7) -> BoolArray:
    """Where both values are present and differ."""
    now = np.asarray(now, dtype=float)
    was = np.asarray(was, dtype=float)
    return np.asarray(abs(now - was) > 1e-6 + share * abs(was))


def apply_edits(
    fields: pd.DataFrame,
    drawn_m: FloatArray,
    reshaped: BoolArray,
    defaults: pd.DataFrame,
    source: str,
    progress: Progress,
) -> pd.DataFrame:
    """The fields with no value missing. An edited capacity or time outranks edited lanes or speed."""
    fields = fields.assign(highway=fields["highway"].str.strip().str.lower().replace("", "unclassified"))
    remedy = f"Choose one of: {', '.join(defaults.index)}."
    refuse(~fields["highway"].isin(defaults.index), fields, "highway", source, remedy)
    usual = defaults.loc[fields["highway"]].set_index(fields.index)
    edited = pd.DataFrame({name: changed(fields[name], fields[copy]) for name, copy in AS_WRITTEN.items()})
    if count := int(edited.any(axis=1).sum()):
        progress.assume(f"Your corrections to {count:,} of the road links are used.")
    fields[_FLAGS] = fields[_FLAGS].fillna(0) > 0
    fields = fields.fillna({"open_vph": 0.0}).assign(jam_vpkm=fields["jam_vpkm"].fillna(usual["jam_vpkm"]))
    fields = _with_capacities(fields, edited, usual, source)
    return _with_times(fields, edited, usual, drawn_m, reshaped, source)


def _with_capacities(fields: pd.DataFrame, edited: pd.DataFrame, usual: pd.DataFrame, source: str) -> pd.DataFrame:
    lanes = fields["lanes"].fillna(usual["lanes"])
    cap_vph = fields["cap_vph"]
    typed = cap_vph.notna() & (edited["cap_vph"] | (fields["was_vph"].isna() & (cap_vph > 0)))
    refuse(typed & (cap_vph > 0) & (lanes == 0), fields, "lanes", source, "Give it lanes, or a cap_vph of 0.")
    lane_vph = fields["lane_vph"].fillna(usual["lane_vph"])
    # A closed private road loses its `lane_vph`, which tells it from one that a plan has barred to through traffic.
    own_rate = typed & (lanes > 0) & ((cap_vph > 0) | fields["private"])
    closed = (cap_vph == 0) & (fields["open_vph"] == 0)
    own_rate |= closed & (lanes > 0) & edited["private"] & fields["private"]
    lane_vph = lane_vph.mask(own_rate, cap_vph / lanes)

    # More lanes do not open a closed road. An edit of `lane_vph` shows only as a mismatch with an unedited capacity.
    is_open = (cap_vph > 0) | ((fields["was_lanes"] == 0) & edited["lanes"])
    is_open |= closed & edited["private"]
    follows = cap_vph.isna() | (~typed & is_open & changed(lanes * lane_vph, cap_vph))
    cap_vph = cap_vph.mask(follows, lanes * lane_vph)
    open_vph = fields["open_vph"].mask(edited["lanes"] & (fields["open_vph"] > 0), lanes * lane_vph)
    return fields.assign(
        lanes=lanes,
        lane_vph=lane_vph,
        cap_vph=cap_vph,
        open_vph=open_vph.mask(cap_vph > 0, 0.0),
        guessed=(fields["guessed"] | fields["lanes"].isna()) & ~edited["lanes"] & ~typed,
        shared=fields["shared"] & ~edited["lanes"],
    )


def _with_times(
    fields: pd.DataFrame,
    edited: pd.DataFrame,
    usual: pd.DataFrame,
    drawn_m: FloatArray,
    reshaped: BoolArray,
    source: str,
) -> pd.DataFrame:
    measured = fields["length_m"].isna() | (reshaped & ~edited["length_m"])
    length_m = fields["length_m"].mask(measured, drawn_m)
    time_s = fields["time_s"]
    typed = time_s.notna() & (edited["time_s"] | fields["was_s"].isna())
    speed_kmh = fields["speed_kmh"].fillna(usual["speed_kmh"])
    follows = ~typed & (time_s.isna() | measured | edited["length_m"] | edited["speed_kmh"])
    refuse(follows & (speed_kmh == 0), fields, "speed_kmh", source, "To close a road, set its cap_vph to 0 instead.")
    return fields.assign(
        length_m=length_m,
        time_s=time_s.mask(follows, 3.6 * length_m / speed_kmh),
        speed_kmh=speed_kmh.mask(typed & (time_s > 0) & (length_m > 0), 3.6 * length_m / time_s),
        guess_kmh=(fields["guess_kmh"] | fields["speed_kmh"].isna()) & ~edited["speed_kmh"] & ~typed,
    )
