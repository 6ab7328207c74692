"""Each junction's control: as the road data gives it, or else as the classes of its roads suggest."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
import pandas as pd

from ..roads import signs
from .controls import ALL_WAY, GIVE_WAY, MERGE, ROUNDABOUT, SIGNAL, STOP
from .legs import IN_LINE_DEGREES, MOTORWAY, PRIMARY, RESIDENTIAL, SECONDARY, TERTIARY, angle

_UNMAPPED = -1
# The data maps signals well if it gives the control at this share of the junctions whose classes suggest a signal,
# and has this many signals. Lower values trust a patchy map, and higher ones add signals to a whole one. Judgements.
_WELL_MAPPED_SHARE = 0.4
_WELL_MAPPED_SIGNALS = 5


class Evidence(NamedTuple):
    """What is known of the junctions' controls."""

    junctions: pd.DataFrame  # by junction: `control` and `guessed`
    maps_signals_well: bool


def weigh_evidence(approaches: pd.DataFrame, inside: pd.DataFrame) -> Evidence:
    """The controls, from the approaches with their priority and `phase`, and from the links inside junctions."""
    facts = _facts(approaches)
    mapped = _mapped(facts, approaches, inside)
    is_mapped = mapped != _UNMAPPED
    suggests_signal = _guessed(facts, maps_signals_well=False) == SIGNAL
    maps_signals_well = bool(
        (mapped == SIGNAL).sum() >= _WELL_MAPPED_SIGNALS
        and is_mapped[suggests_signal].sum() >= _WELL_MAPPED_SHARE * suggests_signal.sum()
    )
    control = np.where(is_mapped, mapped, _guessed(facts, maps_signals_well=maps_signals_well))
    return Evidence(pd.DataFrame({"control": control, "guessed": ~is_mapped}, facts.index), maps_signals_well)


def _facts(approaches: pd.DataFrame) -> pd.DataFrame:
    """A row for each junction: its leading approach, and what its minor roads are like."""
    facts = approaches[approaches.leads].set_index("junction").sort_index()
    minor = approaches[~approaches.main]
    lead = facts.loc[minor.junction].set_index(minor.index)
    size = minor["rank"].mask(minor.ramp, SECONDARY)  # a ramp gives way like a slip road, but is busier
    is_alongside = minor.one_way & lead.one_way & (angle(minor.bearing, lead.bearing) <= IN_LINE_DEGREES)
    by_minor_road = pd.DataFrame(
        {
            "minor_size": size,
            "signed_size": size.where(minor.signed, -1),
            "crossing_size": size.where(minor.crosses & ~is_alongside, -1),
            "from_the_side": np.where(is_alongside, -1, 1),
        }
    )
    facts = facts.join(by_minor_road.groupby(minor.junction).max().reindex(facts.index, fill_value=-1))
    return facts.assign(
        major_size=np.minimum(facts["rank"], facts.out_rank),
        on_motorway=(facts["rank"] == MOTORWAY) & (facts.out_rank == MOTORWAY),
        approach_count=approaches.junction.value_counts(),
    )


def _mapped(facts: pd.DataFrame, approaches: pd.DataFrame, inside: pd.DataFrame) -> np.ndarray:
    """The control that the signs give, or _UNMAPPED. The first rule that applies counts."""
    links = pd.concat([approaches[["junction", "sign"]], inside[["junction", "sign"]]])

    def has(sign: str) -> np.ndarray:
        return np.asarray(facts.index.isin(links.junction[links.sign == sign]))

    def by_junction(counts: pd.Series) -> pd.Series:
        return counts.reindex(facts.index, fill_value=0)

    stop_count = by_junction(approaches.junction[approaches.sign == signs.STOP].value_counts())
    # One signalled crossing may merely be near. Crossings on two axes are the junction's own.
    crossed_axes = by_junction(approaches[approaches.sign == signs.CROSSING].groupby("junction").phase.nunique())
    # A sign on a slip road or a driveway says nothing of the larger roads that meet there.
    is_minor_road_signed = (facts.signed_size >= 0) & (facts.signed_size == facts.minor_size)
    rules = [
        (has(signs.NO_CONTROL), MERGE),
        # A ramp's meter or give-way sign leaves the join a merge.
        (facts.on_motorway & (facts.sign != signs.SIGNAL), _UNMAPPED),
        (has(signs.SIGNAL) | (crossed_axes > 1), SIGNAL),
        (has(signs.ROUNDABOUT) | facts.circle, ROUNDABOUT),
        (has(signs.ALL_WAY) | (stop_count == facts.approach_count), ALL_WAY),
        (has(signs.MINOR_STOP) | (is_minor_road_signed & (stop_count > 0)), STOP),
        (has(signs.MINOR_GIVE_WAY) | is_minor_road_signed, GIVE_WAY),
    ]
    return np.select([applies for applies, _ in rules], [control for _, control in rules], _UNMAPPED)


def _guessed(facts: pd.DataFrame, *, maps_signals_well: bool) -> np.ndarray:
    """The control that the classes suggest. The first rule that applies counts."""
    if maps_signals_well:  # then only the largest crossings are more likely to be a gap in the map
        is_signal = (facts.major_size >= PRIMARY) & (facts.crossing_size >= PRIMARY)
    else:
        is_busy = (facts.crossing_size >= TERTIARY) | (facts.minor_size >= SECONDARY)
        is_signal = (facts.major_size >= SECONDARY) & is_busy
    rules = [
        (facts.on_motorway | (facts.from_the_side < 0), MERGE),
        (is_signal, SIGNAL),
        # Nothing tells which of two equal streets has priority, so drivers take turns.
        ((facts.crossing_size >= RESIDENTIAL) & (facts.crossing_size == facts["rank"]), ALL_WAY),
        ((facts.major_size >= TERTIARY) & (facts.minor_size >= RESIDENTIAL), STOP),
    ]
    return np.select([applies for applies, _ in rules], [control for _, control in rules], GIVE_WAY)
