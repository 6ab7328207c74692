"""Divides everyone in the hazard, once each, among their own cars, lifts and pick-up points."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ...core.arrays import FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import counted, people
from ...files.stored import Stored
from ..population.place import Placed
from ..streets import OFF_NET_M, Streets
from .fields import names, texts, whole_numbers
from .kinds import RESIDENTIAL, STREET
from .stops import WALK_M, street_stops

_FIELDS = ["name", "kind", "people", "wheelchair", "bedridden", "walk_m", "geometry"]
_ROUNDING = 1e-6  # of a person


@dataclass(frozen=True)
class RiderSettings:
    """Each field is the option of that name."""

    lift: float
    facilities: Path | None
    population_factor: float


@dataclass(frozen=True)
class Riders:
    """The pick-up points, and everyone else who is told to leave. Those counts are None where only cars are known."""

    pickups: gpd.GeoDataFrame  # `people` are all a point's riders: NaN for a facility with no head count
    by_car: float | None = None
    by_lift: float | None = None


def divided(
    streets: Streets,
    exits: gpd.GeoDataFrame,
    placed: Placed,
    facilities: gpd.GeoDataFrame | None,
    settings: RiderSettings,
    progress: Progress,
) -> tuple[FloatArray, Riders | None]:
    """The people on each link whose households drive, before any seasonal factor; and the riders, if any are known."""
    if facilities is None and not placed.carless.any():
        return placed.people, None
    told_to_leave = placed.people * placed.is_told
    staying_share = np.ones(len(told_to_leave))  # of each link's people, once the residents of facilities are taken out
    by_day = 0.0
    if facilities is not None:
        is_home = facilities.kind.isin(RESIDENTIAL)
        staying_share = _without_residents(streets, told_to_leave, facilities[is_home], progress)
        by_day = float(facilities.people[~is_home].sum())
    driving = (placed.people - placed.carless) * staying_share
    if not driving.sum() > _ROUNDING:
        raise InputError("Nobody in the hazard has a car. Check the share with no car, and the facilities' counts.")

    # Pupils and patients belong to households in the hazard, as far as there are any. Those still drive.
    residents = settings.population_factor * float(told_to_leave @ staying_share)
    at_home = settings.population_factor * (1 - min(by_day / max(residents, _ROUNDING), 1))
    if by_day:
        progress.assume(
            f"The {people(by_day)} in schools, hospitals and other day-time facilities are taken to live in the "
            "hazard. They count once, as riders. Their households still drive."
        )
    carless = placed.carless * staying_share * at_home
    stops = None
    if carless.any():
        progress.assume(
            f"Households with no car are as large as others, and {settings.lift:.0%} of them get a lift in a car that "
            "leaves anyway. The rest can all walk to a pick-up point."
        )
    if carless.any() and settings.lift < 1:
        stops = _with_whole_people(street_stops(streets, exits, carless * (1 - settings.lift)), progress)
    by_car = at_home * float(driving @ placed.is_told)
    return driving, Riders(_pickups(streets, facilities, stops), by_car, float(carless.sum()) * settings.lift)


def kept_riders(
    streets: Streets, kept: Stored, facilities: gpd.GeoDataFrame | None, factor: float, progress: Progress
) -> Riders | None:
    """The riders where the cars are counted already: an earlier result's as they stand, with any new facilities."""
    if facilities is not None:
        progress.assume("The cars are counted already, so none are taken off for the residents of care homes.")
    if "pickups" not in kept:
        return None if facilities is None else Riders(_pickups(streets, facilities, None))
    stored = _stored_pickups(kept, streets)
    stops = stored[stored.kind == STREET]
    stops = _with_whole_people(stops.assign(people=stops.people.fillna(0) * factor), progress)
    if facilities is not None or factor != 1:
        return Riders(_pickups(streets, stored[stored.kind != STREET] if facilities is None else facilities, stops))
    figures = kept.summary().riders
    others = (figures.by_car, figures.by_lift) if figures else ()
    return Riders(_pickups(streets, stored[stored.kind != STREET], stops), *others)


