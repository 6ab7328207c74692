"""The lines on those who need a ride."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from ...core.notes import Note, alarm, caution
from ...core.summary import RiderFigures, Summary, TransitFigures, clearly_longer
from ...core.words import agreeing, counted, duration, listed, people
from ...inputs.riders.kinds import STREET, VEHICLES
from ..findings import Layers

_FACILITIES_NAMED = 6
_ALL = 10_000  # so that every one is named


def of_riders(layers: Layers, summary: Summary) -> Iterator[Note]:
    """Who they are, when they are out, who is left, and what would get everyone out."""
    riders = summary.riders
    if riders is None or "pickups" not in layers:
        return
    pickups = layers["pickups"]
    yield _who(pickups, riders)
    if riders.uncounted:
        names = listed(pickups.name[pickups.people.isna()], _ALL)
        yield alarm("No head count", f"{names}. Everyone there is LEFT, and is in none of these figures.")
    transit = summary.transit
    if transit is None or not riders.riders:
        return
    if transit.bus_min is not None:
        yield from _times(layers, riders, transit)
    yield from _left(pickups)
    if transit.bus_caught:
        yield alarm(
            "Riders caught",
            f"{people(transit.bus_caught)}, at {_places(pickups[pickups.caught > 0])}. Their vehicles meet the hazard. "
            "That is NOT advice: they need an earlier start, a refuge or rescue.",
        )
    yield from _needed(layers["bus_needs"], summary, transit)


def listed_facilities(facilities: pd.DataFrame) -> list[Note]:
    """The answer of the step that lists them."""
    if not len(facilities):
        return [
            caution("", "OpenStreetMap has no school, hospital or care home in the hazard. Draw any that there are.")
        ]
    kinds = ", ".join(f"{kind.replace('_', ' ')} ({count})" for kind, count in facilities.kind.value_counts().items())
    return [
        Note("", f"OpenStreetMap has {counted(len(facilities), 'facility', 'facilities')} in the hazard: {kinds}."),
        caution(
            "Next",
            "add any that it lacks. In each row, fill in people (those who walk), wheelchair and bedridden; or 0 if "
            "nobody is there. Then give the layer to a plan as its facilities.",
        ),
    ]


def _who(pickups: pd.DataFrame, riders: RiderFigures) -> Note:
    at_home = pickups[pickups.kind == STREET]
    facilities = pickups[(pickups.kind != STREET) & pickups.people.notna()]
    parts = []
    if len(at_home):
        stops = counted(len(at_home), "pick-up point", "pick-up points")
        parts.append(f"{at_home.people.sum():,.0f} with no car, at {stops}")
    if len(facilities):
        parts.append(f"{facilities.people.sum():,.0f} in {counted(len(facilities), 'facility', 'facilities')}")
    text = f"{people(riders.riders)} {agreeing(riders.riders, 'needs', 'need')} a ride: {', and '.join(parts)}."
    if not riders.riders:
        text = "nobody who is counted needs a ride."
    if riders.by_car is not None:
        text += f" The rest go in their own cars ({riders.by_car:,.0f}) or get a lift ({riders.by_lift or 0:,.0f})."
    return Note("Riders", text)


def _times(layers: Layers, riders: RiderFigures, transit: TransitFigures) -> Iterator[Note]:
    moved = riders.riders - transit.bus_left
    who = f"{moved:,.0f} of them" if transit.bus_left or riders.uncounted else "all of them"
    trips = counted(len(layers["bus_routes"]), "trip", "trips")
    yield Note(
        "By the fleet",
        f"{who} are out in {duration(transit.bus_min or 0)}, with {_vehicles(layers['bus_needs'].used)} on {trips}. "
        f"No timetable for as many beats {duration(transit.bus_lb or 0)}.",
    )
    pickups = layers["pickups"]
    facilities = pickups[(pickups.kind != STREET) & pickups.safe_min.notna()].nlargest(_FACILITIES_NAMED, "safe_min")
    if len(facilities):
        times = (
            f"{row.name} {duration(row.safe_min)}" + " (some are left)" * bool(row.left)
            for row in facilities.itertuples()
        )
        yield Note("Last facilities", f"{'; '.join(times)}. The layer Pick-up points has each one's time and bound.")
    if transit.bus_u_lost is not None:
        more_lost = transit.bus_u_lost - transit.bus_left - transit.bus_caught
        time = "nobody gets out" if transit.bus_unman is None else f"the same calls take {duration(transit.bus_unman)}"
        if more_lost > 0:
            yield alarm("Fleet, unmanaged", f"{time}, and {people(more_lost)} more would be left or caught.")
        else:
            is_longer = clearly_longer(transit.bus_unman or 0, transit.bus_min or 0)
            yield (caution if is_longer else Note)("Fleet, unmanaged", f"{time} if cars follow no plan.")


def _left(pickups: pd.DataFrame) -> Iterator[Note]:
    for why, places in pickups[pickups.left.fillna(0) > 0].groupby("why", sort=False):
        yield alarm("Riders LEFT", f"{people(places.left.sum())}, {why}: at {_places(places, _ALL)}.")


def _places(pickups: pd.DataFrame, most: int = _FACILITIES_NAMED) -> str:
    """The facilities by name, and the stops by number."""
    names = list(pickups.name[pickups.kind != STREET])
    stops = len(pickups) - len(names)
    parts = [listed(names, most)] * bool(names) + [counted(stops, "pick-up point", "pick-up points")] * bool(stops)
    return "; and at ".join(parts)


def _needed(needs: pd.DataFrame, summary: Summary, transit: TransitFigures) -> Iterator[Note]:
    if transit.need_min is None:
        yield alarm("Vehicles needed", "no number of them can fetch these riders.")
        return
    text = f"{_vehicles(needs.needed)} can have riders out in {duration(transit.need_min)}"
    if summary.plan and summary.plan.caught is not None:
        text += ", ahead of the hazard" if not transit.need_lost else ""
    elif summary.plan:
        is_with_cars = round(transit.need_min) <= round(summary.plan.clear_min)
        text += ", by when the cars are" if is_with_cars else ". That is after the cars, since some cannot be as soon"
    text += "."
    if needs.fleet.any():
        text += f" The fleet lacks {_vehicles(needs.more)} of those." if needs.more.any() else " The fleet has those."
    if transit.need_lost:
        yield alarm("Vehicles needed", f"{text} Even so, {people(transit.need_lost)} would be left or caught.")
    else:
        yield (caution if needs.more.any() else Note)("Vehicles needed", text)


def _vehicles(counts: pd.Series) -> str:
    """'3 buses and 1 van', from a count of each kind."""
    kinds = zip(counts, VEHICLES, strict=False)
    return listed(counted(count, kind.name, kind.plural) for count, kind in kinds if count)
