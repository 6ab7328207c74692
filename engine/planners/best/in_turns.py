"""A second attempt for `best`, in which main roads empty first and the roads that give way to them go after.

At a stop sign, two streams that run together get less through than the same two in turn, since each vehicle on the main
road spoils a gap that is longer than its own headway. One sharing for the whole evacuation cannot use that.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...inputs.junctions.controls import GIVE_WAY, GREEN, ROUNDABOUT, STOP
from ...model.bans import unfolded
from ...model.bound import lower_bound
from ...model.junction_loads import JunctionLoads
from ...model.obeying import obeying
from ...model.plain import plain
from ...model.plan import Plan, best_of
from ...model.scenario import Sharing
from ...model.sharing import changing, last_pass_min
from .method import best

# The attempt costs two more plans. In a larger network few main roads are free before the end, so it gains little.
_MAX_ARCS = 2_000
_EARLY_SHARE = 0.85  # of the clearance time: a main road must be empty by then for its junction to change over
_MARGIN = 1.02  # times a main road's last minute, since the plan that follows will differ a little


def in_turns(plan: Plan) -> Plan:
    """The plan, or a better one in which some junctions change their sharing once."""
    scenario = plan.scenario
    if scenario.junctions is None or scenario.sharing is None or scenario.network.arc_count > _MAX_ARCS:
        return plan
    approaches = scenario.junctions.approaches
    has_priority_rule = np.isin(approaches["control"], (STOP, GIVE_WAY, ROUNDABOUT, GREEN))
    is_minor = has_priority_rule & (approaches["yields"] == 1)
    is_main = has_priority_rule & ~is_minor
    cut = lower_bound(unfolded(plain(scenario)), float(plan.evacuated.sum()), sharp=False).cut
    cut = cut[cut < len(approaches)]
    if not (has_priority_rule & (scenario.sharing.vph < scenario.network.cap_vph))[cut].any():
        return plan

    loads = JunctionLoads(scenario, scenario.junctions)
    main_unhindered = Sharing(np.where(is_main, loads.alone_vph, scenario.sharing.vph))
    trial = obeying(best, replace(scenario, sharing=main_unhindered))
    change_min = _MARGIN * last_pass_min(trial, is_main)
    changes = has_priority_rule & (change_min > 0) & (change_min < _EARLY_SHARE * plan.clear_min)
    if not changes.any():
        return plan

    main_vph = np.zeros(len(approaches))
    np.divide(60 * _MARGIN * trial.arc_vehicles, change_min, out=main_vph, where=changes & is_main)
    gaps_vph, _, _ = loads.congestion(main_vph, power=1)
    is_used_minor = is_minor & (trial.arc_vehicles > 0)
    first_vph = loads.granted_vph(np.where(is_used_minor, gaps_vph, main_vph), trial.arc_vehicles)
    second_vph = loads.granted_vph(np.where(is_used_minor, loads.alone_vph, 0.0), trial.arc_vehicles)
    sharing = changing(scenario, changes, change_min, np.where(changes, first_vph, scenario.sharing.vph), second_vph)
    return best_of([plan, obeying(best, replace(scenario, sharing=sharing))])
