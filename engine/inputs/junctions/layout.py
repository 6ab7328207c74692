"""The junctions of a network as its own data shows them, before any correction."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...core.arrays import IntArray
from ..streets import Streets
from .controls import MERGE
from .evidence import weigh_evidence
from .legs import legs_of
from .priority import phases_of, with_priority

_MIN_PHASES = 2


@dataclass(frozen=True)
class Layout:
    """Every node that a link ends at counts as a junction here, so that a planner can put a control on any.

    Attributes:
        streets: The links.
        junction: Each node's junction.
        approaches: By link, the legs that enter a junction, with the columns of `with_priority`, `phase` and `name`.
        inside: By link, the legs that lie inside one.
        junctions: By junction: `control`, `guessed`, `phases`, `main_road`, `name`, and `streams_meet`.
        maps_signals_well: Whether a junction with no mapped signal is taken to have none.
    """

    streets: Streets
    junction: IntArray
    approaches: pd.DataFrame
    inside: pd.DataFrame
    junctions: pd.DataFrame
    maps_signals_well: bool

    @classmethod
    def of(cls, streets: Streets) -> Layout:
        legs, junction = legs_of(streets)
        approaches = with_priority(legs[~legs.inside], legs)
        approaches["phase"] = phases_of(approaches)
        approaches["name"] = streets.links.name.to_numpy()[approaches.index]
        inside = legs[legs.inside & legs.junction.isin(approaches.junction)]
        junctions, maps_signals_well = weigh_evidence(approaches, inside)

        by_junction = approaches.groupby("junction")
        junctions["streams_meet"] = by_junction.forks.any() & (by_junction.size() > 1)
        junctions["control"] = junctions.control.where(junctions.streams_meet, MERGE)
        junctions["phases"] = np.maximum(by_junction.phase.max() + 1, _MIN_PHASES)
        junctions["main_road"] = approaches[approaches.leads].set_index("junction").name
        junctions["name"] = _names(approaches, legs, streets).reindex(junctions.index, fill_value="")
        return cls(streets, junction, approaches, inside, junctions, maps_signals_well)


def _names(approaches: pd.DataFrame, legs: pd.DataFrame, streets: Streets) -> pd.Series:
    """'Main Street at Oak Avenue', from the first two names at each junction. Approaches come before ways out."""
    link = np.r_[approaches.index, legs.index]
    roads = pd.DataFrame({"junction": np.r_[approaches.junction, legs.from_junction], "link": link})
    roads["street"] = legs.street.to_numpy()[link]
    roads = roads[roads.street >= 0].drop_duplicates(["junction", "street"])
    names = pd.Series(streets.links.name.to_numpy()[roads.link], roads.junction, dtype=object)
    is_first = ~names.index.duplicated()
    others = names[~is_first]
    second = " at " + others[~others.index.duplicated()]
    return names[is_first] + second.reindex(names.index[is_first], fill_value="")
