"""Plans with contraflow, and keeps it only if it helps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...model.bound import lower_bound
from ...model.plan import Plan, best_of
from ...model.scenario import Scenario
from .best import BUDGET_TOLERANCE_KM, Best
from .constraints import within_constraints
from .corridors import corridors_of
from .cuts import Cuts
from .exact import exact
from .heuristics import greedy, relief
from .lanes import Lanes
from .prune import LEAN, prune, stranding_nobody
from .settings import ContraflowSettings

# Reversing lanes takes crews and time, so a small gain does not justify it. These thresholds are judgements: the
# nearer to 1, the more road is reversed for small gains.
_WORTHWHILE_RATIO = 0.99  # contraflow must bring the stranded, the caught or the clearance time to this share
_MORE_REVERSAL_RATIO = 0.985  # and more reversal must bring the clearance time to this share of what less achieves
_TOTAL_TIME_RATIO = 0.9  # or either must bring the total time to this share
_TOLERANCE_VEHICLES = 0.5  # a smaller change in the stranded or the caught does not count
# The corridors ranked by the time that they save, at several max flows each. The rest follow by size. A judgement.
_MAX_RANKED = 20


class Reversal(NamedTuple):
    """A plan, and its corridors with the most useful first."""

    plan: Plan
    lanes: Lanes
    corridor: IntArray  # of each link, from 1; 0 where it is not reversed
    least_min: list[float]  # with no corridor, the first, the first two and so on; NaN where not worked out
    bound_min: float  # no contraflow plan is quicker
    limit_min: float  # the least time within the planner's constraints and the way in for responders


class _Candidate(NamedTuple):
    """A plan, and the links that are reversed for it."""

    plan: Plan
    chosen: BoolArray


def reverse_lanes(
    lanes: Lanes, base: Plan, method: Callable[[Scenario], Plan], settings: ContraflowSettings, progress: Progress
) -> Reversal:
    """Choose lanes to reverse, and plan on the roads as reversed.

    Args:
        lanes: The links, before the planner's constraints are applied.
        base: The plan without contraflow. It is kept where contraflow is no better and nothing is forced.
        method: Makes a plan for a scenario.
        settings: The way to choose, the budgets and the constraints.
        progress: Takes the steps and the warnings.
    """
    unconstrained = lanes.either_way(lanes.reversible)
    lanes = within_constraints(lanes, settings.constraints)
    forced_km = lanes.km[lanes.forced].sum()
    if settings.contraflow_km is not None and forced_km > settings.contraflow_km:
        raise InputError(f"The roads to reverse are {forced_km:.1f} km long, over the budget. Raise --contraflow-km.")
    if settings.inbound == "keep" and settings.contraflow != "none":
        wanted = prune(lanes, lanes.reversible, LEAN._replace(by_use=False)).chosen
        lanes = lanes.keeping_a_way_in(wanted)
    cuts = Cuts(lanes)
    choices = _choices(cuts, base, settings, progress)

    progress.step(65, "Planning with the lanes reversed")
    candidates = []
    for chosen in choices:
        plan = method(lanes.scenario(chosen)) if chosen.any() else base
        candidates.append(_Candidate(plan, _without_idle_links(lanes, chosen, plan)))
    plan, chosen = _preferred(candidates, lanes, settings.contraflow_km)
    if not lanes.forced.any() and not _helps(plan, base):
        plan = base
        chosen = lanes.forced

    _, driven_in_reverse = lanes.driven(plan.scenario, plan.arc_vehicles)
    idle = lanes.forced & ~driven_in_reverse
    if idle.any():
        progress.warn(f"No vehicle uses {lanes.km[idle].sum():.2f} km of the roads that you chose to reverse.")
    bound_min = lower_bound(unconstrained, float(plan.evacuated.sum())).minutes
    corridor, least_min = _ranked_corridors(cuts, chosen)
    return Reversal(plan, lanes, corridor, least_min, bound_min, limit_min=cuts.floor_min)


def _choices(cuts: Cuts, base: Plan, settings: ContraflowSettings, progress: Progress) -> list[BoolArray]:
    """The choices of links to reverse that are worth planning. Only `best` gives more than one."""
    lanes = cuts.lanes
    method = settings.contraflow
    budget_km = np.inf if settings.contraflow_km is None else settings.contraflow_km
    heuristics: dict[str, Callable[[], BoolArray]] = {
        "greedy": lambda: greedy(lanes, base, settings.contraflow_share),
        "relief": lambda: relief(cuts),
    }
    if method == "none":
        return [prune(lanes, lanes.forced).chosen]  # which adds the crossovers that the planner's corridors need
    if method in heuristics:
        return [prune(lanes, heuristics[method]()).chosen]
    if method == "exact":
        return [stranding_nobody(lanes, _exact_choice(lanes, budget_km, settings, progress))]
    rivals = []
    if settings.contraflow_km is not None and settings.corridors is None:
        # With a budget of kilometres alone, `best` tries the heuristics' choices too, so as not to lose to them.
        rivals = [prune(lanes, heuristic()).chosen for heuristic in heuristics.values()]
    max_corridors = settings.corridors or np.inf
    return Best(cuts).within(budget_km, max_corridors, rivals)


def _exact_choice(lanes: Lanes, budget_km: float, settings: ContraflowSettings, progress: Progress) -> BoolArray:
    """The choice of the integer program, with a note on whether it is proven."""
    scenario = lanes.either_way(lanes.reversible)
    kept_vph = np.zeros(len(lanes.links))
    kept_vph[lanes.reversible] = lanes.reversals(lanes.reversible).kept_vph
    found = exact(
        scenario,
        kept_vph[lanes.rows(scenario)],
        step_min=settings.step_min or 1.0,
        budget_km=budget_km - lanes.km[lanes.forced].sum(),
        limit_s=settings.time_limit_s,
    )
    if found.proven:
        progress.assume(f"No choice of lanes takes fewer whole steps than this one: {found.clear_min:g} min.")
    else:
        progress.warn(
            f"The exact search stopped at its time limit. Its best choice takes {found.clear_min:g} min in whole "
            f"steps, and none can take less than {found.least_min:g}."
        )
    return np.asarray(lanes.links.link_id.isin(found.link_ids) | lanes.forced)


def _preferred(candidates: list[_Candidate], lanes: Lanes, budget_km: float | None) -> _Candidate:
    """The best plan within the budget. With no budget, the least reversal that does about as well as the best."""

    def reversed_km(candidate: _Candidate) -> float:
        return float(lanes.km[candidate.chosen].sum())

    if budget_km is None:
        best = best_of([candidate.plan for candidate in candidates])
        as_good = [candidate for candidate in candidates if not _helps(best, candidate.plan, _MORE_REVERSAL_RATIO)]
        return min(as_good, key=reversed_km)
    fitting = [candidate for candidate in candidates if reversed_km(candidate) <= budget_km + BUDGET_TOLERANCE_KM]
    best = best_of([candidate.plan for candidate in fitting])
    return next(candidate for candidate in fitting if candidate.plan is best)


def _helps(plan: Plan, base: Plan, clearance_ratio: float = _WORTHWHILE_RATIO) -> bool:
    """Whether `plan` is clearly better than `base`: by the stranded, else by the caught, else by time."""
    stranded = (plan.stranded.sum(), base.stranded.sum())
    caught = (plan.caught.sum(), base.caught.sum())
    for after, before in (stranded, caught):
        if abs(after - before) > max(_TOLERANCE_VEHICLES, (1 - _WORTHWHILE_RATIO) * before):
            return bool(after < before)
    if plan.clear_min < clearance_ratio * base.clear_min:
        return True
    # Where the mobilisation curve sets the clearance time, more lanes can still bring most people out far sooner.
    is_no_slower = plan.clear_min * _WORTHWHILE_RATIO <= base.clear_min
    return is_no_slower and plan.total_min < _TOTAL_TIME_RATIO * base.total_min


def _without_idle_links(lanes: Lanes, chosen: BoolArray, plan: Plan) -> BoolArray:
    """The choice without the links that nobody drives, unless a corridor would then break in two."""
    _, driven_in_reverse = lanes.driven(plan.scenario, plan.arc_vehicles)
    kept = driven_in_reverse | lanes.forced
    corridor_before = corridors_of(lanes, chosen)
    corridor_after = corridors_of(lanes, kept)
    if len(np.unique(corridor_after)) <= len(np.unique(corridor_before)):
        return np.asarray(kept)
    # A corridor is broken if its kept links now lie in more than one.
    before_and_after = np.unique(np.c_[corridor_before, corridor_after][kept], axis=0)
    labels, part_count = np.unique(before_and_after[:, 0], return_counts=True)
    broken = np.isin(corridor_before, labels[part_count > 1])
    return np.asarray(kept | (broken & ~lanes.connector))


def _ranked_corridors(cuts: Cuts, chosen: BoolArray) -> tuple[IntArray, list[float]]:
    """The fields `corridor` and `least_min` of a `Reversal`."""
    label = corridors_of(cuts.lanes, chosen)
    least_min_after = dict(cuts.in_order(label, _MAX_RANKED))  # by label, the most useful first
    least_min = [cuts.minimum_cut(cuts.lanes.forced).minutes, *least_min_after.values()]
    least_min[-1] = cuts.minimum_cut(chosen).minutes
    rank = np.zeros(len(label) + 1, np.int64)  # the extra place gives the label -1 the rank 0
    rank[list(least_min_after)] = np.arange(1, len(least_min_after) + 1)
    return rank[label], least_min
