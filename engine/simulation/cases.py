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
from .demand import as_planned, when_ready
from .guidance import LOCAL, Guidance
from .kernel import advance
from .layout import Layout, lay_out
from .outcome import traffic_of
from .periods import Recorder
from .traffic import Traffic


def simulate(plan: Plan, *, until_min: float | None = None, fineness: float = 1.0) -> Traffic:
    """Everyone leaves when the plan says, or as soon after as they are ready and fit in, and keeps to their route.

    `fineness` multiplies the number of packets, to test whether a result depends on it.
    """
    return run(lay_out(plan.scenario, as_planned(plan, fineness), plan), until_min=until_min)


def unmanaged(
    scenario: Scenario,
    *,
    drivers: str = LOCAL,
    until_min: float | None = None,
    fineness: float = 1.0,
    stop: Event | None = None,
) -> Traffic:
    """Everyone leaves when ready, and finds a way to safety. `drivers` says what they know, as in `Guidance`."""
    layout = lay_out(scenario, when_ready(scenario, fineness))
    return run(layout, guidance=Guidance(layout, drivers), until_min=until_min, stop=stop)


@contextmanager
def unmanaged_meanwhile(
    scenario: Scenario, until_min: float | None = None, *, drivers: str = LOCAL
) -> Iterator[Callable[[], Traffic]]:
    """Run the unmanaged case on another core, and give a function that waits for it. Leaving the block stops it."""
    stop = Event()
    with ThreadPoolExecutor(1) as pool:
        try:
            yield pool.submit(unmanaged, scenario, drivers=drivers, until_min=until_min, stop=stop).result
        finally:
            stop.set()


def run(
    layout: Layout, *, guidance: Guidance | None = None, until_min: float | None = None, stop: Event | None = None
) -> Traffic:
    """Run until nothing can move again.

    Args:
        layout: The simulation at minute 0. The run uses it up.
        guidance: What drivers know, where they have no plan.
        until_min: When the record ends. The run itself goes on, so that those counted as stuck really never arrive.
        stop: Set from another thread, it ends the run with `CancelledError`.
    """
    if until_min is None:
        until_min = np.inf
    elif not until_min > 0:
        raise InputError(f"The simulation is to end at minute {until_min:g}. Give a time after the order.")
    recorder = Recorder(layout, until_min)
    now_min = 0.0
    update_min = np.inf  # when the guidance is next brought up to date
    if guidance is not None:
        update_min = guidance.update(0.0)
    while True:
        if stop is not None and stop.is_set():
            raise CancelledError
        now_min = advance(layout.state, now_min, min(update_min, recorder.next_min))
        period_ended = now_min == recorder.next_min < np.inf
        if period_ended:
            recorder.end_period()
        # If no period has ended, the kernel stopped because an update was due or a shelter has filled.
        if guidance is not None and (not period_ended or now_min >= update_min):
            update_min = guidance.update(now_min)
        nothing_due = layout.state.wake_min.min() == np.inf
        if nothing_due and (guidance is None or not guidance.has_a_way()):
            break
    ended_within_period = recorder.edges_min[-1] < now_min < recorder.next_min < np.inf
    if ended_within_period:
        recorder.end_period()
    return traffic_of(layout, recorder.states(), until_min)
