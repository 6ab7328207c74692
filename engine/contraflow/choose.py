"""Plans with contraflow, and keeps it only if it helps."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..arrays import BoolArray, IntArray
from ..bound import lower_bound
from ..options import Options
from ..progress import Progress
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .best import Best
from .corridors import corridors_of
from .cuts import Cuts
from .exact import exact
from .heuristics import greedy, relief
from .lanes import Lanes
from .settle import settle, stranding_nobody
from .wishes import as_wished

_WORTH_IT = 0.99  # contraflow must bring the late, or the time, to this share
_MOST_RANKED = 20  # corridors; the rest are listed together
_RIVAL = 1.05  # a heuristic whose least time is within this of best's is planned too


class Reversal(NamedTuple):
    """A plan, and its corridors with the most useful first."""

    plan: Plan
    lanes: Lanes
    corridor: IntArray  # of each link, from 1; 0 where it is not reversed
    least_min: list[float]  # with no corridor, the first, the first two and so on; NaN where not worked out
    bound_min: float  # for any contraflow plan


def reverse_lanes(
    lanes: Lanes, base: Plan, planner: Callable[[Scenario], Plan], options: Options, progress: Progress
) -> Reversal:
    """The plan on the roads as reversed; `base` itself where that is no better and nothing is forced."""
    any_plan, lanes = lanes.either_way(lanes.every), as_wished(lanes, options)
    if options.inbound == "keep" and options.contraflow != "none":
        lanes = lanes.keeping_a_way_in(settle(lanes, lanes.every).chosen)
    cuts = Cuts(lanes)
    choices = _choices(cuts, base, options, progress)
    progress.step(65, "Planning with the lanes reversed")
    plan, chosen = min(
        ((planner(lanes.scenario(chosen)) if chosen.any() else base, chosen) for chosen in choices),
        key=lambda pair: pair[0].rank(),
    )
    if not lanes.forced.any() and not _helps(plan, base):
        plan, chosen = base, lanes.forced
    chosen = _in_use(lanes, chosen, plan, progress)
    bound_min = lower_bound(any_plan, float(plan.evacuated.sum())).minutes
    return Reversal(plan, lanes, *_ranked(cuts, chosen), bound_min)


def _choices(cuts: Cuts, base: Plan, options: Options, progress: Progress) -> list[BoolArray]:
    lanes, method = cuts.lanes, options.contraflow
    budget_km = np.inf if options.contraflow_km is None else options.contraflow_km
    heuristics: dict[str, Callable[[], BoolArray]] = {
        "greedy": lambda: greedy(lanes, base, options.contraflow_share),
        "relief": lambda: relief(cuts),
    }
    if method == "none":
        return [settle(lanes, lanes.forced).chosen]  # which adds the crossovers that the planner's corridors need
    if method in heuristics:
        return [settle(lanes, heuristics[method]()).chosen]
    if method == "exact":
        return [stranding_nobody(lanes, _exact(lanes, budget_km, options, progress))]
    search = Best(cuts)
    choices = [search.within(budget_km, options.corridors or np.inf)]
    if options.contraflow_km is not None and options.corridors is None:
        good_min = search.least_min(choices[0]) * _RIVAL
        for heuristic in heuristics.values():
            rival = settle(lanes, heuristic()).chosen
            fits = lanes.km[rival].sum() <= budget_km + 1e-6 and search.least_min(rival) <= good_min
            choices += [rival] if fits and not any((rival == chosen).all() for chosen in choices) else []
    return choices


def _exact(lanes: Lanes, budget_km: float, options: Options, progress: Progress) -> BoolArray:
    scenario, kept_vph = lanes.either_way(lanes.every), np.zeros(len(lanes.links))
    kept_vph[lanes.every] = lanes.flips(lanes.every).kept_vph
    budget_km -= lanes.km[lanes.forced].sum()
    found = exact(
        scenario,
        kept_vph[lanes.rows(scenario)],
        step_min=options.step_min,
        budget_km=budget_km,
        limit_s=options.time_limit_s,
    )
    if found.proven:
        progress.assume(f"No choice of lanes takes fewer whole steps than this one: {found.clear_min:g} min.")
    else:
        progress.warn(
            f"The exact search stopped at its time limit. Its best choice takes {found.clear_min:g} min in whole "
            f"steps, and none can take less than {found.least_min:g}."
        )
    return np.asarray(lanes.links.link_id.isin(found.link_ids) | lanes.forced)


def _helps(plan: Plan, base: Plan) -> bool:
    for now, before in zip(plan.rank()[:2], base.rank()[:2], strict=True):
        if abs(now - before) > max(0.5, (1 - _WORTH_IT) * before):
            return now < before
    return plan.clear_min < _WORTH_IT * base.clear_min


def _in_use(lanes: Lanes, chosen: BoolArray, plan: Plan, progress: Progress) -> BoolArray:
    """The choice without the links that nobody drives, unless a corridor would then break in two."""
    used = lanes.driven(plan.scenario, plan.arc_vehicles)[1]
    if (idle := lanes.forced & ~used).any():
        progress.warn(f"No vehicle uses {lanes.km[idle].sum():.2f} km of the roads that you chose to reverse.")
    kept, corridor = used | lanes.forced, corridors_of(lanes, chosen)
    if len(np.unique(corridors_of(lanes, kept))) <= len(np.unique(corridor)):
        return np.asarray(kept)
    parts = np.unique(np.c_[corridor, corridors_of(lanes, kept)][kept], axis=0)[:, 0]
    broken = np.isin(corridor, parts[1:][np.diff(parts) == 0])
    return np.asarray(kept | (broken & ~lanes.connector))


def _ranked(cuts: Cuts, chosen: BoolArray) -> tuple[IntArray, list[float]]:
    lanes = cuts.lanes
    label, order, least_min = corridors_of(lanes, chosen), [], [cuts.worst(lanes.forced).minutes]
    for number, minutes in cuts.ranked(label, label.__eq__):
        order.append(number)
        least_min.append(minutes)
        if len(order) == _MOST_RANKED:
            break
    km = np.bincount(label + 1, lanes.km)[1:]
    rest = sorted(set(label[chosen].tolist()) - set(order), key=lambda number: (-km[number], number))
    if rest:
        least_min += [*[np.nan] * (len(rest) - 1), cuts.worst(chosen).minutes]
    rank = np.zeros(len(label) + 1, np.int64)
    rank[order + rest] = np.arange(1, len(order) + len(rest) + 1)
    return rank[label], least_min
