"""Reads the schools, hospitals and care homes in the hazard, with their head counts."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.progress import Progress
from ...core.words import listed
from ...files.features import Source, projected, read_features
from ..hazard.zones import hazard_of
from .fields import names, texts, whole_numbers
from .kinds import facility_kind

COUNT_FIELDS = ("people", "wheelchair", "bedridden")  # in a planner's table, the first is those who walk


def read_facilities(source: Path, crs: CRS, risk: gpd.GeoDataFrame | None, progress: Progress) -> gpd.GeoDataFrame:
    """A pick-up point for each facility in the hazard. Its `people` are all its riders: NaN with no head count."""
    frame = projected(read_features(source, ("point", "polygon"), prefer="facilities"), crs, source)
    counts = np.array([whole_numbers(frame, field, source) for field in COUNT_FIELDS])
    is_counted = ~np.isnan(counts).all(axis=0)
    walking, wheelchair, bedridden = np.nan_to_num(counts)
    shapes = frame.geometry.to_numpy()
    is_at_risk = np.ones(len(frame), bool) if risk is None else shapely.intersects(hazard_of(risk), shapes)
    facilities = gpd.GeoDataFrame(
        {
            "name": names(frame, source, "Facility"),
            "kind": [facility_kind(text) for text in texts(frame, "kind", source)],
            "people": np.where(is_counted, walking + wheelchair + bedridden, np.nan),
            "wheelchair": wheelchair,
            "bedridden": bedridden,
            "walk_m": 0.0,
        },
        geometry=shapely.point_on_surface(shapes),
        crs=crs,
    )
    name = Source.of(source).path.name
    is_repeat = facilities.to_wkb().duplicated().to_numpy() & is_at_risk
    if is_repeat.any():
        progress.warn(f"{name} has {listed(facilities.name[is_repeat])} twice, in every detail. Each is counted once.")
    if not is_at_risk.any():
        progress.warn(f"No facility of {name} is in the hazard. Check their positions.")
    for unit, amounts in (("rows", np.ones(len(frame))), ("people", np.nan_to_num(facilities.people))):
        left_out = {"outside the hazard": amounts[~is_at_risk].sum(), "that repeat another": amounts[is_repeat].sum()}
        progress.account(Account("facilities", name, unit, float(amounts.sum()), left_out))
    return facilities[is_at_risk & ~is_repeat].reset_index(drop=True)
