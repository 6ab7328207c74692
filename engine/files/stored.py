"""Reads a GeoPackage that Clearway wrote."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from ..core.errors import InputError
from ..core.notes import Note
from ..core.plan_file import FORMAT, READABLE_FORMATS
from ..core.summary import Summary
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
        version = stored["summary"].format.iloc[0]
        if version not in READABLE_FORMATS:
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

    def summary(self) -> Summary:
        """The figures."""
        return Summary.of_row(rows_of(self["summary"])[0])

    def notes(self) -> list[Note]:
        """The answer, warnings and assumptions."""
        return [Note.of_row(row) for row in rows_of(self["notes"])] if "notes" in self else []

    def in_crs(self, name: str, crs: CRS | None) -> gpd.GeoDataFrame:
        """A map layer in the given CRS, where it has one of its own."""
        layer = self[name]
        return layer.to_crs(crs) if crs and layer.crs else layer


def rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    """Each row's fields as plain values, with None where one is empty."""
    values = table.astype(object)
    return list(values.where(values.notna(), None).to_dict("records"))


def queue_delay_min(departures: pd.DataFrame) -> pd.Series:
    """What each stored departure loses in queues on the road. Format 1 has no plans that queue."""
    if "delay_min" not in departures:
        return pd.Series(0.0, departures.index)
    return pd.to_numeric(departures.delay_min, errors="coerce").fillna(0.0)
