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
from .saved import cached_links
from .settings import RoadSettings
from .table import Roads
from .tntp import read_tntp


def read_source(
    settings: RoadSettings, around: gpd.GeoSeries | None, defaults: pd.DataFrame, progress: Progress
) -> Roads:
    """The roads that the settings name.

    Args:
        settings: Which file to read and how, or what to download.
        around: The hazard, round which roads are downloaded if the settings name neither a file nor a place.
        defaults: The figures by road class that stand in for those that the source lacks.
        progress: Takes the steps, warnings and assumptions.
    """
    if settings.roads is None:
        _refuse_field_options(settings, "A download")
        ways = download_ways(settings.download, around, progress)
        return Roads(build_links(ways, defaults, progress), whole_within=ways.whole_within)
    path, _, crs = Source.of(settings.roads)
    name = path.name.lower()
    if not path.exists():
        raise InputError(f"The roads file {path} does not exist. Check its name and folder.")
    check_size(path)
    progress.step(2, f"Reading roads from {path.name}")
    is_tntp = name.endswith(".tntp") or (path.is_dir() and any(path.glob("*.tntp")))
    is_gmns = (path.is_dir() and not name.endswith(".gdb")) or name.endswith(".csv")
    read_ways = None if is_tntp or is_gmns else _way_reader(path)
    if is_tntp or is_gmns or read_ways:
        _refuse_field_options(settings, str(path))
    if is_tntp:
        return Roads(read_tntp(path, crs, defaults, progress))
    if is_gmns:
        return read_gmns(path, defaults, progress, controls=settings.junctions == "auto")
    if read_ways is not None:

        def read_links(reading: Progress) -> gpd.GeoDataFrame:
            return build_links(read_ways(reading), defaults, reading)

        return Roads(cached_links(path, defaults, progress, read_links))
    frame = read_lines(settings.roads)
    if {"init_node", "term_node"} <= set(frame):  # the map of a TNTP network
        _refuse_field_options(settings, str(path))
        return Roads(read_tntp(path.parent, crs, defaults, progress))
    if is_links_layer(frame, options_given=bool(settings.centre_lines.given)):
        _refuse_field_options(settings, f"{path}, with its one-way links and their cap_vph,")
        return Roads(corrected_links(frame, path, defaults, progress), is_corrected=True)
    ways = centre_line_ways(frame, path, settings.centre_lines, progress)
    return Roads(build_links(ways, defaults, progress))


def _refuse_field_options(settings: RoadSettings, source: str) -> None:
    given = settings.centre_lines.given
    if given:
        raise InputError(f"{source} is no layer of centre-lines, so {given[0]} cannot be used. Leave it out.")


def _way_reader(path: Path) -> Callable[[Progress], Ways] | None:
    """The reader for a file of OpenStreetMap data; None for any other file."""
    if is_extract(path):
        return lambda progress: read_extract(path)
    if path.suffix.lower() == ".graphml":
        return lambda progress: read_graphml(path, progress)
    if path.suffix.lower() == ".json" and is_overpass(path):
        return lambda progress: read_overpass(path)
    return None
