"""The evacuation problem as arrays. Nodes, arcs and origins are numbered from 0."""

from __future__ import annotations

from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np

from ..core.arrays import BoolArray, FloatArray, IntArray, ObjectArray
from ..graph.latest import Latest, latest_departures
from ..graph.shortest import least_costs
from ..inputs.conditions.curve import MobilisationCurve
from .junctions import Junctions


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
    onward: BoolArray = field(default_factory=lambda: np.zeros(0, bool))  # whether it lies past the exits
    # The same in the view that methods plan on, where `onward` is cleared so that routes are timed to their ends.
    past_exit: BoolArray = field(default_factory=lambda: np.zeros(0, bool))

    def __post_init__(self) -> None:
        if not len(self.lead_min):
            object.__setattr__(self, "lead_min", np.full(self.arc_count, np.inf))
        if not len(self.onward):
            object.__setattr__(self, "onward", np.zeros(self.arc_count, bool))
        if not len(self.past_exit):
            object.__setattr__(self, "past_exit", self.onward)

    @property
    def node_count(self) -> int:
        return len(self.node_id)

    @property
    def arc_count(self) -> int:
        return len(self.tail)

    def with_connectors(self, tail: IntArray, head: IntArray, cap_vph: FloatArray) -> Network:
        """This network with connectors after its own arcs. They have no length and the link id 0."""
        count = len(tail)
        given = {
            "tail": tail,
            "head": head,
            "cap_vph": cap_vph,
            "main": np.ones(count, bool),
            "lead_min": np.full(count, np.inf),
        }
        arc_fields = [item.name for item in fields(self) if item.name != "node_id"]
        extended = {}
        for name in arc_fields:
            old = getattr(self, name)
            new = given.get(name, np.zeros(count, old.dtype))
            extended[name] = np.r_[old, new]
        return replace(self, **extended)


@dataclass(frozen=True)
class Origins:
    """Where vehicles start."""

    node: IntArray
    vehicles: FloatArray
    level: IntArray  # the risk band
    lead_min: FloatArray  # when the hazard gets there; NaN where unknown
    priority: FloatArray | None = None  # the planner's weights: 1 for all but those that are to go first


