"""The planning methods. Each is a function from a scenario to a plan."""

from __future__ import annotations

from collections.abc import Callable

from ..options import Options
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .best import best
from .priority import location_priority
from .tinfo import t_info

PLANNERS: dict[str, Callable[[Scenario, Options], Plan]] = {
    "best": lambda scenario, options: best(scenario),
    "t-info": lambda scenario, options: t_info(scenario),
    "priority": lambda scenario, options: location_priority(scenario, alpha=options.alpha),
}
