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
from .best import Best
from .constraints import within_constraints
from .corridors import corridors_of
from .cuts import Cuts
from .exact import exact
from .heuristics import greedy, relief
from .lanes import Lanes
from .prune import LEAN, prune, stranding_nobody
from .settings import ContraflowSettings

_WORTH_IT = 0.99  # contraflow must bring the caught, or the time, to this share
_WORTH_MORE = 0.985  # and more reversal must bring the time to this share of what less achieves
_SOONER = 0.9  # or either must bring the total time to this share
_MAX_RANKED = 20  # corridors; the rest are listed together


class Reversal(NamedTuple):
    """A plan, and its corridors with the most useful first."""

    plan: Plan
    lanes: Lanes
    corridor: IntArray  # of each link, from 1; 0 where it is not reversed
    least_min: list[float]  # with no corridor, the first, the first two and so on; NaN where not worked out
    bound_min: float  # for any contraflow plan
    limit_min: float  # the least time with the lanes that responders and the planner's wishes leave


def reverse_lanes(
    lanes: Lanes, base: Plan, method: Callable[[Scenario], Plan], settings: ContraflowSettings, progress: Progress
) -> Reversal:
    """The plan on the roads as reversed; `base` itself where that is no better and nothing is forced."""
    any_plan = lanes.either_way(lanes.every)
    lanes = within_constraints(lanes, settings.constraints)
    if settings.contraflow_km is not None and (forced_km := lanes.km[lanes.forced].sum()) > settings.contraflow_km:
        raise InputError(f"The roads to reverse are {forced_km:.1f} km long, over the budget. Raise --contraflow-km.")
    if settings.inbound == "keep" and settings.contraflow != "none":
        lanes = lanes.keeping_a_way_in(prune(lanes, lanes.every, LEAN._replace(by_use=False)).chosen)
    cuts = Cuts(lanes)
    choices = _choices(cuts, base, settings, progress)
    progress.step(65, "Planning with the lanes reversed")
    plans = [method(lanes.scenario(chosen)) if chosen.any() else base for chosen in choices]
    pairs = [(plan, _in_use(lanes, chosen, plan)) for plan, chosen in zip(plans, choices, strict=True)]
    if settings.contraflow_km is None:
        quickest = best_of(plans)
        as_good = (pair for pair in pairs if not _helps(quickest, pair[0], _WORTH_MORE))
        plan, chosen = min(as_good, key=lambda pair: lanes.km[pair[1]].sum())
    else:
        fitting = [pair for pair in pairs if lanes.km[pair[1]].sum() <= settings.contraflow_km + 1e-6]
        plan = best_of([plan for plan, _ in fitting])
        chosen = next(chosen for other, chosen in fitting if other is plan)
    if not lanes.forced.any() and not _helps(plan, base):
        plan = base
        chosen = lanes.forced
    if (idle := lanes.forced & ~lanes.driven(plan.scenario, plan.arc_vehicles)[1]).any():
        progress.warn(f"No vehicle uses {lanes.km[idle].sum():.2f} km of the roads that you chose to reverse.")
    bound_min = lower_bound(any_plan, float(plan.evacuated.sum())).minutes
    return Reversal(plan, lanes, *_ranked(cuts, chosen), bound_min, cuts.floor_min)


def _choices(cuts: Cuts, base: Plan, settings: ContraflowSettings, progress: Progress) -> list[BoolArray]:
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
        return [stranding_nobody(lanes, _exact(lanes, budget_km, settings, progress))]
    limited = settings.contraflow_km is not None and settings.corridors is None
    rivals = [prune(lanes, heuristic()).chosen for heuristic in heuristics.values() if limited]
    return Best(cuts).within(budget_km, settings.corridors or np.inf, rivals)


def _exact(lanes: Lanes, budget_km: float, settings: ContraflowSettings, progress: Progress) -> BoolArray:
    scenario = lanes.either_way(lanes.every)
    kept_vph = np.zeros(len(lanes.links))
    kept_vph[lanes.every] = lanes.reversals(lanes.every).kept_vph
    budget_km -= lanes.km[lanes.forced].sum()
    found = exact(
        scenario,
        kept_vph[lanes.rows(scenario)],
        step_min=settings.step_min or 1.0,
        budget_km=budget_km,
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


def _helps(plan: Plan, base: Plan, share: float = _WORTH_IT) -> bool:
    for now, before in ((plan.stranded.sum(), base.stranded.sum()), (plan.caught.sum(), base.caught.sum())):
        if abs(now - before) > max(0.5, (1 - _WORTH_IT) * before):
            return bool(now < before)
    # Where readiness sets the clearance, more lanes can still bring most people out far sooner.
    is_no_slower = plan.clear_min * _WORTH_IT <= base.clear_min
    return plan.clear_min < share * base.clear_min or (is_no_slower and plan.total_min < _SOONER * base.total_min)


def _in_use(lanes: Lanes, chosen: BoolArray, plan: Plan) -> BoolArray:
    """The choice without the links that nobody drives, unless a corridor would then break in two."""
    kept = lanes.driven(plan.scenario, plan.arc_vehicles)[1] | lanes.forced
    corridor = corridors_of(lanes, chosen)
    if len(np.unique(corridors_of(lanes, kept))) <= len(np.unique(corridor)):
        return np.asarray(kept)
    parts = np.unique(np.c_[corridor, corridors_of(lanes, kept)][kept], axis=0)[:, 0]
    broken = np.isin(corridor, parts[1:][np.diff(parts) == 0])
    return np.asarray(kept | (broken & ~lanes.connector))


def _ranked(cuts: Cuts, chosen: BoolArray) -> tuple[IntArray, list[float]]:
    label = corridors_of(cuts.lanes, chosen)
    order = dict(cuts.in_order(label, _MAX_RANKED))
    least_min = [cuts.minimum_cut(cuts.lanes.forced).minutes, *order.values()]
    least_min[-1] = cuts.minimum_cut(chosen).minutes
    rank = np.zeros(len(label) + 1, np.int64)
    rank[list(order)] = np.arange(1, len(order) + 1)
    return rank[label], least_min
