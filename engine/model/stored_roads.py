"""The roads, exits and origins of a plan file, as the planner left them."""

from __future__ import annotations

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import pandas as pd

from ..core.progress import Progress
from ..files.stored import Stored
from ..inputs.hazard.outlets import stored_outlets, without_contraflow
from ..inputs.hazard.survey import with_band_leads
from ..inputs.junctions.controlled import stored_junctions
from ..inputs.roads.layer import from_layer
from .build import scenario_of
from .scenario import Scenario
from .stored_inputs import stored_origins, stored_reversals


@dataclass(frozen=True)
class StoredRoads:
    """A file with no outlets, or with no junctions, keeps that model."""

    links: gpd.GeoDataFrame
    exits: gpd.GeoDataFrame
    origins: gpd.GeoDataFrame
    reversals: pd.DataFrame
    outlets: gpd.GeoDataFrame | None
    junctions: gpd.GeoDataFrame | None

    @classmethod
    def of(cls, stored: Stored, progress: Progress) -> StoredRoads:
        """A newly drawn line counts as lying outside the hazard."""
        links = from_layer(stored["links"], str(stored.path), progress).fillna({"level": 0, "beyond": 0, "outer": 0})
        if "risk" in stored:
            links = with_band_leads(links, stored["risk"])
        outlets = stored_outlets(links, stored)
        if outlets is not None:
            links = links.assign(onward=_is_onward(links, stored).astype(int))
        links, junctions = stored_junctions(links, stored, progress)
        return cls(
            links=links,
            exits=stored["exits"].query("reversed != 1"),
            origins=stored_origins(stored, links, progress),
            reversals=stored_reversals(stored, links),
            outlets=outlets,
            junctions=junctions,
        )

    @property
    def outlets_as_usual(self) -> gpd.GeoDataFrame | None:
        """The outlets with no lane reversed."""
        return None if self.outlets is None else without_contraflow(self.outlets)

    def as_planned(self) -> Scenario:
        """With the plan's contraflow, and with every link that an edited route may use."""
        return scenario_of(self.links, self.exits, self.origins, self.reversals, outlets=self.outlets, every_link=True)

    def unmanaged(self) -> Scenario:
        """With no lane reversed."""
        return scenario_of(self.links, self.exits, self.origins, outlets=self.outlets_as_usual)


def _is_onward(links: gpd.GeoDataFrame, stored: Stored) -> np.ndarray:
    """The links that are marked so, and any others outside the hazard that a route takes past its exit."""
    is_marked = np.asarray(stored["links"].get("onward", 0) == 1)
    texts = stored["paths"].get("onward", pd.Series(dtype=str)).dropna().astype(str).drop_duplicates()
    driven_ids = pd.to_numeric(texts.str.split(",").explode().drop_duplicates(), errors="coerce").abs()
    return np.asarray(is_marked | (links.link_id.isin(driven_ids) & (links.level == 0)))
