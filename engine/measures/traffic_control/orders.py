"""Turns an ideal plan into the few orders that an agency can give, and finds what they achieve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path
from threading import Event
from time import monotonic

import numpy as np

from ...core.progress import Progress
from ...inputs.area import Area
from ...model.plan import Plan
from ...planners.tinfo.method import MeteredPlan
from ...simulation import Traffic
from ...simulation.orders import Orders, Trial, under_orders
from .ladders import Ladders, urgency_in
from .search import Budget, Step, best_steps
from .zones import Zones, drawn_zones, official_zones, zones_of_file

_LOWER_COMPLIANCE_SHARE = 0.625  # of the planner's figure, so that 0.8 is also tried as 0.5


@dataclass(frozen=True)
class OrderSettings:
    """Each field is the option of that name."""

    zone_routes: int | None
    waves: int | None
    meters: int | None
    green_signals: int | None
    officers: int | None
    wave_zones: Path | None
    level_field: str | None
    compliance: float
    drivers: str
    time_limit_s: float | None


@dataclass(frozen=True)
class FieldOrders:
    """The orders that simulate best, and how they were built up."""

    zones: Zones
    budget: Budget
    steps: list[Step]  # from no orders to the best
    less_obeyed: Trial | None  # the best orders at a lower compliance; None if there are none

    @property
    def trial(self) -> Trial:
        """The simulation with the orders."""
        return self.steps[-1].trial

    @property
    def unordered(self) -> Trial:
        return self.steps[0].trial

    @property
    def ideal(self) -> Plan:
        """The plan on whose roads the orders are given. It is the one without contraflow if that gains nothing."""
        return self.steps[-1].ladders.ideal


def field_orders(
    area: Area, ideal: Plan, base: Plan, unmanaged: Traffic | None, settings: OrderSettings, progress: Progress
) -> FieldOrders:
    """The best orders found.

    Args:
        area: The roads, the hazard and the origins.
        ideal: The plan that times every street, with any contraflow.
        base: The same without contraflow.
        unmanaged: The unmanaged case, if it has been simulated already.
        settings: What may be ordered.
        progress: Hears the steps and assumptions.
    """
    progress.assume(
        f"{settings.compliance:.0%} of drivers wait for their wave, follow their route and obey the officers. They "
        "give a route up where it is shut or locked. Elsewhere, all choose their own way."
    )
    progress.step(85, "Trying orders")
    deadline_s = monotonic() + (settings.time_limit_s or np.inf)
    stopped = Event()

    def may_go_on() -> bool:
        if monotonic() > deadline_s:
            stopped.set()
        return not stopped.is_set()

    unordered = _with_no_orders(base, unmanaged, settings)
    for_waves, for_routes = _zones(area, unordered, settings, progress)
    ladders = Ladders(
        base, for_routes.of_origin, for_waves.of_origin, unordered, area.links.set_index("link_id").name, may_go_on
    )
    roots = _roots(ladders, ideal, settings)
    budget = Budget(
        contraflow=roots[-1].used.contraflow,
        tree=roots[-1].used.tree,
        routes=settings.zone_routes or 0,
        waves=settings.waves or 1,
        meters=settings.meters or 0,
        greens=settings.green_signals or 0,
        officers=settings.officers or 0,
    )
    try:
        steps = best_steps(roots, budget, lambda share: progress.step(85 + 5 * share, "Trying orders"))
        if stopped.is_set():
            progress.warn("The search for orders reached its time limit. Another run, or more time, may give others.")
    finally:
        stopped.set()  # for any thread that is still climbing

    best = steps[-1]
    less_obeyed = None
    if best.start is not None:
        fewer = replace(best.trial.orders, compliance=_LOWER_COMPLIANCE_SHARE * settings.compliance)
        less_obeyed = best.ladders.trial(fewer, best.trial)
    return FieldOrders(for_routes if best.used.routes else for_waves, budget, steps, less_obeyed)


def _with_no_orders(ideal: Plan, earlier: Traffic | None, settings: OrderSettings) -> Trial:
    """Measures are proposed from who held up urgent traffic, and an earlier simulation must say who that is."""
    count = len(ideal.scenario.origins.node)
    no_orders = Orders(np.zeros(count), posts=(), compliance=settings.compliance, drivers=settings.drivers)
    earlier = earlier or under_orders(ideal.scenario, no_orders, np.zeros(count)).traffic
    return under_orders(ideal.scenario, no_orders, urgency_in(earlier.origin_clear_min, earlier.origin_spare_min))


def _roots(ladders: Ladders, ideal: Plan, settings: OrderSettings) -> list[Step]:
    """No orders; the same with the plan's reversed lanes; and each with T-InFO's routes, if it is to be metered."""
    roots = [Step(ladders, ladders.unordered, Budget())]
    if (ideal.scenario.network.link_id < 0).any():
        trial = _with_no_orders(ideal, None, settings)
        reversed_ladders = replace(ladders, ideal=ideal, unordered=trial)
        roots.append(Step(reversed_ladders, trial, Budget(contraflow=1), "contraflow", roots[0]))
    for root in list(roots):
        if settings.meters and isinstance(root.ladders.ideal, MeteredPlan):
            trial = root.ladders.trial(replace(root.trial.orders, routes=root.ladders.ideal), root.trial)
            roots.append(Step(root.ladders, trial, root.used._replace(tree=1), "tree", root))
    return roots


def _zones(area: Area, unordered: Trial, settings: OrderSettings, progress: Progress) -> tuple[Zones, Zones]:
    """The zones for waves, and those for routes. An official zone is ordered out whole, but routed in parts."""
    if settings.wave_zones:
        own = zones_of_file(area, settings.wave_zones, progress)
        return own, own
    clear_min = np.nan_to_num(unordered.traffic.origin_clear_min)
    if settings.level_field and area.risk is not None:
        official = official_zones(area)
        return official, drawn_zones(area, clear_min, official) if settings.zone_routes else official
    drawn = drawn_zones(area, clear_min)
    return drawn, drawn
