"""Puts each kind of run's layers, summary and answer together."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import geopandas as gpd

from ..core.notes import Note
from ..core.plan_file import FORMAT
from ..core.summary import HeadCount, Summary
from ..inputs.area import Area
from ..inputs.riders.count import Riders
from ..inputs.streets import Streets
from ..measures.single_egress import SingleEgress
from ..measures.traffic_control.orders import FieldOrders
from ..measures.transit.dispatch import Transit
from ..model.plan import Plan
from ..model.proof import Proof
from ..planners.tinfo.tree import Tree
from . import figures
from .answer.area import area_answer
from .answer.egress import egress_answer
from .answer.plan import of_rescheduling, plan_answer, simulation_answer
from .answer.riders import listed_facilities
from .findings import Layers, Result, Simulations, Study, WithoutAssumed
from .layers.area import area_layers
from .layers.checks import check_layer
from .layers.orders import order_layers
from .layers.simulated import simulated_layers
from .layers.study import study_layers
from .layers.transit import rider_figures, transit_figures, transit_layers
from .layers.tree import tree_layer
from .methods import MethodOutput, method_output


def area_result(area: Area, tree: Tree | None = None) -> Result:
    """The result of a step that prepares the inputs."""
    layers = area_layers(area)
    if tree is not None:
        layers["tree"] = tree_layer(Streets(area.links), tree)
    layers["checks"] = check_layer(layers, area.snaps)
    summary = replace(_area_summary(layers), riders=rider_figures(area.riders) if area.riders else None)
    return Result(layers, summary, area_answer(layers, summary))


def egress_result(area: Area, found: SingleEgress, min_households: float) -> Result:
    """The area with its neighbourhoods that have one way out."""
    layers = area_layers(area) | {"egress": found.neighbourhoods}
    return Result(layers, _area_summary(layers), list(egress_answer(found, min_households)))


def facility_result(area: Area, facilities: gpd.GeoDataFrame) -> Result:
    """The area with the facilities whose head counts are to be filled in."""
    return Result(area_layers(area) | {"facilities": facilities}, Summary(), listed_facilities(facilities))


@dataclass(frozen=True)
class DrawnPlan:
    """A plan with the layers that need no simulation, so that they can be drawn while one runs."""

    study: Study
    layers: Layers
    of_method: MethodOutput
    riders: Riders | None

    @classmethod
    def of(cls, area: Area, study: Study) -> DrawnPlan:
        """The layers of every plan, and those of its method."""
        layers = study_layers(area, study)
        of_method = method_output(study.plan, layers)
        return cls(study, layers | of_method.layers, of_method, area.riders)


def plan_result(
    drawn: DrawnPlan,
    cases: Simulations | None,
    orders: FieldOrders | None,
    order_time: str | None,
    without: WithoutAssumed | None = None,
    transit: Transit | None = None,
) -> Result:
    """A plan with any simulations, orders and timetable. Those are in the time of day, if `order_time` gives one."""
    study, of_method = drawn.study, drawn.of_method
    plan = study.plan
    layers = dict(drawn.layers)
    if cases:
        layers |= simulated_layers(layers, cases)
    if orders:
        layers |= order_layers(layers, orders, order_time)
    if transit:
        layers |= transit_layers(transit, order_time)

    ready_min = float(plan.scenario.mobilisation.time_min[-1])
    summary = Summary(
        method=of_method.variant or study.method,
        people=_with_plan(figures.head_count(layers["origins"], layers.get("off_net")), plan),
        plan=figures.plan_figures(
            plan, order_min=study.order_min, ready_min=ready_min, turning_min=of_method.turning_min
        ),
        bounds=figures.bounds(plan, study.proof, study.overload_min),
        contraflow=figures.contraflow_figures(study, layers.get("corridors")),
        of_method=of_method.figures,
        simulated=figures.case_figures(cases.managed) if cases else None,
        unmanaged=figures.case_figures(cases.unmanaged) if cases else None,
        with_orders=figures.case_figures(orders.trial.traffic) if orders else None,
        less_obeyed=figures.case_figures(orders.less_obeyed.traffic) if orders and orders.less_obeyed else None,
        simulation=figures.simulation_figures(cases) if cases else None,
        riders=rider_figures(drawn.riders) if drawn.riders else None,
        transit=transit_figures(transit) if transit else None,
    )
    summary = _with_assumed_exits(summary, without)
    notes = list(of_method.notes)
    if study.rescheduling:
        notes += of_rescheduling(study.rescheduling, plan)
    return Result(layers, summary, plan_answer(layers, summary, notes, cases, orders, without))


def rerun_result(
    layers: Layers,
    stored: Summary,
    plan: Plan,
    proof: Proof,
    cases: Simulations,
    changes: Sequence[Note],
    without: WithoutAssumed | None = None,
) -> Result:
    """A stored plan, simulated as it stands.

    Args:
        layers: The file's own, with those of `plan` drawn again.
        stored: The file's summary. The figures that a simulation does not work out are kept.
        plan: The plan that the file's tables describe.
        proof: Its bounds.
        cases: Its simulation, and that of the unmanaged case.
        changes: The lines on anything that was tuned first.
        without: The evacuation without the assumed exits, where they carry traffic.
    """
    layers = layers | simulated_layers(layers, cases)
    spare_min = layers["zones"].order_min
    people = stored.people or figures.head_count(layers["origins"], layers.get("off_net"))
    summary = replace(
        stored,
        format=FORMAT,
        people=_with_plan(people, plan),
        plan=figures.plan_figures(
            plan,
            order_min=None if spare_min.isna().all() else float(spare_min.min()),
            ready_min=stored.plan.ready_min if stored.plan else None,
        ),
        bounds=figures.bounds(plan, proof, stored.bounds.overload if stored.bounds else None),
        simulated=figures.case_figures(cases.managed),
        unmanaged=figures.case_figures(cases.unmanaged),
        simulation=figures.simulation_figures(cases),
    )
    summary = _with_assumed_exits(summary, without)
    return Result(layers, summary, simulation_answer(layers, summary, changes, cases, without))


def _with_assumed_exits(summary: Summary, without: WithoutAssumed | None) -> Summary:
    if without is None:
        return replace(summary, assumed_exits=None, by_known_exits=None)
    case = figures.case_figures(without.unmanaged) if without.unmanaged else None
    return replace(summary, assumed_exits=without.figures, by_known_exits=case)


def _area_summary(layers: Layers) -> Summary:
    if "origins" not in layers:
        return Summary()
    return Summary(people=figures.head_count(layers["origins"], layers.get("off_net")))


def _with_plan(people: HeadCount, plan: Plan) -> HeadCount:
    return replace(people, vehicles=float(plan.scenario.origins.vehicles.sum()), stranded=float(plan.stranded.sum()))
