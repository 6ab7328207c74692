"""The two cases that are simulated: a plan, and no plan."""

from __future__ import annotations

import numpy as np

from ..errors import InputError
from ..scenario.model import Scenario
from ..scenario.plan import Plan
from .demand import as_planned, when_ready
from .guidance import Guidance
from .kernel import advance
from .layout import Layout, lay_out
from .outcome import traffic_of
from .periods import Recorder
from .traffic import Traffic


def simulate(plan: Plan, *, until_min: float | None = None) -> Traffic:
    """Everyone leaves when the plan says, or as soon after as they are ready and fit in, and keeps to their route."""
    return run(lay_out(plan.scenario, as_planned(plan), plan), None, until_min)


def unmanaged(scenario: Scenario, *, until_min: float | None = None) -> Traffic:
    """Everyone leaves when ready, and heads for safety by whichever way is quickest at the time."""
    layout = lay_out(scenario, when_ready(scenario))
    return run(layout, Guidance(layout), until_min)


def run(layout: Layout, guidance: Guidance | None, until_min: float | None) -> Traffic:
    """Run until nothing can move again. `until_min` ends the record, not the run, so that `stuck` is a fact."""
    if until_min is None:
        until_min = np.inf
    elif not until_min > 0:
        raise InputError(f"The simulation is to end at minute {until_min:g}. Give a time after the order.")
    recorder, now_min = Recorder(layout, until_min), 0.0
    update_min = guidance.update(0.0) if guidance else np.inf
    while True:
        now_min = advance(layout.state, now_min, min(update_min, recorder.next_min))
        if now_min == recorder.next_min < np.inf:
            recorder.end_period()
        elif guidance:
            update_min = now_min
        if guidance and now_min >= update_min:
            update_min = guidance.update(now_min)
        if layout.state.wake_min.min() == np.inf and not (guidance and guidance.has_a_way()):
            break
    if recorder.edges_min[-1] < now_min < recorder.next_min < np.inf:
        recorder.end_period()
    return traffic_of(layout, recorder.states(), until_min)
