"""The conditions of one evacuation, from the settings or from a plan file, and how they bear on a scenario."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from ...core.words import duration
from ...files.features import numbers
from ...files.stored import Stored
from .closures import as_hazard_arrives, by_id, on_links, periods, read_closures
from .curve import MobilisationCurve
from .mobilisation import mobilisation_curve
from .through import no_through_traffic, stored_through_traffic, through_traffic

# The share of capacity that is left in each kind of weather (FHWA-HOP-13-042, table 33).
WEATHER = {"clear": 1.0, "rain": 0.93, "heavy-rain": 0.86, "snow": 0.78}
ALL_ROADS, MAIN_ROADS, REVERSED_LANES = range(3)  # the roads that a general condition applies to
PERIOD_FIELDS = ["start_min", "end_min", "factor"]


class _GeneralCondition(NamedTuple):
    """A capacity reduction on a whole class of roads: one row of `Conditions.general`."""

    start_min: float
    end_min: float
    factor: float
    roads: int


def _no_rows(key: str) -> pd.DataFrame:
    """An empty table of periods, with an integer column `key` that says where each applies."""
    return pd.DataFrame(dict.fromkeys(PERIOD_FIELDS, np.zeros(0)) | {key: np.zeros(0, np.int64)})


@dataclass(frozen=True)
class ConditionSettings:
    """Each field is the option of that name."""

    departure: str
    elapsed_min: float | None
    closures: Path | None
    close_links: str | None
    close_at_hazard: bool
    weather: str
    background: float
    through_vph: float
    background_min: float
    contraflow_setup_min: float


@dataclass(frozen=True)
class Conditions:
    """When people are ready, and the capacity reductions: by link in `closures`, and by class of road in `general`.

    Each reduction has a `start_min`, an `end_min` and a `factor`, which is the share of capacity that is left.
    The `through` traffic of a link takes its `vph` out of that.
    """

    mobilisation: MobilisationCurve = field(default_factory=MobilisationCurve)
    closures: pd.DataFrame = field(default_factory=lambda: _no_rows("link_id"))
    general: pd.DataFrame = field(default_factory=lambda: _no_rows("roads"))  # weather, other traffic and set-up
    through: pd.DataFrame = field(default_factory=no_through_traffic)

    @classmethod
    def of(
        cls, settings: ConditionSettings, links: gpd.GeoDataFrame, risk: pd.DataFrame | None, progress: Progress
    ) -> Conditions:
        """The conditions that the settings ask for, on these links."""
        closures = [_no_rows("link_id")]
        if settings.closures:
            closures.append(on_links(read_closures(settings.closures, links.crs), links, progress))
        if settings.close_links:
            closures.append(by_id(settings.close_links, links))
        if settings.close_at_hazard:
            if risk is None or risk.lead_min.isna().all():
                raise InputError("Roads can close as the hazard arrives only if it has lead times (--lead-field).")
            closures.append(as_hazard_arrives(links, risk.set_index("level").lead_min))
            progress.assume("Each road closes when the hazard reaches it, and those still behind it are stranded.")
        general = _general_conditions(settings, progress)
        through = through_traffic(settings.through_vph, settings.background_min, links, progress)
        mobilisation = mobilisation_curve(settings.departure, progress)
        if settings.elapsed_min:
            mobilisation = mobilisation.after(settings.elapsed_min)
        return cls(mobilisation, pd.concat(closures, ignore_index=True), general, through)

    @classmethod
    def stored(cls, plan: Stored) -> Conditions:
        """The conditions of a plan file, as they stand."""
        found = cls()
        if "readiness" in plan:
            found = replace(found, mobilisation=_stored_curve(plan))
        if "closures" in plan:
            found = replace(found, closures=_stored_periods(plan, "closures", key="link_id"))
        if "conditions" in plan:
            found = replace(found, general=_stored_periods(plan, "conditions", key="roads"))
        if "through" in plan:
            found = replace(found, through=stored_through_traffic(plan))
        return found

    def layers(self, links: gpd.GeoDataFrame) -> dict[str, pd.DataFrame]:
        """The tables from which `stored` reads them again. A period with no end has an empty `end_min`."""
        found = {"readiness": pd.DataFrame({"minute": self.mobilisation.time_min, "share": self.mobilisation.share})}
        if len(self.closures):
            found["closures"] = links[["link_id", "name", "geometry"]].merge(self.closures.replace(np.inf, np.nan))
        if len(self.general):
            found["conditions"] = self.general.replace(np.inf, np.nan)
        if len(self.through):
            found["through"] = self.through
        return found


def _general_conditions(settings: ConditionSettings, progress: Progress) -> pd.DataFrame:
    """The capacity lost to weather, to background traffic, and to the time that contraflow takes to set up."""
    rows = []
    weather_factor = WEATHER[settings.weather]
    if weather_factor < 1:
        rows.append(_GeneralCondition(0.0, np.inf, factor=weather_factor, roads=ALL_ROADS))
        progress.assume(f"In this weather ({settings.weather}) roads carry {weather_factor:.0%} of their capacity.")
    if settings.background and settings.background_min:
        rows.append(_GeneralCondition(0.0, settings.background_min, factor=1 - settings.background, roads=MAIN_ROADS))
        lasts = duration(settings.background_min)
        progress.assume(f"Other traffic takes {settings.background:.0%} of each main road for {lasts}.")
    if settings.contraflow_setup_min:
        rows.append(_GeneralCondition(0.0, settings.contraflow_setup_min, factor=0.0, roads=REVERSED_LANES))
    if not rows:
        return _no_rows("roads")
    return pd.DataFrame(rows, columns=[*PERIOD_FIELDS, "roads"])


def _stored_curve(plan: Stored) -> MobilisationCurve:
    time_min = numbers(plan["readiness"], "minute", plan.path)
    share = numbers(plan["readiness"], "share", plan.path)
    has_right_ends = len(share) > 0 and time_min[0] == 0 and share[-1] == 1
    goes_back = (np.diff(share) < 0).any() or (np.diff(time_min) <= 0).any()
    if not has_right_ends or goes_back:
        raise InputError(f"{plan.path}: the table `readiness` must start at minute 0 and rise to a share of 1.")
    return MobilisationCurve(time_min, share)


def _stored_periods(plan: Stored, layer: str, *, key: str) -> pd.DataFrame:
    """The periods of a layer, with its column `key` that says where each applies."""
    keys = numbers(plan[layer], key, plan.path).astype(np.int64)
    return periods(plan[layer], plan.path).assign(**{key: keys})
