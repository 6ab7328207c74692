"""The planning methods. Each is a function from a scenario to a plan."""

from __future__ import annotations

from collections.abc import Callable

from ..options import Options
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .best import best
from .ccrp import ccrp
from .nearest import nearest
from .optimal import optimal
from .priority import location_priority
from .tinfo import t_info

PLANNERS: dict[str, Callable[[Scenario, Options], Plan]] = {
    "best": lambda scenario, options: best(scenario),
    "t-info": lambda scenario, options: t_info(scenario),
    "priority": lambda scenario, options: location_priority(scenario, alpha=options.alpha),
    "ccrp": lambda scenario, options: ccrp(scenario, step_min=options.step_min),
    "optimal": lambda scenario, options: optimal(scenario, step_min=options.step_min or 1.0),
    "nearest": lambda scenario, options: nearest(scenario),
}
