"""The conditions of one evacuation, from the settings or from a plan file, and how they bear on a scenario."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from pathlib import Path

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

WEATHER = {"clear": 1.0, "rain": 0.93, "heavy-rain": 0.86, "snow": 0.78}  # FHWA-HOP-13-042, table 33
ALL_ROADS, MAIN_ROADS, REVERSED_LANES = range(3)  # the roads that a general condition applies to
PERIOD_FIELDS = ["start_min", "end_min", "factor"]


def _no_rows(key: str) -> pd.DataFrame:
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
    background_min: float
    contraflow_setup_min: float


@dataclass(frozen=True)
class Conditions:
    """Factors are the share of capacity that is left."""

    mobilisation: MobilisationCurve = field(default_factory=MobilisationCurve)
    closures: pd.DataFrame = field(default_factory=lambda: _no_rows("link_id"))
    general: pd.DataFrame = field(default_factory=lambda: _no_rows("roads"))  # weather, other traffic and set-up

    @classmethod
    def of(
        cls, settings: ConditionSettings, links: gpd.GeoDataFrame, risk: pd.DataFrame | None, progress: Progress
    ) -> Conditions:
        """The conditions that the settings ask for, on these links."""
        closures = [_no_rows("link_id")]
        general = []
        if settings.closures:
            closures.append(on_links(read_closures(settings.closures, links.crs), links, progress))
        if settings.close_links:
            closures.append(by_id(settings.close_links, links))
        if settings.close_at_hazard:
            if risk is None or risk.lead_min.isna().all():
                raise InputError("Roads can close as the hazard arrives only if it has lead times (--lead-field).")
            closures.append(as_hazard_arrives(links, risk.set_index("level").lead_min))
            progress.assume("Each road closes when the hazard reaches it, and those still behind it are stranded.")
        if (factor := WEATHER[settings.weather]) < 1:
            general.append((0.0, np.inf, factor, ALL_ROADS))
            progress.assume(f"In this weather ({settings.weather}) roads carry {factor:.0%} of their capacity.")
        if settings.background and settings.background_min:
            general.append((0.0, settings.background_min, 1 - settings.background, MAIN_ROADS))
            lasts = duration(settings.background_min)
            progress.assume(f"Other traffic takes {settings.background:.0%} of each main road for {lasts}.")
        if settings.contraflow_setup_min:
            general.append((0.0, settings.contraflow_setup_min, 0.0, REVERSED_LANES))
        table = pd.DataFrame(general, columns=[*PERIOD_FIELDS, "roads"]) if general else _no_rows("roads")
        ready = mobilisation_curve(settings.departure, progress)
        return cls(
            ready.after(settings.elapsed_min) if settings.elapsed_min else ready,
            pd.concat(closures, ignore_index=True),
            table,
        )

    @classmethod
    def stored(cls, plan: Stored) -> Conditions:
        """The conditions of a plan file, as they stand."""
        found = cls()
        if "readiness" in plan:
            time_min, share = (numbers(plan["readiness"], name, plan.path) for name in ("minute", "share"))
            if (
                not len(share)
                or time_min[0]
                or share[-1] != 1
                or (np.diff(share) < 0).any()
                or (np.diff(time_min) <= 0).any()
            ):
                raise InputError(f"{plan.path}: the table `readiness` must start at minute 0 and rise to a share of 1.")
            found = replace(found, mobilisation=MobilisationCurve(time_min, share))
        for name, layer, key in (("closures", "closures", "link_id"), ("general", "conditions", "roads")):
            if layer in plan:
                keys = numbers(plan[layer], key, plan.path).astype(np.int64)
                found = replace(found, **{name: periods(plan[layer], plan.path).assign(**{key: keys})})
        return found

    def layers(self, links: gpd.GeoDataFrame) -> dict[str, pd.DataFrame]:
        """The tables from which `stored` reads them again. A period with no end has an empty one."""
        found = {"readiness": pd.DataFrame({"minute": self.mobilisation.time_min, "share": self.mobilisation.share})}
        if len(self.closures):
            found["closures"] = links[["link_id", "name", "geometry"]].merge(self.closures.replace(np.inf, np.nan))
        if len(self.general):
            found["conditions"] = self.general.replace(np.inf, np.nan)
        return found