@dataclass(frozen=True)
class CapacityReductions:
    """Periods in which an arc lets in less than its capacity. Sorted by arc and time; none overlap."""

    arc: IntArray = field(default_factory=lambda: np.zeros(0, np.int64))
    start_min: FloatArray = field(default_factory=lambda: np.zeros(0))
    end_min: FloatArray = field(default_factory=lambda: np.zeros(0))
    factor: FloatArray = field(default_factory=lambda: np.zeros(0))  # the share of capacity that is left

    @classmethod
    def joined(cls, parts: list[CapacityReductions]) -> CapacityReductions:
        """Several sets as one. The arcs of each come after those of the one before."""
        return cls(*(np.concatenate([getattr(part, item.name) for part in parts]) for item in fields(cls)))

    def where(self, kept: BoolArray | IntArray) -> CapacityReductions:
        """Some of the periods, chosen by a mask or by their positions."""
        return CapacityReductions(self.arc[kept], self.start_min[kept], self.end_min[kept], self.factor[kept])

    def earlier_by(self, minutes: FloatArray) -> CapacityReductions:
        """These reductions on clocks that run behind by so many minutes, for each arc."""
        moved = replace(self, start_min=self.start_min - minutes[self.arc], end_min=self.end_min - minutes[self.arc])
        return moved.where(moved.end_min > 0)

    def times(self, other: CapacityReductions) -> CapacityReductions:
        """Both sets of reductions together. Where they overlap, each takes its share of what the other leaves."""
        if not len(self.arc) or not len(other.arc):
            return self if len(self.arc) else other
        edge_arc = np.r_[self.arc, self.arc, other.arc, other.arc]
        edge_min = np.r_[self.start_min, self.end_min, other.start_min, other.end_min]
        edges, edge = np.unique(np.c_[edge_arc, edge_min], axis=0, return_inverse=True)
        first, last, other_first, other_last = np.split(
            edge.ravel(), np.cumsum([len(self.arc), len(self.arc), len(other.arc)])
        )
        factor = np.ones(len(edges) - 1)  # of the span from each edge to the next
        for starts, stops, factors in ((first, last, self.factor), (other_first, other_last, other.factor)):
            counts = stops - starts
            spans = np.repeat(starts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
            factor[spans] *= np.repeat(factors, counts)
        spans = CapacityReductions(edges[:-1, 0].astype(np.int64), edges[:-1, 1], edges[1:, 1], factor)
        return spans.where(np.flatnonzero(factor < 1))

    def with_closures(self, from_min: FloatArray, to_min: FloatArray) -> CapacityReductions:
        """These reductions, with each arc also closed from its `from_min` to its `to_min`, if that is later."""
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
        has_duration = start_min < end_min
        return CapacityReductions(arc, start_min, end_min, factor).where(order[has_duration[order]])


@dataclass(frozen=True)
class Sharing:
    """How a plan shares each junction and outlet among its approaches: the flow that is granted to each road arc."""

    vph: FloatArray
    reductions: CapacityReductions = field(default_factory=CapacityReductions)  # periods in which less is granted
    usual_vph: FloatArray | None = None  # if this sharing is one method's own: the one for the quickest evacuation

    @property
    def opening_vph(self) -> FloatArray:
        """What each arc is granted at first. Where a junction changes its sharing, `vph` is the larger grant."""
        at_first = self.reductions.where(self.reductions.start_min <= 0)
        vph = self.vph.copy()
        vph[at_first.arc] *= at_first.factor
        return vph


@dataclass(frozen=True)
class Scenario:
    """Roads, people and safety.

    Routes end at the `exits` of this class: the safe nodes. Where the roads past the exits are modelled, those nodes
    are the outlets, and a vehicle counts as out when it enters its first `onward` arc.
    """

    network: Network
    origins: Origins
    shelter_capacity: FloatArray  # the vehicles that each node takes in: infinite at an exit, 0 where it is not safe
    mobilisation: MobilisationCurve = field(default_factory=MobilisationCurve)
    reductions: CapacityReductions = field(default_factory=CapacityReductions)
    bans: tuple[IntArray, ...] = ()  # sequences of arcs that nobody may drive
    folded: Scenario | None = None  # if `bans.unfolded` made this scenario: the original, with its bans
    junctions: Junctions | None = None  # None where only the links limit the traffic
    has_controls: bool = False  # whether links have open-road capacities, of which a standing queue gets less
    sharing: Sharing | None = None  # of the junctions, once a plan is to be made
    linger_min: FloatArray | float = 0.0  # for a bound: how long after the clearance each arc may still be entered

    @cached_property
    def banned_turns(self) -> IntArray:
        """A row for each banned pair of arcs. Nothing is banned at a shelter, where drivers can turn round."""
        net = self.network
        pairs = np.array([ban for ban in self.bans if len(ban) == 2], np.int64).reshape(-1, 2)
        junction = net.head[pairs[:, 0]]
        is_turn = junction == net.tail[pairs[:, 1]]
        is_unsafe = self.shelter_capacity[junction] == 0
        return np.unique(pairs[is_turn & is_unsafe], axis=0)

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
        closures = self.reductions.where(self.reductions.factor == 0)
        closes_min = np.full(self.network.arc_count, np.inf)
        # Latest first: a closure with no end is extended back through each one that runs straight into it.
        latest_first = zip(closures.arc[::-1], closures.start_min[::-1], closures.end_min[::-1], strict=True)
        for arc, start_min, end_min in latest_first:
            if end_min >= closes_min[arc]:
                closes_min[arc] = start_min
        return closes_min

    @cached_property
    def is_for_good(self) -> BoolArray:
        """The capacity reductions that are part of a closure with no end."""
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
        ready_in_time = self.can_leave @ self.mobilisation.share_by(self.deadline_min)
        return float(self.origins.vehicles.sum() - ready_in_time)

    def _latest(self, last_entry_min: FloatArray) -> Latest:
        net = self.network
        return latest_departures(net.node_count, net.tail, net.head, net.time_min, last_entry_min, self.exits)

    def from_nodes_min(self, nodes: IntArray) -> FloatArray:
        """The drive to each node from the nearest of `nodes` on empty roads."""
        net = self.network
        return least_costs(net.node_count, net.tail, net.head, net.time_min, nodes)

    def throughput(self, first_min: FloatArray, last_min: FloatArray) -> FloatArray:
        """The vehicles that can enter each arc from its `first_min` to its `last_min`, given capacity reductions."""
        reductions = self.reductions
        # Infinity less infinity gives NaN, which `fmax` turns into no time at all.
        with np.errstate(invalid="ignore"):
            window_min = np.fmax(last_min - first_min, 0)
            overlap_start_min = np.maximum(reductions.start_min, first_min[reductions.arc])
            overlap_end_min = np.minimum(reductions.end_min, last_min[reductions.arc])
            overlap_min = np.fmax(overlap_end_min - overlap_start_min, 0)
        lost_min = np.bincount(reductions.arc, overlap_min * (1 - reductions.factor), self.network.arc_count)
        return np.asarray(self.network.cap_vph * np.maximum(window_min - lost_min, 0) / 60)

    def throughput_between(self, arcs: IntArray, minutes: FloatArray) -> FloatArray:
        """The vehicles that can enter some arcs in each of several periods: a row for each period.

        Args:
            arcs: The arcs, none of them twice.
            minutes: The edges of the periods, with a column for each arc. They rise from each row to the next.
        """
        reductions = self.reductions
        column_of_arc = np.full(self.network.arc_count, -1)
        column_of_arc[arcs] = np.arange(len(arcs))
        relevant = reductions.where(np.flatnonzero(column_of_arc[reductions.arc] >= 0))
        column = column_of_arc[relevant.arc]
        # Edges that are clipped to a reduction differ by the part of each period that it covers.
        clipped_min = minutes[:, column].clip(relevant.start_min, relevant.end_min)
        lost_min = np.diff(clipped_min, axis=0) * (1 - relevant.factor)
        open_min = np.diff(minutes, axis=0)
        np.subtract.at(open_min.T, column, lost_min.T)
        return np.asarray(self.network.cap_vph[arcs] * open_min.clip(min=0) / 60)

    def most_threatened_first(self) -> IntArray:
        """The origins by earliest lead time, then by highest level, then farthest from safety first."""
        origins = self.origins
        return np.asarray(np.lexsort((-self.to_safety_min[origins.node], -origins.level, self.home_lead_min)))
