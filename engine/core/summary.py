"""The figures of a result, and the one row of a plan file in which they are stored.

Counts are vehicles unless they say otherwise, and times are minutes from the order.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields
from typing import Any

from .plan_file import FORMAT

NOBODY = 0.01  # vehicles: a count under this is a solver's rounding, and is not reported

# The row's fields after `format` and `method`. Spreadsheets rely on their order, so only append.
FIGURES = (
    *("vehicles", "evacuated", "stranded", "late", "off_net", "clear_min", "p90_min", "bound_min", "sim_min"),
    *("unman_min", "field_min", "base_min", "rev_km", "corridors", "travel_min", "overload", "ideal_min", "eq34_min"),
    *("staying", "roads_min", "ready_min", "order_min", "departed", "arrived"),
    *("sim_p90", "sim_late", "sim_held", "unman_p90", "unman_late", "unman_held", "cf_bound", "cf_limit", "no_way"),
    *("serve_min", "field_p90", "field_late", "field_held", "gone", "estimated", "caught", "exposure"),
    *("caught_lb", "p90_lb", "sim_caught", "unm_caught", "fld_caught", "queued", "worse", "base_p90"),
    *("cf_beyond", "free_lb", "lb_shared", "lb_onward", "assumed", "known", "known_lb", "known_lost"),
    *("known_min", "known_p90", "known_late", "known_held", "knw_caught", "clipped"),
    *("low_min", "low_p90", "low_late", "low_held", "low_caught"),
    *("riders", "uncounted", "by_car", "by_lift", "bus_left", "bus_caught", "bus_min", "bus_lb"),
    *("bus_need", "van_need", "amb_need", "need_min", "need_lost", "bus_unman", "bus_u_lost"),
)
_FLAGS = ("estimated", "queued", "worse", "lb_shared", "lb_onward")  # stored as 1 or 0
# The stored name of each of a simulated case's figures. They are short enough for a shapefile.
CASE_FIELDS = {
    "simulated": {
        "clear_min": "sim_min",
        "p90_min": "sim_p90",
        "late": "sim_late",
        "stuck": "sim_held",
        "caught": "sim_caught",
    },
    "unmanaged": {
        "clear_min": "unman_min",
        "p90_min": "unman_p90",
        "late": "unman_late",
        "stuck": "unman_held",
        "caught": "unm_caught",
    },
    "with_orders": {
        "clear_min": "field_min",
        "p90_min": "field_p90",
        "late": "field_late",
        "stuck": "field_held",
        "caught": "fld_caught",
    },
    "less_obeyed": {
        "clear_min": "low_min",
        "p90_min": "low_p90",
        "late": "low_late",
        "stuck": "low_held",
        "caught": "low_caught",
    },
    "by_known_exits": {
        "clear_min": "known_min",
        "p90_min": "known_p90",
        "late": "known_late",
        "stuck": "known_held",
        "caught": "knw_caught",
    },
}
# A time is clearly longer than another if it passes it by this share and these minutes. With less, the planner
# would be told of differences that are only the model's rounding.
_CLEARLY_LONGER = 1.1
_CLEARLY_LONGER_MIN = 1.0
_PACKET_DELAY_MIN = 2.0  # what the simulation may add to a plan merely by moving traffic in packets
_UNDER_BOUND_MIN = 0.5  # a simulated time that is under a bound by less would mostly be written as the same time


@dataclass(frozen=True)
class HeadCount:
    """Everyone in the hazard."""

    vehicles: float  # that must leave
    stranded: float  # the part of them that does not get out
    off_net: float  # people beyond the road data, who are not in `vehicles`
    staying: float  # the vehicles of those who do not follow the order; not in `vehicles` either
    estimated: bool  # whether the count comes from mapped buildings
    gone: float | None  # already safe, where an earlier plan is planned again
    clipped: float | None = None  # the part of the stranded whose streets lead only to the edge of the road data


@dataclass(frozen=True)
class PlanFigures:
    """What the plan achieves if drivers keep to it. The figures that need lead times are None without them."""

    evacuated: float
    clear_min: float
    p90_min: float | None  # None if nobody gets out
    late: float | None  # not at an exit when the hazard reaches their own zone
    caught: float | None  # at home or on a road after the hazard gets there; format 1 does not know
    exposure: float | None  # vehicle-minutes inside the hazard after it arrives
    order_min: float | None  # how long the order can wait; negative where it must come earlier
    ready_min: float | None  # when the last are ready to leave
    travel_min: float  # vehicle-minutes of driving and turning
    queued: bool  # whether traffic is meant to queue on the road


@dataclass(frozen=True)
class Bounds:
    """What no plan on the same roads can better. Those on time hold with the `proviso`."""

    bound_min: float  # the clearance time
    roads_min: float  # the same with everyone ready at the order
    p90_lb: float | None
    no_way: float | None  # the stranded
    caught_lb: float | None  # the stranded and the caught together
    overload: float | None  # the minutes needed if every way out were always full
    free_lb: float | None = None  # the clearance time, with no proviso
    lb_shared: bool | None = None  # whether the times assume that junctions are shared as in the plan
    lb_onward: bool | None = None  # whether they assume that nobody queues past the exits

    @property
    def proviso(self) -> str:
        """What the bounds on time assume, such as 'with no queue past the exits'; empty if nothing."""
        assumed = {"junctions shared as in this plan": self.lb_shared, "no queue past the exits": self.lb_onward}
        words = " and ".join(words for words, is_assumed in assumed.items() if is_assumed)
        return words and f"with {words}"

    @property
    def lower_free_min(self) -> float | None:
        """The bound with no proviso, where it is clearly the lower."""
        if self.proviso and self.free_lb is not None and clearly_longer(self.bound_min, self.free_lb):
            return self.free_lb
        return None


@dataclass(frozen=True)
class ContraflowFigures:
    """What is reversed, and the plan without it."""

    base_min: float
    base_p90: float | None
    rev_km: float = 0.0
    corridors: int = 0
    cf_bound: float | None = None  # no contraflow plan is sooner; None where none was asked for
    cf_limit: float | None = None  # the same within the planner's constraints and the way in for responders
    cf_beyond: float | None = None  # the minutes more that it could save if carried on past the outlets


@dataclass(frozen=True)
class AssumedExits:
    """What rests on the exits that are only assumed to lead to safety. The others are called known."""

    assumed: float  # the vehicles that the plan sends by assumed exits
    known: int  # the number of known exits
    known_lb: float | None = None  # no plan by those alone, without contraflow, is sooner; None if nobody gets out
    known_lost: float | None = None  # the vehicles that would then have no way out


@dataclass(frozen=True)
class MethodFigures:
    """The figures that only some methods have."""

    ideal_min: float | None = None  # T-InFO, if people could use any ramp of their risk level
    eq34_min: float | None = None  # the bound on that (So 2010, eq. 3.4)
    serve_min: float | None = None  # crossing-free: the time for which the busiest road serves


@dataclass(frozen=True)
class RiderFigures:
    """Those who need a ride. With `by_car` and `by_lift` they are all who are told to leave. Counts are of people."""

    riders: float
    uncounted: float  # the facilities with no head count, whose people are in no figure
    by_car: float | None = None  # None where only the cars were counted
    by_lift: float | None = None


@dataclass(frozen=True)
class TransitFigures:
    """The riders' timetable, in the plan's traffic. Counts are of people, but for the vehicles that are needed."""

    bus_left: float  # with no fleet, all the riders
    bus_caught: float
    bus_min: float | None  # the last rider is safe; None if none is moved
    bus_lb: float | None  # no timetable moves the same riders sooner
    bus_need: float
    van_need: float
    amb_need: float
    need_min: float | None  # the last rider is safe, with the vehicles that are needed
    need_lost: float  # left or caught even so
    bus_unman: float | None = None  # the same timetable in unmanaged traffic
    bus_u_lost: float | None = None  # left or caught in that traffic


@dataclass(frozen=True)
class CaseFigures:
    """One simulated case."""

    clear_min: float | None  # None unless all arrive
    p90_min: float | None
    late: float | None
    stuck: float  # never reach safety
    caught: float | None


@dataclass(frozen=True)
class SimulationFigures:
    """More on the simulation of the plan."""

    departed: float
    arrived: float
    worse: bool  # than the unmanaged case, by some headline figure


@dataclass(frozen=True)
class Summary:
    """A group of figures is None where the step does not work it out."""

    method: str = ""
    people: HeadCount | None = None
    plan: PlanFigures | None = None
    bounds: Bounds | None = None
    contraflow: ContraflowFigures | None = None
    of_method: MethodFigures | None = None
    simulated: CaseFigures | None = None
    unmanaged: CaseFigures | None = None
    with_orders: CaseFigures | None = None
    less_obeyed: CaseFigures | None = None  # the same orders, at a lower compliance
    simulation: SimulationFigures | None = None
    assumed_exits: AssumedExits | None = None  # None where they carry no traffic
    by_known_exits: CaseFigures | None = None  # the unmanaged case without the assumed exits
    riders: RiderFigures | None = None
    transit: TransitFigures | None = None
    format: int = FORMAT
    own_fields: Mapping[str, Any] = field(default_factory=dict)  # any that a user has added to a stored row

    def row(self) -> dict[str, Any]:
        """Every field by its stored name, with None where there is no figure."""
        row: dict[str, Any] = {"format": self.format, "method": self.method, **dict.fromkeys(FIGURES)}
        for name in _GROUPS:
            group = getattr(self, name)
            for figure, value in asdict(group).items() if group else ():
                row[_stored_name(name, figure)] = float(value) if isinstance(value, bool) else value
        return {**row, **self.own_fields}

    @classmethod
    def of_row(cls, row: Mapping[str, Any]) -> Summary:
        """The figures of a stored row of any format. A field that the row lacks is None."""
        groups: dict[str, Any] = {name: _group_of_row(name, kind, row) for name, kind in _GROUPS.items()}
        own_fields = {name: value for name, value in row.items() if name not in ("format", "method", *FIGURES)}
        return cls(row.get("method") or "", **groups, format=row.get("format", FORMAT), own_fields=own_fields)

    @property
    def has_no_way_out(self) -> bool:
        """Whether that is proven of all the stranded: by the bound, or before any plan by the lack of a road."""
        if self.plan is None:
            return True
        if self.people is None or self.bounds is None or self.bounds.no_way is None:
            return False
        return self.people.stranded <= self.bounds.no_way + 0.5

    @property
    def why_stranded(self) -> str:
        """What may be said of the stranded."""
        otherwise = "with no way out" if self.has_no_way_out else "not saved by this plan"
        if self.people is None or not self.people.clipped:
            return otherwise
        cut_off = "cut off by the edge of the road data"
        return cut_off if self.people.clipped >= self.people.stranded - 0.5 else f"{cut_off} or {otherwise}"

    @property
    def fails_in_traffic(self) -> bool:
        """Whether the simulation leaves some of the plan's vehicles stuck, or takes clearly longer than the plan."""
        if self.plan is None or self.simulated is None:
            return False
        if self.simulated.clear_min is None:
            return bool(self.simulated.stuck)
        return clearly_longer(self.simulated.clear_min, self.plan.clear_min + _PACKET_DELAY_MIN)

    @property
    def why_sooner(self) -> str:
        """Why the unmanaged case is under a bound on time, where it is and the proviso allows it; or else empty."""
        bounds, case = self.bounds, self.unmanaged
        if bounds is None or case is None or not bounds.proviso:
            return ""
        if not (_is_under(case.clear_min, bounds.bound_min) or _is_under(case.p90_min, bounds.p90_lb)):
            return ""
        freedoms = {
            "stand in a queue outside the hazard, where it counts as out": bounds.lb_onward,
            "share junctions in other ways": bounds.lb_shared,
        }
        can = ", and ".join(words for words, is_ruled_out in freedoms.items() if is_ruled_out)
        sooner = "Unmanaged traffic is out sooner than the plan and the floor"
        return f"{sooner}, because it can {can}. No plan counts on that."


