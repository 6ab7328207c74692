"""The lines on the simulations: of the plan, of the unmanaged case, and of the orders."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.notes import Note, Severity, alarm, caution
from ...core.summary import HeadCount, Summary, clearly_longer
from ...core.words import agreeing, duration, vehicles
from ...simulation import Traffic
from ..comparison import differences, is_worse
from ..findings import Simulations

# Managing traffic is said to gain little if it saves no time, and spares fewer than this share of the vehicles.
_FEW_SPARED = 0.001


def worse_than_unmanaged(cases: Simulations) -> Iterator[Note]:
    """The lines that must come first, if by some headline figure the plan does worse than no management."""
    found = differences(cases)
    worse = [difference.words for difference in found if difference.is_worse]
    better = [difference.words for difference in found if not difference.is_worse]
    if worse:
        gain = f" It does better in that {'; '.join(better)}." if better else ""
        yield alarm("", f"In simulation this plan does WORSE than no management: {'; '.join(worse)}.{gain}")


def estimate(cases: Simulations | None, count: HeadCount) -> Note:
    """The evacuation time estimate: what happens if the order is all that is given."""
    if cases is None:
        return caution("", "There is no evacuation time estimate without a simulation. The plan's time is an ideal.")
    return estimate_of(cases.unmanaged, count.vehicles, cases.until_min)


def estimate_of(traffic: Traffic, all_vehicles: float, until_min: float | None = None) -> Note:
    """The same from the unmanaged case alone. `all_vehicles` counts those with no way out too."""
    if traffic.clear_min is not None:
        text = f"The evacuation time estimate is {_times(traffic)}, if the order is all that is given."
    elif traffic.stuck:
        most = "" if traffic.p90_min is None else f" 90% are out in {duration(traffic.p90_min)}."
        text = f"If the order is all that is given, the area does NOT clear: {outcome(traffic)}.{most}"
    else:
        end = duration(until_min or 0)
        return caution("", f"There is no evacuation time estimate: unmanaged traffic is not all out by {end}.")

    caught = traffic.caught or 0
    if _is_any_caught(traffic):
        text += f" Then {vehicles(caught)} {agreeing(caught, 'is', 'are')} CAUGHT by the hazard."
    elif traffic.caught is not None and not traffic.stuck:
        text += " Then nobody who leaves is caught."
    with_no_road = all_vehicles - traffic.vehicles
    if round(with_no_road) > 0:
        return alarm("", f"{text} That leaves out {vehicles(with_no_road)} with no way out.")
    return case_note("", text, traffic)


def simulation_headline(cases: Simulations) -> Note:
    """For a run whose point is the simulation."""
    managed = cases.managed
    if _is_cut_short(cases):
        return Note(
            "",
            f"By {duration(cases.until_min or 0)} in the simulation, of {vehicles(managed.vehicles)}, "
            f"{managed.departed:,.0f} had set out and {managed.arrived:,.0f} had reached safety.",
        )
    verb = "runs into" if managed.clear_min is None else "takes"
    return case_note("", f"In simulation the plan {verb} {outcome(managed)}.", managed)


def simulated_plan(cases: Simulations) -> Note:
    """The same as one line among a plan's."""
    return case_note("Plan, simulated", f"{outcome(cases.managed)}.", cases.managed)


def against_unmanaged(cases: Simulations, summary: Summary) -> Iterator[Note]:
    """Whether the plan holds in traffic, and whether it gains anything."""
    if _is_cut_short(cases):
        return
    if summary.fails_in_traffic:
        yield alarm("In traffic", "the plan does NOT hold. Go by the simulated figures, and see the queues on the map.")
    if _gains_little(cases):
        yield Note("Gain", "managing traffic gains little or nothing here.")


def _is_cut_short(cases: Simulations) -> bool:
    return cases.until_min is not None and cases.managed.clear_min is None


def _gains_little(cases: Simulations) -> bool:
    managed, unmanaged = cases.managed, cases.unmanaged
    if managed.clear_min is None or unmanaged.clear_min is None or is_worse(cases):
        return False
    clears_sooner = clearly_longer(unmanaged.clear_min, managed.clear_min)
    most_are_sooner = clearly_longer(unmanaged.p90_min or 0, managed.p90_min or 0)
    spares_few = unmanaged.harmed - managed.harmed < _FEW_SPARED * unmanaged.vehicles + 1
    return spares_few and not (clears_sooner or most_are_sooner)


def case_note(label: str, text: str, traffic: Traffic) -> Note:
    """An alarm if the case leaves anyone stuck or caught."""
    is_anyone_harmed = traffic.clear_min is None or _is_any_caught(traffic)
    return Note(label, text, Severity.ALARM if is_anyone_harmed else Severity.INFO)


def _is_any_caught(traffic: Traffic) -> bool:
    return round(traffic.caught or 0) > 0


def outcome(traffic: Traffic) -> str:
    """'2 h 05 min (90% in 1 h 40 min)' or 'gridlock, with 300 vehicles stuck for good'."""
    if traffic.clear_min is None:
        cause = "gridlock" if traffic.gridlock else "closed roads or full shelters"
        return f"{cause}, with {vehicles(traffic.stuck)} stuck for good"
    times = _times(traffic)
    return f"{times}, with {vehicles(traffic.caught or 0)} caught" if _is_any_caught(traffic) else times


def _times(traffic: Traffic) -> str:
    return f"{duration(traffic.clear_min or 0)} (90% in {duration(traffic.p90_min or 0)})"
