"""Reads a GeoPackage that Clearway wrote."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from ..core.catalogue import FORMAT, READABLE_FORMATS
from ..core.errors import InputError
from .features import file_and_layer, layer_names, read_table


@dataclass(frozen=True)
class Stored:
    """The layers of a result, each read when it is first used."""

    path: Path
    layers: dict[str, pd.DataFrame | None]

    @classmethod
    def open(cls, source: Path) -> Stored:
        """Check that a file is a result of this or an earlier release."""
        path, _ = file_and_layer(source)
        stored = cls(path, dict.fromkeys(layer_names(path)))
        if "summary" not in stored or "format" not in stored["summary"] or not len(stored["summary"]):
            raise InputError(f"{path} is not a Clearway result: it has no summary. Give the output of an earlier step.")
        if (version := stored["summary"].format.iloc[0]) not in READABLE_FORMATS:
            raise InputError(f"{path} has format {version}, and this Clearway reads up to {FORMAT}. Update Clearway.")
        return stored

    def __contains__(self, name: str) -> bool:
        return name in self.layers

    def __getitem__(self, name: str) -> pd.DataFrame:
        if name not in self.layers:
            raise InputError(f"{self.path} has no layer '{name}'. Give the result of a step that writes one.")
        if self.layers[name] is None:
            self.layers[name] = read_table(self.path, name)
        return self.layers[name]

    def summary(self) -> dict[str, Any]:
        """The summary's row, with None where it is empty."""
        row = self["summary"].iloc[:1].astype(object)
        return dict(row.where(row.notna(), None).iloc[0])

    def in_crs(self, name: str, crs: CRS | None) -> gpd.GeoDataFrame:
        """A map layer in the given CRS, where it has one of its own."""
        layer = self[name]
        return layer.to_crs(crs) if crs and layer.crs else layer


def queue_delay_min(departures: pd.DataFrame) -> pd.Series:
    """What each stored departure loses in queues on the road. Format 1 has no plans that queue."""
    if "delay_min" not in departures:
        return pd.Series(0.0, departures.index)
    return pd.to_numeric(departures.delay_min, errors="coerce").fillna(0.0)