_GROUPS: dict[str, type] = {
    "people": HeadCount,
    "plan": PlanFigures,
    "bounds": Bounds,
    "contraflow": ContraflowFigures,
    "of_method": MethodFigures,
    **dict.fromkeys(CASE_FIELDS, CaseFigures),
    "simulation": SimulationFigures,
    "assumed_exits": AssumedExits,
    "riders": RiderFigures,
    "transit": TransitFigures,
}


def clearly_longer(minutes: float, other_min: float) -> bool:
    """Whether a difference in time is worth a planner's attention."""
    return minutes > _CLEARLY_LONGER * other_min + _CLEARLY_LONGER_MIN


def _is_under(minutes: float | None, bound_min: float | None) -> bool:
    return minutes is not None and bound_min is not None and minutes < bound_min - _UNDER_BOUND_MIN


def _stored_name(group: str, figure: str) -> str:
    return CASE_FIELDS[group][figure] if group in CASE_FIELDS else figure


def _group_of_row(name: str, kind: Any, row: Mapping[str, Any]) -> Any:
    """None where the row has none of the group's figures."""
    values = {item.name: row.get(_stored_name(name, item.name)) for item in fields(kind)}
    if all(value is None for value in values.values()):
        return None
    flags = {flag: bool(values[flag]) for flag in _FLAGS if values.get(flag) is not None}
    return kind(**{**values, **flags})
