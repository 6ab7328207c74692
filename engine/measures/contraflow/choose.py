"""Plans with contraflow, and keeps it only if it helps."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from ...core.arrays import BoolArray, IntArray
from ...core.errors import InputError
from ...core.limits import SEARCH_LIMIT_S
from ...core.progress import Progress
from ...core.words import listed
from ...model.bound import capacity_by, flow_graph, lower_bound
from ...model.plan import Plan, best_of
from ...model.scenario import Scenario
from ...model.sharing import shared
from .best import BUDGET_TOLERANCE_KM, Best
from .constraints import within_constraints
from .corridors import corridors_of
from .cuts import Cuts
from .exact import exact
from .heuristics import greedy, relief
from .lanes import Lanes
from .prune import LEAN, prune, stranding_nobody
from .settings import ContraflowSettings
from .views import for_bounding, largest_grants

# Reversing lanes takes crews and time, so a small gain does not justify it. These thresholds are judgements: the
# nearer to 1, the more road is reversed for small gains.
_WORTHWHILE_RATIO = 0.99  # contraflow must bring the stranded, the caught or the clearance time to this share
_MORE_REVERSAL_RATIO = 0.985  # and more reversal must bring the clearance time to this share of what less achieves
_TOTAL_TIME_RATIO = 0.9  # or either must bring the total time to this share
_TOLERANCE_VEHICLES = 0.5  # a smaller change in the stranded or the caught does not count
# The corridors ranked by the time that they save, at several max flows each. The rest follow by size. A judgement.
_MAX_RANKED = 20
# The rounds in which junctions are shared before lanes are chosen. More foresee the plan's sharing better, and take
# longer. A judgement.
_SHARING_ROUNDS = 20
# The planner hears of contraflow past the outlets if it would bring the time to this share. Nearer to 1, gains are
# mentioned that the estimate is too rough to promise. A judgement.
_BEYOND_RATIO = 0.95


class Reversal(NamedTuple):
    """A plan, and its corridors with the most useful first."""

    plan: Plan
    lanes: Lanes
    corridor: IntArray  # of each link, from 1; 0 where it is not reversed
    least_min: list[float]  # with no corridor, the first, the first two and so on; NaN where not worked out
    bound_min: float  # no contraflow plan is quicker
    limit_min: float  # the least time within the planner's constraints and the way in for responders
    outlets: pd.DataFrame | None  # those that the plan drives to; None where routes end at the exits
    beyond_saves_min: float | None  # about how much more it would save if carried on past them; None if little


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
    lanes = replace(lanes, goes_beyond=settings.contraflow_beyond)
    unconstrained = lanes.either_way(lanes.reversible)
    lanes = within_constraints(lanes, settings.constraints)
    forced_km = lanes.km[lanes.forced].sum()
    if settings.contraflow_km is not None and forced_km > settings.contraflow_km:
        raise InputError(f"The roads to reverse are {forced_km:.1f} km long, over the budget. Raise --contraflow-km.")
    if settings.inbound == "keep" and settings.contraflow != "none":
        wanted = prune(lanes, lanes.reversible, LEAN._replace(by_use=False)).chosen
        lanes = lanes.keeping_a_way_in(wanted)
    # The planner's own contraflow is tested as drawn. Only to say what it lacks is it carried past the exits.
    allowed = lanes.reversible if settings.contraflow != "none" else lanes.forced | lanes.onward | lanes.crossover
    either_way = lanes.either_way(allowed)
    lanes = replace(lanes, granted_vph=largest_grants(base.scenario, shared(either_way, _SHARING_ROUNDS)))
    cuts = Cuts(lanes)
    choices = _choices(cuts, base, settings, progress)

    progress.step(65, "Planning with the lanes reversed")
    candidates = [_planned(lanes, chosen, method, base) for chosen in choices]
    plan, chosen = _preferred(candidates, lanes, settings.contraflow_km)
    if not lanes.forced.any() and not _helps(plan, base):
        plan = base
        chosen = lanes.forced

    _, driven_in_reverse = lanes.driven(plan.scenario, plan.arc_vehicles)
    idle = lanes.forced & ~driven_in_reverse
    if idle.any():
        progress.warn(f"No vehicle uses {lanes.km[idle].sum():.2f} km of the roads that you chose to reverse.")
    if lanes.goes_beyond and (chosen & lanes.outermost).any():
        progress.assume(
            f"The reversed lanes of {listed(lanes.links.name[chosen & lanes.outermost])} are carried on past the "
            "outlets, to a place where the road can take their traffic. This plan does not show that place."
        )

    corridor, least_min = _ranked_corridors(_as_planned(cuts, base, plan), chosen)
    return Reversal(
        plan,
        lanes,
        corridor,
        least_min,
        bound_min=lower_bound(for_bounding(unconstrained, plan), float(plan.evacuated.sum())).minutes,
        limit_min=_limit_min(cuts, plan),
        outlets=lanes.outlets_with(chosen),
        beyond_saves_min=_saving_beyond_min(cuts, allowed),
    )


def _planned(lanes: Lanes, chosen: BoolArray, method: Callable[[Scenario], Plan], base: Plan) -> _Candidate:
    """The plan for a choice, and the part of the choice that it needs."""
    plan = method(lanes.scenario(chosen)) if chosen.any() else base
    needed = _without_idle_links(lanes, chosen, plan)
    if lanes.goes_beyond and (chosen & ~needed & lanes.outermost).any():
        # An outlet takes no more for lanes that are not reversed after all.
        return _planned(lanes, needed, method, base)
    return _Candidate(plan, needed)


def _as_planned(cuts: Cuts, base: Plan, plan: Plan) -> Cuts:
    """The cuts if each junction lets through what it does in either plan, in place of what was expected of it."""
    if cuts.lanes.granted_vph is None:
        return cuts
    return Cuts(replace(cuts.lanes, granted_vph=largest_grants(base.scenario, plan.scenario)))


def _limit_min(cuts: Cuts, plan: Plan) -> float:
    """The least time that the roads need if every lane is reversed that may be."""
    roads = for_bounding(cuts.lanes.either_way(cuts.lanes.reversible), plan)
    return flow_graph(roads).shortest_horizon(capacity_by(roads, roads.can_leave), cuts.demand, 0.0).minutes


def _saving_beyond_min(cuts: Cuts, allowed: BoolArray) -> float | None:
    """How much sooner the `allowed` lanes could get everyone out if they went on past the outlets; None if little."""
    lanes = cuts.lanes
    if lanes.goes_beyond or not (allowed & lanes.reversible & lanes.outermost).any():
        return None

    def least_min(lanes: Lanes) -> float:
        return lower_bound(lanes.as_links(lanes.either_way(allowed)), cuts.demand, sharp=False).minutes

    ending_min = least_min(lanes)
    going_on_min = least_min(replace(lanes, goes_beyond=True))
    return ending_min - going_on_min if going_on_min < _BEYOND_RATIO * ending_min else None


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
    scenario = lanes.as_links(lanes.either_way(lanes.reversible))
    # A forced link has given up its lanes already.
    kept_share = np.where(lanes.forced, 1.0, 1 - lanes.lanes_rev / lanes.links.lanes.to_numpy())
    found = exact(
        scenario,
        kept_share[lanes.rows(scenario)] * scenario.network.cap_vph,
        step_min=settings.step_min or 1.0,
        budget_km=budget_km - lanes.km[lanes.forced].sum(),
        limit_s=settings.time_limit_s or SEARCH_LIMIT_S,
    )
    if lanes.granted_vph is not None and len(lanes.granted_vph):
        progress.assume(
            "The exact search holds the capacity of each junction's approaches fixed, and is exact for those."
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
