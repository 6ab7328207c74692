"""Runs one case, in a process of this machine or on a cluster's worker."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .... import __version__
from ...core.errors import InputError
from ...core.options import Options
from ...core.progress import Progress
from ...inputs.roads.table import MAIN_CLASSES
from ..commands import computed, written
from .parcels import Parcel, unpacked

Record = dict[str, Any]


class Done(NamedTuple):
    """What is kept of a run, and its plan file if one was wanted."""

    record: Record  # summary, warnings and roads; or error
    plan: bytes = b""


def run_case(values: Mapping[str, Any], keep: bool, parcels: Mapping[str, tuple[str, Parcel]], version: str) -> Done:
    """A fault is returned, not raised, so that the other cases go on."""
    if version != __version__:
        return Done({"error": f"A worker has Clearway {__version__}. Install {version} on every one."})
    with tempfile.TemporaryDirectory(prefix="clearway-") as folder:
        try:
            out = Path(folder, "plan.gpkg")
            progress = Progress()
            options = Options.checked(unpacked(values, parcels, Path(folder)) | {"out": out})
            layers, summary, sentences = computed("plan", options, progress)
            if keep:
                written(layers, summary, sentences, options, progress)
        except InputError as error:
            return Done({"error": str(error).replace(f"{folder}/", "")})
        except Exception as error:
            return Done({"error": f"Clearway failed, by a fault of its own: {error!r}."})
        summary = {name: value.item() if isinstance(value, np.generic) else value for name, value in summary.items()}
        record = {"summary": summary, "warnings": progress.warnings, "roads": _main_roads(layers["links"])}
        return Done(record, out.read_bytes() if keep else b"")


def _main_roads(links: pd.DataFrame) -> list[tuple[str, int, float]]:
    """Each main road in use, busiest first: its name, its busiest link, and that link's vehicles."""
    used = links[links.highway.isin(MAIN_CLASSES) & (links.vehicles > 0)].sort_values(
        "vehicles", ascending=False, kind="stable"
    )
    way = used.osm_id.where(used.osm_id > 0, -used.link_id)
    first = used[~used.name.where(used.name != "", way.astype(str)).duplicated()]
    return [
        (link.name or f"link {link.link_id}", int(link.link_id), float(link.vehicles)) for link in first.itertuples()
    ]
