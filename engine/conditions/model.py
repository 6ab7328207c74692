"""The conditions of one evacuation, from options or from a plan file, and how they bear on a scenario."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import geopandas as gpd
import numpy as np
import pandas as pd

from ..errors import InputError
from ..files import numbers
from ..layers.stored import Stored
from ..layers.words import duration
from ..options import Options
from ..progress import Progress
from ..scenario.model import Curve, Cutbacks, Network, Scenario
from .closures import as_hazard_arrives, by_id, on_links, periods, read_closures
from .readiness import ready_curve

WEATHER = {"clear": 1.0, "rain": 0.93, "heavy-rain": 0.86, "snow": 0.78}  # FHWA-HOP-13-042, table 33
_ALL, _MAIN, _REVERSED = range(3)  # the roads that a general condition applies to
_PERIOD = ["start_min", "end_min", "factor"]


def _no_rows(key: str) -> pd.DataFrame:
    return pd.DataFrame(dict.fromkeys(_PERIOD, np.zeros(0)) | {key: np.zeros(0, np.int64)})


@dataclass(frozen=True)
class Conditions:
    """Factors are the share of capacity that is left."""

    ready: Curve = field(default_factory=Curve)
    closures: pd.DataFrame = field(default_factory=lambda: _no_rows("link_id"))
    general: pd.DataFrame = field(default_factory=lambda: _no_rows("roads"))  # weather, other traffic and set-up

    @classmethod
    def of(cls, options: Options, links: gpd.GeoDataFrame, risk: pd.DataFrame | None, progress: Progress) -> Conditions:
        """The conditions that the options ask for, on these links."""
        closures, general = [_no_rows("link_id")], []
        if options.closures:
            closures.append(on_links(read_closures(options.closures, links.crs), links, progress))
        if options.close_links:
            closures.append(by_id(options.close_links, links))
        if options.close_at_hazard:
            if risk is None or risk.lead_min.isna().all():
                raise InputError("Roads can close as the hazard arrives only if it has lead times (--lead-field).")
            closures.append(as_hazard_arrives(links, risk.set_index("level").lead_min))
            progress.assume("Each road closes when the hazard reaches it, and those still behind it are stranded.")
        if (factor := WEATHER[options.weather]) < 1:
            general.append((0.0, np.inf, factor, _ALL))
            progress.assume(f"In this weather ({options.weather}) roads carry {factor:.0%} of their capacity.")
        if options.background and options.background_min:
            general.append((0.0, options.background_min, 1 - options.background, _MAIN))
            lasts = duration(options.background_min)
            progress.assume(f"Other traffic takes {options.background:.0%} of each main road for {lasts}.")
        if options.contraflow_setup_min:
            general.append((0.0, options.contraflow_setup_min, 0.0, _REVERSED))
        table = pd.DataFrame(general, columns=[*_PERIOD, "roads"]) if general else _no_rows("roads")
        ready = ready_curve(options.departure, progress)
        return cls(
            ready.after(options.elapsed_min) if options.elapsed_min else ready,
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
            found = replace(found, ready=Curve(time_min, share))
        for name, layer, key in (("closures", "closures", "link_id"), ("general", "conditions", "roads")):
            if layer in plan:
                keys = numbers(plan[layer], key, plan.path).astype(np.int64)
                found = replace(found, **{name: periods(plan[layer], plan.path).assign(**{key: keys})})
        return found

    def layers(self, links: gpd.GeoDataFrame) -> dict[str, pd.DataFrame]:
        """The tables from which `stored` reads them again. A period with no end has an empty one."""
        found = {"readiness": pd.DataFrame({"minute": self.ready.time_min, "share": self.ready.share})}
        if len(self.closures):
            found["closures"] = links[["link_id", "name", "geometry"]].merge(self.closures.replace(np.inf, np.nan))
        if len(self.general):
            found["conditions"] = self.general.replace(np.inf, np.nan)
        return found

    def applied(self, scenario: Scenario) -> Scenario:
        """The scenario under these conditions."""
        return replace(scenario, ready=self.ready, cutbacks=self._cutbacks(scenario.network))

    def _cutbacks(self, net: Network) -> Cutbacks:
        """Of closures that overlap the worst counts; weather and other traffic take their share of what is left."""
        if not len(self.closures) and not len(self.general):
            return Cutbacks()
        arcs = pd.DataFrame({"arc": np.arange(net.arc_count), "link_id": np.abs(net.link_id), "main": net.main})
        arcs["back"] = net.link_id < 0
        closed = arcs.merge(self.closures).assign(cause=-1)
        # Nobody may be on a road when it closes, so the last vehicle enters it that much earlier.
        closed["start_min"] -= net.time_min[closed.arc] * (closed.factor == 0)
        general = arcs.merge(self.general.reset_index(names="cause"), how="cross")
        applies = np.choose(general.roads.to_numpy().clip(_ALL, _REVERSED), [True, general.main, general.back])
        rows = pd.concat([closed, general[applies]])[["arc", "cause", *_PERIOD]]
        if not len(rows):
            return Cutbacks()
        spans = pd.DataFrame({"arc": np.tile(rows.arc, 2), "first": np.r_[rows.start_min, rows.end_min]})
        spans = spans.drop_duplicates().sort_values(["arc", "first"])
        spans = spans.assign(last=spans.groupby("arc")["first"].shift(-1)).dropna().merge(rows)
        spans = spans[(spans.start_min <= spans["first"]) & (spans.end_min >= spans["last"])]
        keys = ["arc", "first", "last"]
        factor = spans.groupby([*keys, "cause"]).factor.min().groupby(keys).prod().reset_index()
        factor = factor[factor.factor < 1]
        return Cutbacks(
            np.array(factor.arc, np.int64), *(np.array(factor[name], np.float64) for name in (*keys[1:], "factor"))
        )
