"""Each planning method by its name, with the few options that it takes."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import geopandas as gpd
import numpy as np

from ..core.limits import SEARCH_LIMIT_S
from ..core.options import Options
from ..core.progress import Progress
from ..graph.neighbours import neighbours
from ..inputs.area import Area
from ..inputs.driving_side import drives_on_left
from ..inputs.streets import Streets
from ..model.plan import Method
from ..model.scenario import Scenario
from ..planners.best.method import best
from ..planners.ccrp.method import ccrp
from ..planners.crossing_free.method import crossing_free
from ..planners.crossing_free.routing import Rules
from ..planners.nearest import nearest
from ..planners.optimal import optimal
from ..planners.priority import location_priority
from ..planners.stages import in_stages
from ..planners.tinfo.method import t_info, t_info_for_streets
from ..planners.tinfo.own_tree import OwnTree
from ..planners.tinfo.tree import Tree, evacuation_tree


def tree_chooser(options: Options, streets: Streets, progress: Progress) -> Callable[[Scenario], Tree]:
    """A function that gives a scenario's evacuation tree: on the planner's own roads, if there are any."""
    if options.tree is None:
        return evacuation_tree
    return partial(OwnTree.read(options.tree, options.split_field, streets).on, progress=progress)


def _t_info(options: Options, area: Area, progress: Progress) -> Method:
    if options.tree is None:
        return t_info_for_streets
    tree_of = tree_chooser(options, Streets(area.links), progress)
    return lambda scenario: t_info(scenario, tree_of(scenario))


def _crossing_free(options: Options, area: Area, progress: Progress) -> Method:
    if options.turn_s:
        progress.assume(
            f"Each turn adds {options.turn_s:g} s to the choice of routes and to total travel. The clearance "
            "time has no such delay."
        )
    if area.junctions is not None:
        progress.assume(
            "No routes cross, so signals and stop signs are set aside as far as the exits, and traffic only merges. "
            "That needs every barred turn to be closed on the ground."
        )
    rules = Rules(
        routes_per_source=options.routes_per_source,
        turn_min=options.turn_s / 60,
        turn_vph=options.turn_vph or np.inf,
        left_hand=drives_on_left(Streets(area.links), options.drive_on, progress),
        limit_s=options.time_limit_s or SEARCH_LIMIT_S,
    )
    return lambda scenario: crossing_free(scenario, rules, progress.part("Untangling the routes"))


def _in_stages(options: Options, area: Area, progress: Progress) -> Method:
    beside = neighbours(gpd.GeoDataFrame(area.origins).get_coordinates().to_numpy())
    return lambda scenario: in_stages(
        scenario,
        beside,
        budget=options.stage_vehicles,
        stage_min=options.stage_min,
        alpha=options.alpha,
        report=progress.part("Choosing the next zone"),
    )


METHODS: dict[str, Callable[[Options, Area, Progress], Method]] = {
    "best": lambda *_: best,
    "t-info": _t_info,
    "priority": lambda options, *_: partial(location_priority, alpha=options.alpha),
    "ccrp": lambda options, *_: partial(ccrp, step_min=options.step_min),
    "optimal": lambda options, *_: partial(optimal, step_min=options.step_min or 1.0),
    "nearest": lambda *_: nearest,
    "crossing-free": _crossing_free,
    "stages": _in_stages,
}
