"""What the work found, as the outputs take it, and the result that they make of it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

import geopandas as gpd
import pandas as pd

from ..core.notes import Note
from ..core.summary import AssumedExits, Summary
from ..inputs.conditions.gather import Conditions
from ..measures.contraflow.choose import Reversal
from ..model.plan import Plan
from ..model.proof import Proof
from ..planners.scheduling.feedback import Schedule
from ..simulation import Traffic

Layers: TypeAlias = dict[str, pd.DataFrame]


@dataclass(frozen=True)
class Rescheduling:
    """What the feedback scheduler did to a plan."""

    runs: list[Schedule]  # best first
    before_min: float  # the clearance time with the method's own departures


@dataclass(frozen=True)
class Study:
    """A plan with its evidence."""

    method: str
    links: gpd.GeoDataFrame  # with any crossovers that the plan opens
    conditions: Conditions
    plan: Plan
    base: Plan  # the plan without contraflow
    proof: Proof
    order_min: float | None  # how long the order can wait; negative where it must come earlier
    overload_min: float
    reversal: Reversal | None
    rescheduling: Rescheduling | None


@dataclass(frozen=True)
class Simulations:
    """The plan and the unmanaged case, driven through the same traffic model."""

    managed: Traffic
    unmanaged: Traffic
    until_min: float | None = None  # where the planner has asked for the counts at one minute


@dataclass(frozen=True)
class WithoutAssumed:
    """The evacuation if no assumed exit leads to safety."""

    figures: AssumedExits
    unmanaged: Traffic | None = None
    cut_off: tuple[str, ...] = ()  # the places that would have no road out, those with most vehicles first


@dataclass(frozen=True)
class Result:
    """All that goes into a plan file, but for the warnings and assumptions."""

    layers: Layers
    summary: Summary
    answer: list[Note]
