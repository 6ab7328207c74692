"""Runs one case, in a process of this machine or on a cluster's worker."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core.catalogue import COMMANDS
from ...core.errors import InputError, NobodyLeavesError
from ...core.options import Options
from ...core.progress import Progress
from ...core.version import __version__
from ...files.reuse import reusing
from ...inputs.downloads.cache import carrying
from ...inputs.roads.table import MAIN_CLASSES
from ..steps import computed, write_result
from .parcels import Parcel, unpacked

Record = dict[str, Any]  # as it is stored in JSON and sent between machines


class Done(NamedTuple):
    """What is kept of a run, and its plan file if one was wanted."""

    record: Record  # summary, warnings and roads; or error and nobody_leaves
    plan: bytes = b""


def run_case(
    values: Mapping[str, Any],
    keep: bool,
    parcels: Mapping[str, tuple[str, Parcel]],
    version: str,
    downloads: Mapping[str, bytes] | None = None,
) -> Done:
    """Plan one case. A fault is returned, not raised, so that the other cases go on.

    Args:
        values: The options of `plan`, as plain values.
        keep: Whether the plan file is wanted, or only its figures.
        parcels: The input files, for a worker that cannot see the sender's disk.
        version: The sender's version of Clearway, which the worker's must match.
        downloads: The saved copies that the sender has downloaded for this case.
    """
    if version != __version__:
        return Done({"error": f"A worker has Clearway {__version__}. Install {version} on every one."})
    with tempfile.TemporaryDirectory(prefix="clearway-") as folder, carrying(dict(downloads or {})):
        try:
            out = Path(folder, "plan.gpkg")
            progress = Progress()
            options = Options.checked(unpacked(values, parcels, Path(folder)) | {"out": out})
            with reusing():
                result = computed(COMMANDS["plan"], options, progress)
            if keep:
                write_result(result, options, progress)
        except InputError as error:
            message = str(error).replace(f"{folder}/", "")
            return Done({"error": message, "nobody_leaves": isinstance(error, NobodyLeavesError)})
        except Exception as error:
            return Done({"error": f"Clearway failed, by a fault of its own: {error!r}."})
        row = result.summary.row()
        summary = {name: value.item() if isinstance(value, np.generic) else value for name, value in row.items()}
        record = {"summary": summary, "warnings": progress.warnings, "roads": _main_roads(result.layers["links"])}
        return Done(record, out.read_bytes() if keep else b"")


def _main_roads(links: pd.DataFrame) -> list[tuple[str, int, float]]:
    """Each main road in use, busiest first: its name, its busiest link, and that link's vehicles."""
    used = links[links.highway.isin(MAIN_CLASSES) & (links.vehicles > 0)]
    used = used.sort_values("vehicles", ascending=False, kind="stable")
    # A road with no name is known by its OpenStreetMap way, or else by its link.
    way = used.osm_id.where(used.osm_id > 0, -used.link_id)
    road = used.name.where(used.name != "", way.astype(str))
    first = used[~road.duplicated()]
    return [
        (link.name or f"link {link.link_id}", int(link.link_id), float(link.vehicles)) for link in first.itertuples()
    ]
