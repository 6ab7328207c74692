"""The whole of `plan`: the study, its simulations, any orders, and the timetable for riders."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import fields
from functools import partial
from typing import NamedTuple

from ..core.options import ORDERS, Options
from ..core.progress import Progress
from ..files.reuse import reused
from ..inputs.area import Area
from ..measures.traffic_control.orders import OrderSettings, field_orders
from ..measures.transit.dispatch import CarPlan, Depots, TransitSettings, dispatch
from ..model.build import NO_REVERSALS
from ..model.plan import Plan
from ..outputs.findings import Result, Simulations, WithoutAssumed
from ..outputs.results import DrawnPlan, plan_result
from ..outputs.write import Destinations
from ..simulation import Traffic, simulate
from .assumed_exits import without_assumed_exits
from .no_plan import NoPlan
from .settings import settings_of
from .study import study

# The options that bear on nothing before the orders. Any other has the plan made again when it changes.
_AFTER_THE_PLAN = {
    *ORDERS,
    *("wave_zones", "compliance", "fleet", "reception", "load_min", "units", "refresh"),
    *(item.name for item in fields(Destinations)),
}


class _Evidence(NamedTuple):
    """A plan, its simulations, and what rests on assumed exits."""

    drawn: DrawnPlan
    cases: Simulations | None
    without: WithoutAssumed | None


def planned(area: Area, options: Options, progress: Progress) -> Result:
    """Plan an area's evacuation, and gather the evidence."""
    transit_settings = settings_of(TransitSettings, options)
    depots = _depots(area, transit_settings, progress)
    of_plan = {name: value for name, value in vars(options).items() if name not in _AFTER_THE_PLAN}
    evidence = reused("plan", partial(_evidence, area, options, progress), progress, of_plan, [area])
    drawn, cases, without = evidence

    orders = None
    if options.has_orders:
        settings = settings_of(OrderSettings, options)
        unordered = cases.unmanaged if cases else None
        search = partial(field_orders, area, drawn.study.plan, drawn.study.base, unordered, settings, progress)
        orders = reused("orders", search, progress, settings, [evidence])
    transit = None
    if area.riders and depots:
        work = partial(dispatch, area.riders.pickups, depots, _car_plan(area, drawn, cases), transit_settings, progress)
        transit = reused("timetable", work, progress, transit_settings, [evidence])
    return plan_result(drawn, cases, orders, options.order_time, without, transit)


def _evidence(area: Area, options: Options, progress: Progress) -> _Evidence:
    with closing(NoPlan(area, options, progress)) as no_plan, ThreadPoolExecutor(1) as thread:
        managed: list[Future[Traffic]] = []

        def try_out(plan: Plan) -> None:
            if plan.queues is not None:  # only a simulation can confirm such a plan
                no_plan.start()
            if no_plan.has_started:
                managed.append(thread.submit(simulate, plan))

        found = study(area, options, progress, no_plan.offer, try_out)
        drawn = DrawnPlan.of(area, found)
        cases = None
        if managed:
            progress.step(80, "Simulating the plan and the unmanaged case")
            cases = Simulations(managed[0].result(), no_plan.unmanaged())
        without = without_assumed_exits(area, found.plan, cases.unmanaged if cases else None, no_plan.by_known_exits)
    return _Evidence(drawn, cases, without)


def _depots(area: Area, settings: TransitSettings, progress: Progress) -> Depots | None:
    """None where nobody is known to need a ride."""
    if area.riders is None:
        if settings.fleet or settings.reception or settings.load_min is not None:
            progress.warn("Nobody is known to need a ride, so the fleet has no effect. Give --carless or --facilities.")
        return None
    if settings.elapsed_min:
        progress.warn("Every rider is planned for again. Lower the counts of the pick-up points for those who are out.")
    return Depots.read(settings, area.links, area.risk, progress)


def _car_plan(area: Area, drawn: DrawnPlan, cases: Simulations | None) -> CarPlan:
    layers = drawn.layers
    return CarPlan(
        links=drawn.study.links.reset_index(drop=True),
        risk=area.risk,
        exits=layers["exits"],
        reversals=layers.get("contraflow", NO_REVERSALS),
        conditions=drawn.study.conditions,
        clear_min=drawn.study.plan.clear_min,
        managed=cases.managed if cases else None,
        unmanaged=cases.unmanaged if cases else None,
    )
