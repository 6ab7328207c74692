"""Each method by its name."""

from __future__ import annotations

from collections.abc import Callable

from ..job import Job
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .best import best
from .ccrp import ccrp
from .crossing_free import crossing_free
from .nearest import nearest
from .optimal import optimal
from .priority import location_priority
from .stages import in_stages
from .tinfo import t_info

PLANNERS: dict[str, Callable[[Scenario, Job], Plan]] = {
    "best": lambda scenario, job: best(scenario),
    "t-info": lambda scenario, job: t_info(scenario, job.tree(scenario)),
    "priority": lambda scenario, job: location_priority(scenario, alpha=job.options.alpha),
    "ccrp": lambda scenario, job: ccrp(scenario, step_min=job.options.step_min),
    "optimal": lambda scenario, job: optimal(scenario, step_min=job.options.step_min or 1.0),
    "nearest": lambda scenario, job: nearest(scenario),
    "crossing-free": lambda scenario, job: crossing_free(scenario, job.rules, job.reporter("Untangling the routes")),
    "stages": lambda scenario, job: in_stages(
        scenario,
        job.neighbours,
        budget=job.options.stage_vehicles,
        stage_min=job.options.stage_min,
        alpha=job.options.alpha,
        report=job.reporter("Choosing the next zone"),
    ),
}
