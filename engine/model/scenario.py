"""The evacuation problem as arrays. Nodes, arcs and origins are numbered from 0."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ..graph.latest import Latest, latest_departures
from ..graph.shortest import least_costs
from ..inputs.conditions.curve import MobilisationCurve


@dataclass(frozen=True)
class Network:
    """The arcs that evacuees may drive: links in their own direction, and reversed lanes."""

    node_id: IntArray
    link_id: IntArray  # negative for reversed lanes
    tail: IntArray
    head: IntArray
    time_min: FloatArray
    cap_vph: FloatArray
    length_km: FloatArray
    jam_vpkm: FloatArray  # of all lanes together
    main: BoolArray  # tertiary or above
    level: IntArray  # the risk band; 0 outside the hazard
    shape: ObjectArray = field(default_factory=lambda: np.zeros(0, object))  # of its link, in that link's direction
    lead_min: FloatArray = field(default_factory=lambda: np.zeros(0))  # when the hazard gets there; infinite if never

    def __post_init__(self) -> None:
        if not len(self.lead_min):
            object.__setattr__(self, "lead_min", np.full(self.arc_count, np.inf))

    @property
    def node_count(self) -> int:
        return len(self.node_id)

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    def with_connectors(self, tail: IntArray, head: IntArray, cap_vph: FloatArray) -> Network:
        """The same with more arcs, of no length and with the link id 0."""
        extra = {"tail": tail, "head": head, "cap_vph": cap_vph, "main": np.ones(len(tail), bool)}
        extra["lead_min"] = np.full(len(tail), np.inf)
        columns = {item.name: getattr(self, item.name) for item in fields(self)[1:]}
        more = {name: np.r_[old, extra.get(name, np.zeros(len(tail), old.dtype))] for name, old in columns.items()}
        return replace(self, **more)


@dataclass(frozen=True)
class Origins:
    """Where vehicles start."""

    node: IntArray
    vehicles: FloatArray
    level: IntArray
    lead_min: FloatArray  # NaN where unknown
    priority: FloatArray | None = None  # the planner's weights: 1 for all but those that are to go first


@dataclass(frozen=True)
class CapacityReductions:
    """Periods in which an arc lets in less than its capacity. Sorted by arc and time; none overlap."""

    arc: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    start_min: FloatArray = field(default_factory=lambda: np.zeros(0))
    end_min: FloatArray = field(default_factory=lambda: np.zeros(0))
    factor: FloatArray = field(default_factory=lambda: np.zeros(0))

    def where(self, kept: BoolArray | IntArray) -> CapacityReductions:
        return CapacityReductions(self.arc[kept], self.start_min[kept], self.end_min[kept], self.factor[kept])

    def with_closures(self, from_min: FloatArray, to_min: FloatArray) -> CapacityReductions:
        """The same with each arc closed between its own two minutes, where the first is the earlier."""
        is_closed = from_min < to_min
        closed = np.flatnonzero(is_closed)
        cut_from_min = np.where(is_closed, from_min, np.inf)[self.arc]
        cut_to_min = np.where(is_closed, to_min, np.inf)[self.arc]
        # The parts of the old periods before the closures, the closures, and the parts after them.
        arc = np.r_[self.arc, closed, self.arc]
        start_min = np.r_[self.start_min, from_min[closed], np.maximum(self.start_min, cut_to_min)]
        end_min = np.r_[np.minimum(self.end_min, cut_from_min), to_min[closed], self.end_min]
        factor = np.r_[self.factor, np.zeros(len(closed)), self.factor]
        order = np.lexsort((start_min, arc))
        return CapacityReductions(arc, start_min, end_min, factor).where(order[(start_min < end_min)[order]])


@dataclass(frozen=True)
class Scenario:
    """Roads, people and safety."""

    network: Network
    origins: Origins
    shelter_capacity: FloatArray  # the vehicles that each node takes in: infinite at an exit, 0 where it is not safe
    mobilisation: MobilisationCurve = field(default_factory=MobilisationCurve)
    reductions: CapacityReductions = field(default_factory=CapacityReductions)
    bans: tuple[IntArray, ...] = ()  # sequences of arcs that nobody may drive
    folded: Scenario | None = None  # where turns are unfolded: the scenario with its bans

    @cached_property
    def banned_turns(self) -> IntArray:
        """A row for each banned pair of arcs. Nothing is banned at a shelter, where drivers can turn round."""
        net = self.network
        pairs = np.array([ban for ban in self.bans if len(ban) == 2], np.int64).reshape(-1, 2)
        node = net.head[pairs[:, 0]]
        return np.unique(pairs[(node == net.tail[pairs[:, 1]]) & (self.shelter_capacity[node] == 0)], axis=0)

    @cached_property
    def exits(self) -> IntArray:
        """The safe nodes."""
        return np.flatnonzero(self.shelter_capacity > 0)

    @cached_property
    def is_end(self) -> BoolArray:
        """The nodes at which trips can start or end."""
        return np.isin(np.arange(self.network.node_count), np.r_[self.origins.node, self.exits])

    @cached_property
    def to_safety_min(self) -> FloatArray:
        """The drive from each node to the nearest exit on empty roads; infinite where there is no way out."""
        net = self.network
        return least_costs(net.node_count, net.head, net.tail, net.time_min, self.exits)

    @cached_property
    def can_leave(self) -> FloatArray:
        """Each origin's vehicles, or 0 where no road leads to safety."""
        return np.where(np.isfinite(self.to_safety_min[self.origins.node]), self.origins.vehicles, 0.0)

    @cached_property
    def closes_min(self) -> FloatArray:
        """The minute from which each arc lets nobody in ever again."""
        reductions = self.reductions
        closes_min = np.full(self.network.arc_count, np.inf)
        shut = reductions.factor == 0
        for arc, start_min, end_min in zip(
            *(item[shut][::-1] for item in (reductions.arc, reductions.start_min, reductions.end_min)), strict=True
        ):
            if end_min >= closes_min[arc]:
                closes_min[arc] = start_min
        return closes_min

    @cached_property
    def is_for_good(self) -> BoolArray:
        """The cutbacks that are part of a closure with no end."""
        return np.asarray(self.reductions.start_min >= self.closes_min[self.reductions.arc])

    @cached_property
    def has_leads(self) -> bool:
        """Whether the hazard is known to reach any home or road."""
        return bool(np.isfinite(self.origins.lead_min).any() or np.isfinite(self.network.lead_min).any())

    @cached_property
    def home_lead_min(self) -> FloatArray:
        """When the hazard reaches each origin; infinite if it is not known to."""
        return np.where(np.isnan(self.origins.lead_min), np.inf, self.origins.lead_min)

    @cached_property
    def last_safe_entry_min(self) -> FloatArray:
        """The last minute at which a vehicle can enter each arc, and be off it before the hazard gets there."""
        return self.network.lead_min - self.network.time_min

    @cached_property
    def latest_unharmed(self) -> Latest:
        """The last way from each node to safety that meets neither the hazard nor a road that has closed for good."""
        return self._latest(np.minimum(self.last_safe_entry_min, self.closes_min))

    @cached_property
    def latest_out(self) -> Latest:
        """The last way from each node to safety, through the hazard if need be."""
        return self._latest(self.closes_min)

    @cached_property
    def deadline_min(self) -> FloatArray:
        """For each origin, the minute after which whoever leaves is caught or stranded, even on empty roads."""
        return np.minimum(self.home_lead_min, self.latest_unharmed.leave_min[self.origins.node])

    @cached_property
    def beyond_saving(self) -> float:
        """The vehicles that have no road, or are not ready by their deadline."""
        return float(self.origins.vehicles.sum() - self.can_leave @ self.mobilisation.share_by(self.deadline_min))

    def _latest(self, last_entry_min: FloatArray) -> Latest:
        net = self.network
        return latest_departures(net.node_count, net.tail, net.head, net.time_min, last_entry_min, self.exits)

    def from_nodes_min(self, nodes: IntArray) -> FloatArray:
        """The drive to each node from the nearest of `nodes` on empty roads."""
        net = self.network
        return least_costs(net.node_count, net.tail, net.head, net.time_min, nodes)

    def throughput(self, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
        """The most vehicles that can enter each arc between its own two minutes."""
        reductions = self.reductions
        with np.errstate(invalid="ignore"):
            minutes = np.fmax(last_min - first_min, 0)
            overlap = np.minimum(reductions.end_min, last_min[reductions.arc]) - np.maximum(
                reductions.start_min, first_min[reductions.arc]
            )
        lost = np.bincount(reductions.arc, np.fmax(overlap, 0) * (1 - reductions.factor), self.network.arc_count)
        return np.asarray(self.network.cap_vph * np.maximum(minutes - lost, 0) / 60)

    def throughput_between(self, arcs: IntArray, minutes: FloatArray) -> FloatArray:
        """The same for some distinct arcs, between each row of rising minutes and the next. Each arc has a column."""
        reductions = self.reductions
        column = np.full(self.network.arc_count, -1)
        column[arcs] = np.arange(len(arcs))
        rows = np.flatnonzero(column[reductions.arc] >= 0)
        within_cut_min = minutes[:, column[reductions.arc[rows]]].clip(
            reductions.start_min[rows], reductions.end_min[rows]
        )
        open_min = np.diff(minutes, axis=0)
        lost_min = np.diff(within_cut_min, axis=0) * (1 - reductions.factor[rows])
        np.subtract.at(open_min.T, column[reductions.arc[rows]], lost_min.T)
        return np.asarray(self.network.cap_vph[arcs] * open_min.clip(min=0) / 60)

    def most_threatened_first(self) -> IntArray:
        """The origins by lead time, then by level, then farthest from safety first."""
        origins = self.origins
        lead_min = self.home_lead_min
        return np.lexsort((-self.to_safety_min[origins.node], -origins.level, lead_min))
