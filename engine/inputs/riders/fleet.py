"""Reads the fleet, and the reception centres that it takes riders to."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.errors import InputError
from ...core.limits import within
from ...core.progress import Progress
from ...core.words import duration, listed
from ...files.features import Source, numbers, projected, read_features
from ..hazard.zones import hazard_of
from .fields import has_field, names, texts, whole_numbers
from .kinds import READY_MIN, VEHICLES

_KIND_OF_WORD = {word: kind for kind, vehicle in enumerate(VEHICLES) for word in (vehicle.name, vehicle.plural)}


def read_fleet(source: Path, crs: CRS, progress: Progress) -> gpd.GeoDataFrame:
    """A row for each depot and kind of vehicle. `kind` is a position in `VEHICLES`."""
    frame = projected(read_features(source, ("point", "polygon"), prefer="fleet"), crs, source)
    name = Source.of(source).path.name
    kind = _kinds(frame, source, progress)
    count = whole_numbers(frame, "count", source)
    if np.isnan(count).any():
        progress.warn(f"Each row of {name} with no `count` is taken as one vehicle.")
    count = np.nan_to_num(count, nan=1).astype(np.int64)
    within(count.sum(), "vehicles in a fleet", source, "Check its field `count`.")

    seats = whole_numbers(frame, "seats", source, least=1)
    is_guessed = np.isnan(seats)
    if is_guessed.any():
        progress.assume(f"Where {name} gives no `seats`, they are a guess: {usual_seats()}.")
    ready_min = np.full(len(frame), np.nan)
    if has_field(frame, "ready_min"):
        ready_min = numbers(frame, "ready_min", source, blank=np.nan)
    if np.isnan(ready_min).any():
        progress.assume(f"Where {name} gives no `ready_min`, vehicles set out {duration(READY_MIN)} after the order.")
    progress.account(Account("fleet", name, "vehicles", int(count.sum())))
    fields = {
        "name": names(frame, source, "Depot"),
        "kind": kind,
        "count": count,
        "seats": np.where(is_guessed, [VEHICLES[each].seats for each in kind], seats).astype(np.int64),
        "pupil_seats": np.where(is_guessed, [VEHICLES[each].pupil_seats for each in kind], seats).astype(np.int64),
        "ready_min": np.nan_to_num(ready_min, nan=READY_MIN),
    }
    return gpd.GeoDataFrame(fields, geometry=shapely.point_on_surface(frame.geometry.to_numpy()), crs=crs)


def no_fleet(crs: CRS) -> gpd.GeoDataFrame:
    """A fleet with no rows."""
    kinds = {"name": object, **dict.fromkeys(("kind", "count", "seats", "pupil_seats"), np.int64), "ready_min": float}
    return gpd.GeoDataFrame({field: np.zeros(0, kind) for field, kind in kinds.items()}, geometry=[], crs=crs)


def usual_seats() -> str:
    """The guesses, in words."""
    bus, van, ambulance = VEHICLES
    return (
        f"a bus takes {bus.seats} adults or {bus.pupil_seats} pupils, a van {van.seats} wheelchairs, and an ambulance "
        f"{ambulance.seats} patients"
    )


def read_reception(source: Path, crs: CRS, risk: gpd.GeoDataFrame | None, progress: Progress) -> gpd.GeoDataFrame:
    """Each centre's `name`, and its `capacity` in people: infinite where none is given."""
    frame = projected(read_features(source, ("point", "polygon"), prefer="reception"), crs, source)
    centres = gpd.GeoDataFrame(
        {"name": names(frame, source, "Reception centre"), "capacity": whole_numbers(frame, "capacity", source)},
        geometry=shapely.point_on_surface(frame.geometry.to_numpy()),
        crs=crs,
    )
    has_no_limit = centres.capacity.isna()
    if has_no_limit.any():
        progress.warn(f"With no `capacity` given, any number of riders may go to {listed(centres.name[has_no_limit])}.")
    if risk is not None and (is_at_risk := centres.intersects(hazard_of(risk))).any():
        progress.warn(f"Riders count as safe at {listed(centres.name[is_at_risk])}, INSIDE the hazard.")
    progress.account(Account("reception", Source.of(source).path.name, "rows", len(frame)))
    return centres.assign(capacity=centres.capacity.fillna(np.inf))


def _kinds(frame: gpd.GeoDataFrame, source: Path, progress: Progress) -> np.ndarray:
    words = [text.lower() for text in texts(frame, "kind", source)]
    if "" in words:
        progress.warn(f"Each row of {Source.of(source).path.name} with no `kind` is taken as buses.")
    for row, word in zip(frame.index, words, strict=True):
        if word and word not in _KIND_OF_WORD:
            raise InputError(f"{source}: 'kind' is '{word}' in row {row + 1}. Give bus, van or ambulance.")
    return np.array([_KIND_OF_WORD.get(word, 0) for word in words], np.int64)
