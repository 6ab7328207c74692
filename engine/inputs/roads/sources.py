"""Chooses the reader for a source of roads."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import geopandas as gpd
import pandas as pd

from ...core.errors import InputError
from ...core.progress import Progress
from ...files.archives import check_size
from ...files.features import Source
from .centre_lines import centre_line_ways
from .gmns import read_gmns
from .layer_file import corrected_links, is_links_layer, read_lines
from .osm.download import download_ways
from .osm.extract import is_extract, read_extract
from .osm.graphml import read_graphml
from .osm.links import build_links
from .osm.overpass import is_overpass, read_overpass
from .osm.ways import Ways
from .saved import links_of
from .settings import RoadSettings
from .table import Roads
from .tntp import read_tntp


def read_source(
    settings: RoadSettings, around: gpd.GeoSeries | None, defaults: pd.DataFrame, progress: Progress
) -> Roads:
    """The roads that the settings name."""
    if settings.roads is None:
        return Roads(build_links(download_ways(settings.download, around, progress), defaults, progress))
    path, _, crs = Source.of(settings.roads)
    ending = path.name.lower()
    if not path.exists():
        raise InputError(f"The roads file {path} does not exist. Check its name and folder.")
    check_size(path)
    progress.step(2, f"Reading roads from {path.name}")
    if ending.endswith(".tntp") or (path.is_dir() and any(path.glob("*.tntp"))):
        return Roads(read_tntp(path, crs, defaults, progress))
    if (path.is_dir() and not ending.endswith(".gdb")) or ending.endswith(".csv"):
        return read_gmns(path, defaults, progress)
    if read_ways := _way_reader(path):
        return Roads(links_of(path, defaults, progress, lambda own: build_links(read_ways(own), defaults, own)))
    frame = read_lines(settings.roads)
    if {"init_node", "term_node"} <= set(frame):  # the map of a TNTP network
        return Roads(read_tntp(path.parent, crs, defaults, progress))
    if is_links_layer(frame):
        return Roads(corrected_links(frame, path, defaults, progress))
    return Roads(build_links(centre_line_ways(frame, path, settings.centre_lines, progress), defaults, progress))


def _way_reader(path: Path) -> Callable[[Progress], Ways] | None:
    if is_extract(path):
        return lambda progress: read_extract(path)
    if path.suffix.lower() == ".graphml":
        return lambda progress: read_graphml(path, progress)
    return (lambda progress: read_overpass(path)) if path.suffix.lower() == ".json" and is_overpass(path) else None