def _stored_pickups(kept: Stored, streets: Streets) -> gpd.GeoDataFrame:
    stored = kept.in_crs("pickups", streets.links.crs)
    source = Path(f"{kept.path}, layer `pickups`")
    if stored.geometry.isna().any():
        raise InputError(f"{source} has a point with no position. Place it on the map, or delete it.")
    fields = {field: whole_numbers(stored, field, source) for field in ("people", "wheelchair", "bedridden", "walk_m")}
    kinds = [kind or STREET for kind in texts(stored, "kind", source)]
    pickups = stored[["geometry"]].assign(name=names(stored, source, "Stop"), kind=kinds, **fields)
    pickups = pickups.fillna({"wheelchair": 0, "bedridden": 0, "walk_m": 0})
    too_few = pickups.people.fillna(0) < pickups.wheelchair + pickups.bedridden
    if too_few.any():
        raise InputError(
            f"{source}: at {pickups.name[too_few].iloc[0]}, `people` must count everyone, with those in wheelchairs "
            "and the bedridden."
        )
    return pickups


def _without_residents(
    streets: Streets, on_links: FloatArray, homes: gpd.GeoDataFrame, progress: Progress
) -> FloatArray:
    """The share of each link's people who remain when each home's residents are taken from the streets round it."""
    share = np.ones(len(on_links))
    index = shapely.STRtree(streets.lines)
    taken = 0.0
    for place, residents in zip(homes.geometry, homes.people.fillna(0), strict=True):
        near = index.query(place, predicate="dwithin", distance=OFF_NET_M)
        there = float(on_links[near] @ share[near])
        if there:
            share[near] *= max(1 - residents / there, 0)
            taken += min(residents, there)
    if taken:
        progress.assume(
            f"The {people(taken)} who live in care homes and the like are taken out of the population within "
            f"{OFF_NET_M / 1000:g} km of each, with their cars, so that they count once."
        )
    return share


def _with_whole_people(stops: gpd.GeoDataFrame, progress: Progress) -> gpd.GeoDataFrame:
    """The same total, rounded up. Each stop gets a rider if there are enough, and the rest go where most are due."""
    expected = stops.people.to_numpy(np.float64)
    total = int(np.ceil(expected.sum() - _ROUNDING))
    whole = np.zeros(len(expected))
    whole[np.argsort(-expected, kind="stable")[: min(total, np.count_nonzero(expected))]] = 1
    due = (expected - whole).clip(min=0)
    due *= (total - whole.sum()) / max(due.sum(), _ROUNDING)
    whole += np.floor(due + _ROUNDING)
    largest_remainders = np.argsort(np.floor(due + _ROUNDING) - due, kind="stable")
    whole[largest_remainders[: total - int(whole.sum())]] += 1
    if dropped := int(np.count_nonzero(expected[whole == 0])):
        progress.warn(
            f"Riders are so few that {counted(dropped, 'neighbourhood has', 'neighbourhoods have')} no pick-up point. "
            "Whoever needs a ride there must be fetched from home."
        )
    if far := int(((stops.walk_m > WALK_M) & (whole > 0)).sum()):
        progress.warn(
            f"Some riders walk over {WALK_M:g} m to {counted(far, 'pick-up point', 'pick-up points')}, since their "
            "streets have no way in."
        )
    return stops.assign(people=whole)[whole > 0]


def _pickups(streets: Streets, facilities: gpd.GeoDataFrame | None, stops: gpd.GeoDataFrame | None) -> gpd.GeoDataFrame:
    """The facilities and then the stops, numbered from 1."""
    usual = {"kind": STREET, "wheelchair": 0.0, "bedridden": 0.0}
    parts = [part.assign(**usual | dict(part))[_FIELDS] for part in (facilities, stops) if part is not None]
    table = pd.concat(parts) if parts else pd.DataFrame(columns=_FIELDS)
    table = table.astype({"people": float, "wheelchair": np.int64, "bedridden": np.int64, "walk_m": float})
    pickups = gpd.GeoDataFrame(table.reset_index(drop=True), geometry="geometry", crs=streets.links.crs)
    pickups.insert(0, "stop_id", np.arange(1, len(pickups) + 1))
    return pickups
