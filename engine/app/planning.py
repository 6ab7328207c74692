"""The whole of `plan`: the study, its simulations, any orders, and the timetable for riders."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial

from ..core.options import Options
from ..core.progress import Progress
from ..inputs.area import Area
from ..measures.traffic_control.orders import OrderSettings, field_orders
from ..measures.transit.dispatch import CarPlan, Depots, TransitSettings, dispatch
from ..model.build import NO_REVERSALS
from ..model.scenario import Scenario
from ..outputs.findings import Result, Simulations
from ..outputs.results import DrawnPlan, plan_result
from ..simulation import Traffic, simulate, unmanaged, unmanaged_meanwhile
from .assumed_exits import without_assumed_exits
from .settings import settings_of
from .study import study


class _Unmanaged:
    """The unmanaged case, which needs no plan and so can run on another core while one is made."""

    def __init__(self, threads: ExitStack, *, drivers: str, is_wanted: bool) -> None:
        self._threads = threads
        self._drivers = drivers
        self._is_wanted = is_wanted
        self._scenario: Scenario | None = None
        self.wait: Callable[[], Traffic] | None = None  # gives its outcome, once it has been started

    def offer(self, scenario: Scenario) -> None:
        """Take the scenario, and start on it if a simulation is wanted."""
        self._scenario = scenario
        if self._is_wanted:
            self.start()

    def start(self) -> None:
        """Start now, unless it is running."""
        if self.wait is None and self._scenario is not None:
            self.wait = self._threads.enter_context(unmanaged_meanwhile(self._scenario, drivers=self._drivers))


def planned(area: Area, options: Options, progress: Progress) -> Result:
    """Plan an area's evacuation, and gather the evidence."""
    transit_settings = settings_of(TransitSettings, options)
    depots = _depots(area, transit_settings, progress)
    with ExitStack() as threads:
        no_plan = _Unmanaged(threads, drivers=options.drivers, is_wanted=not options.no_simulate)
        found = study(area, options, progress, no_plan.offer)
        if found.plan.queues is not None:  # only a simulation can confirm such a plan
            no_plan.start()
        if no_plan.wait is None:
            drawn = DrawnPlan.of(area, found)
            cases = None
        else:
            managed = threads.enter_context(ThreadPoolExecutor(1)).submit(simulate, found.plan)
            drawn = DrawnPlan.of(area, found)
            progress.step(80, "Simulating the plan and the unmanaged case")
            cases = Simulations(managed.result(), no_plan.wait())
    by_own_ways = partial(unmanaged, drivers=options.drivers)
    without = without_assumed_exits(area, found.conditions, found.plan, cases.unmanaged if cases else None, by_own_ways)

    orders = None
    if options.has_orders:
        settings = settings_of(OrderSettings, options)
        orders = field_orders(area, found.plan, found.base, cases.unmanaged if cases else None, settings, progress)
    transit = None
    if area.riders and depots:
        transit = dispatch(area.riders.pickups, depots, _car_plan(area, drawn, cases), transit_settings, progress)
    return plan_result(drawn, cases, orders, options.order_time, without, transit)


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
