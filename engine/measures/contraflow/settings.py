"""The settings for choosing lanes to reverse. Each field is the option of that name."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Constraints:
    """The roads that the planner wants reversed, or left alone."""

    force_reverse: Path | None
    forbid_reverse: Path | None
    contraflow_lanes: int | None


@dataclass(frozen=True)
class ContraflowSettings:
    """The way to choose, and the budgets."""

    contraflow: str
    corridors: int | None
    contraflow_km: float | None
    contraflow_share: float
    contraflow_beyond: bool
    inbound: str
    step_min: float | None
    time_limit_s: float | None
    constraints: Constraints
