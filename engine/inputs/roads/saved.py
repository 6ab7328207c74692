"""Keeps the links of large road files, so that a second run on the same roads need not work them out again."""

from __future__ import annotations

import hashlib
import json
import os
import zipfile
from collections.abc import Callable
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from ...core.accounts import Account
from ...core.progress import Event, Progress
from ...files import projection
from ..downloads.cache import folder
from .frames import links_table
from .table import COLUMNS, JUNCTION_COLUMNS

MIN_BYTES = 200_000  # a smaller file is read as quickly as its saved copy would be
# How many networks are kept. More spare more re-reading, and take more disk. The value is a judgement.
_MAX_KEPT = 8
_READING_PERCENT = 15  # where the progress bar stands while the links are worked out
_SAVED_COLUMNS = COLUMNS | JUNCTION_COLUMNS
_TEXT_COLUMNS = [name for name, dtype in _SAVED_COLUMNS.items() if dtype == "object"]


class _Network(NamedTuple):
    """The links of a file, and what the planner was told as it was read."""

    links: gpd.GeoDataFrame
    warnings: list[str]
    assumptions: list[str]
    accounts: list[Account]


def cached_links(
    path: Path, defaults: pd.DataFrame, progress: Progress, read: Callable[[Progress], gpd.GeoDataFrame]
) -> gpd.GeoDataFrame:
    """The links of a file, from a saved copy if there is one for the same file, defaults and code.

    They have the capacities of their classes, so one copy serves whether or not junctions are modelled.

    Args:
        path: The roads file.
        defaults: The figures by road class that `read` uses.
        progress: Gets the same warnings and assumptions whether or not a copy is used.
        read: Works out the links from the file, and reports to the `Progress` that it is given.
    """
    if path.stat().st_size < MIN_BYTES:
        return read(progress)
    copy = _copy_path(path, defaults)
    try:
        network = _load(copy)
    except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
        network = _read_keeping_messages(read, progress)
        with suppress(OSError):
            _save(copy, network)
    for text in network.warnings:
        progress.warn(text)
    for text in network.assumptions:
        progress.assume(text)
    for account in network.accounts:
        progress.account(account)
    return network.links


def _copy_path(path: Path, defaults: pd.DataFrame) -> Path:
    """Where the copy is kept. Its name is a hash of all that the links depend on."""
    code_files = [Path(projection.__file__), *sorted(Path(__file__).parent.rglob("*.py"))]
    key = hashlib.sha256((path.name + defaults.to_csv()).encode())
    for file in (path, *code_files):
        key.update(file.read_bytes())
    return folder().with_name("networks") / f"{key.hexdigest()[:24]}.npz"


def _read_keeping_messages(read: Callable[[Progress], gpd.GeoDataFrame], progress: Progress) -> _Network:
    """Run `read`. Its steps are passed on to `progress`; its warnings and assumptions are kept with the links."""

    def pass_on_steps(event: Event) -> None:
        if event["type"] == "progress":
            progress.step(_READING_PERCENT, event["text"])

    recorder = Progress(pass_on_steps)
    links = read(recorder)
    return _Network(links, recorder.warnings, recorder.assumptions, recorder.accounts)


def _load(copy: Path) -> _Network:
    with np.load(copy) as arrays:
        table = {name: arrays[name] for name in _SAVED_COLUMNS}
        for name in _TEXT_COLUMNS:
            texts = arrays[f"{name}_texts"].astype(object)
            table[name] = texts[table[name]]
        lines = shapely.linestrings(arrays["xy"], indices=arrays["line"])
        copy.touch()  # the copies that were used last are the ones kept
        links = links_table(pd.DataFrame(table), lines, CRS(str(arrays["crs"])))
        accounts = [Account(**fields) for fields in json.loads(str(arrays["accounts"]))]
        return _Network(links, arrays["warnings"].tolist(), arrays["assumptions"].tolist(), accounts)


def _save(copy: Path, network: _Network) -> None:
    """Write the copy whole or not at all, and delete those that have gone unused the longest."""
    links = network.links
    arrays = {name: links[name].to_numpy() for name in _SAVED_COLUMNS}
    # A column of text is stored as its distinct texts, and each row's position among them.
    for name in _TEXT_COLUMNS:
        arrays[name], texts = pd.factorize(arrays[name])
        arrays[f"{name}_texts"] = np.array(texts, str)
    arrays["xy"], arrays["line"] = shapely.get_coordinates(links.geometry.to_numpy(), return_index=True)
    arrays |= {
        "crs": np.array(links.crs.to_wkt()),
        "warnings": np.array(network.warnings, str),
        "assumptions": np.array(network.assumptions, str),
        "accounts": np.array(json.dumps([asdict(account) for account in network.accounts])),
    }
    copy.parent.mkdir(parents=True, exist_ok=True)
    draft = copy.with_suffix(f".{os.getpid()}.part")
    with draft.open("wb") as file:
        np.savez(file, **arrays)
    draft.replace(copy)
    newest_first = sorted(copy.parent.iterdir(), key=lambda item: -item.stat().st_mtime)
    for old in newest_first[_MAX_KEPT:]:
        old.unlink()
