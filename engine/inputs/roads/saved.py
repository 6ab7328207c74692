"""Keeps the links of large road files, so that a second run on the same roads need not work them out again."""

from __future__ import annotations

import hashlib
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.progress import Progress
from ...files import projection
from .frames import links_table
from .osm.cache import folder
from .table import COLUMNS

MIN_BYTES = 200_000  # a smaller file is read as quickly
_MAX_KEPT = 8


def links_of(
    path: Path, defaults: pd.DataFrame, progress: Progress, read: Callable[[Progress], gpd.GeoDataFrame]
) -> gpd.GeoDataFrame:
    """What `read` gives, with its messages. A copy counts only for the same file, defaults and code."""
    if path.stat().st_size < MIN_BYTES:
        return read(progress)
    key = hashlib.sha256((path.name + defaults.to_csv()).encode())
    for part in (path, Path(projection.__file__), *sorted(Path(__file__).parent.rglob("*.py"))):
        key.update(part.read_bytes())
    copy = folder().with_name("networks") / f"{key.hexdigest()[:24]}.npz"
    try:
        links, warnings, assumptions = _load(copy)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        links = read(
            own := Progress(lambda event: progress.step(15, event["text"]) if event["type"] == "progress" else None)
        )
        warnings = own.warnings
        assumptions = own.assumptions
        with suppress(OSError):
            _save(copy, links, warnings, assumptions)
    for tell, texts in ((progress.warn, warnings), (progress.assume, assumptions)):
        for text in texts:
            tell(text)
    return links


def _load(copy: Path) -> tuple[gpd.GeoDataFrame, list[str], list[str]]:
    with np.load(copy) as arrays:
        table = {name: arrays[name] for name in COLUMNS}
        table |= {
            name: arrays[f"{name}_texts"].astype(object)[table[name]]
            for name, kind in COLUMNS.items()
            if kind == "object"
        }
        lines = shapely.linestrings(arrays["xy"], indices=arrays["line"])
        copy.touch()
        return (
            links_table(pd.DataFrame(table), lines, CRS(str(arrays["crs"]))),
            arrays["warnings"].tolist(),
            arrays["assumptions"].tolist(),
        )


def _save(copy: Path, links: gpd.GeoDataFrame, warnings: list[str], assumptions: list[str]) -> None:
    arrays = {name: links[name].to_numpy() for name in COLUMNS}
    for name in (name for name, kind in COLUMNS.items() if kind == "object"):
        arrays[name], texts = pd.factorize(arrays[name])
        arrays[f"{name}_texts"] = np.array(texts, str)
    arrays["xy"], arrays["line"] = shapely.get_coordinates(links.geometry.to_numpy(), return_index=True)
    arrays |= {
        "crs": np.array(links.crs.to_wkt()),
        "warnings": np.array(warnings, str),
        "assumptions": np.array(assumptions, str),
    }
    copy.parent.mkdir(parents=True, exist_ok=True)
    with (draft := copy.with_suffix(f".{os.getpid()}.part")).open("wb") as file:
        np.savez(file, **arrays)
    draft.replace(copy)
    for old in sorted(copy.parent.iterdir(), key=lambda item: -item.stat().st_mtime)[_MAX_KEPT:]:
        old.unlink()
