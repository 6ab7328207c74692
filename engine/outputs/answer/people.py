"""The lines on those whom a plan leaves in danger, or does not count."""

from __future__ import annotations

from collections.abc import Iterator

from ...core.notes import Note, alarm, caution
from ...core.summary import NOBODY, HeadCount, PlanFigures, Summary
from ...core.words import agreeing, counted, duration, listed, people, vehicles
from ..findings import Layers

_PLACES_NAMED = 3
_NO_TIME_MIN = 0.5  # less time to spare than this is called none


def left_out(layers: Layers, summary: Summary) -> Iterator[Note]:
    """Everyone in the hazard whom the plan does not bring to safety."""
    count = summary.people
    if count is None:
        return
    if count.stranded:
        yield from _stranded(layers, summary, count)
    if count.off_net:
        yield alarm(
            "Not counted",
            f"{people(count.off_net)} in the hazard, beyond the road data. If they share these roads, the real time "
            "is longer.",
        )
    if count.estimated:
        yield alarm("Population", "an ESTIMATE from mapped buildings, so every time here is one too.")
    if count.staying:
        yield alarm("Staying", f"the people of {vehicles(count.staying)} more do not follow the order.")


def in_danger(layers: Layers, summary: Summary, plan: PlanFigures) -> Iterator[Note]:
    """Who meets the hazard, and what would save them. Nothing where there are no lead times."""
    if plan.caught is None:
        return
    is_any_caught = plan.caught > NOBODY
    if is_any_caught:
        places = _worst_places(layers, "caught")
        yield alarm(
            "Caught", f"{vehicles(plan.caught)} with this plan ({_zones(layers, 'caught')}), most from {places}."
        )
    yield from _timing_of_order(layers, summary, plan, is_any_caught=is_any_caught)

    routes = int(layers["paths"].lastresort.sum())
    if routes:
        yield alarm(
            "Last resort",
            f"the last vehicles on {counted(routes, 'route', 'routes')} drive through the hazard. That is NOT "
            "advice: the map marks those roads.",
        )
    if plan.late is not None and plan.late > NOBODY:
        yield caution(
            "Late",
            f"{vehicles(plan.late)} ({_zones(layers, 'late')}) {agreeing(plan.late, 'is', 'are')} not yet at an exit "
            "when the hazard reaches the home zone.",
        )


def _stranded(layers: Layers, summary: Summary, count: HeadCount) -> Iterator[Note]:
    places = _worst_places(layers, "stranded")
    yield alarm("Stranded", f"{vehicles(count.stranded)}, {summary.why_stranded}; most at {places}.")
    if count.clipped:
        yield caution("Clipped roads", f"{vehicles(count.clipped)} may have a way out that the road data leaves off.")
    no_way = summary.bounds.no_way if summary.bounds else None
    if no_way is not None and not summary.has_no_way_out:
        rest = "The rest find no way in this plan." if summary.method == "best" else "Try 'best' for the rest."
        yield Note("Of those", f"any plan on these roads is proven to strand {no_way:,.0f}. {rest}")
    shelter_capacity = layers["exits"].room.sum(skipna=False)  # NaN if any exit has no limit
    if shelter_capacity < count.vehicles:
        yield alarm("Shelters", f"too small. They take the people of {vehicles(shelter_capacity)}.")


def _timing_of_order(layers: Layers, summary: Summary, plan: PlanFigures, *, is_any_caught: bool) -> Iterator[Note]:
    if plan.order_min is None:
        if is_any_caught:
            yield alarm("To save them", "an earlier order, a refuge or rescue.")
        return
    is_any_stranded = summary.people is not None and summary.people.stranded > 0
    if plan.order_min < 0 and (is_any_caught or is_any_stranded):
        harm = "caught, or cut off by a closure" if "closures" in layers else "caught"
        yield alarm(
            "To save them",
            f"an earlier order, a refuge or rescue. With the order {duration(-plan.order_min)} earlier and a plan "
            f"for that, nobody need be {harm}.",
        )
    else:
        spare = duration(plan.order_min) if plan.order_min >= _NO_TIME_MIN else "no time"
        yield Note("Hazard", f"with this plan, everyone who leaves stays ahead of it, with {spare} to spare.")


def _zones(layers: Layers, figure: str) -> str:
    zones = layers["zones"]
    return listed(zones.name[zones[figure] > 0])


def _worst_places(layers: Layers, figure: str) -> str:
    counts = layers["origins"].groupby("name")[figure].sum().nlargest(_PLACES_NAMED)
    return listed(counts.index[counts > 0])
