"""The two cases that are simulated: a plan, and no plan."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from contextlib import contextmanager
from threading import Event

import numpy as np

from ..core.errors import InputError
from ..model.plan import Plan
from ..model.scenario import Scenario
from .demand import COARSE, FINE, as_planned, when_ready
from .guidance import Guidance
from .kernel import advance
from .layout import Layout, lay_out
from .outcome import traffic_of
from .periods import Recorder
from .traffic import Traffic

_ON_TIME = 1.02  # times the plan's own clearance
_FEW_LATE = 0.001  # of the vehicles: so many may pass their lead time by a delay that is then excused
_FEW_SLOW = 0.01  # of the packets: so many may be delayed by up to twice their grace


def simulate(plan: Plan, *, until_min: float | None = None) -> Traffic:
    """Everyone leaves when the plan says, or as soon after as they are ready and fit in, and keeps to their route.

    Coarse packets can show that traffic flows. Where it does not, it takes fine ones to tell what the queues do.
    """
    if plan.queues is None:
        layout = lay_out(plan.scenario, as_planned(plan, COARSE), plan)
        traffic = run(layout, None, until_min)
        if _flowed(layout):
            return traffic
    return run(lay_out(plan.scenario, as_planned(plan, FINE), plan), None, until_min)


def _flowed(layout: Layout) -> bool:
    """Whether the size of packets explains a run's delays, and these are short and hardly ever pass a lead time."""
    packets = layout.state.packets[: len(layout.demand.route)]
    origins = layout.scenario.origins
    arrive_min = packets["arrive_min"].copy()
    planned_min = packets["planned_min"].copy()
    if arrive_min.max(initial=0) > _ON_TIME * planned_min.max(initial=0):
        return False
    lead_min = origins.lead_min[layout.demand.origin[packets["batch"]]]
    made_late = (planned_min <= lead_min) & (lead_min < arrive_min)
    allowances = (arrive_min - planned_min) / np.maximum(packets["allowance_min"], 1e-9)
    few_late = packets["vehicles"][made_late].sum() <= _FEW_LATE * packets["vehicles"].sum()
    return bool(few_late and (allowances <= 2).all() and (allowances > 1).sum() <= _FEW_SLOW * len(allowances))


def unmanaged(scenario: Scenario, *, until_min: float | None = None, stop: Event | None = None) -> Traffic:
    """Everyone leaves when ready, and heads for safety by whichever way is quickest at the time."""
    layout = lay_out(scenario, when_ready(scenario))
    return run(layout, Guidance(layout), until_min, stop)


@contextmanager
def unmanaged_meanwhile(scenario: Scenario, until_min: float | None = None) -> Iterator[Callable[[], Traffic]]:
    """Run the unmanaged case on another core, and give a function that waits for it. Leaving the block stops it."""
    stop = Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(unmanaged, scenario, until_min=until_min, stop=stop).result
        finally:
            stop.set()


def run(layout: Layout, guidance: Guidance | None, until_min: float | None, stop: Event | None = None) -> Traffic:
    """Run until nothing can move again. `until_min` ends the record, not the run, so that `stuck` is a fact."""
    if until_min is None:
        until_min = np.inf
    elif not until_min > 0:
        raise InputError(f"The simulation is to end at minute {until_min:g}. Give a time after the order.")
    recorder = Recorder(layout, until_min)
    now_min = 0.0
    update_min = guidance.update(0.0) if guidance else np.inf
    while True:
        if stop and stop.is_set():
            raise CancelledError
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
