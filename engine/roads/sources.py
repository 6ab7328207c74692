"""Chooses the reader for a source of roads."""

from __future__ import annotations

import geopandas as gpd
import pandas as pd

from ..archives import check_size
from ..errors import InputError
from ..files import Source
from ..options import Options
from ..progress import Progress
from .centre_lines import centre_line_ways
from .gmns import read_gmns
from .layer_file import corrected_links, is_links_layer, read_lines
from .osm.download import download_ways
from .osm.extract import is_extract, read_extract
from .osm.graphml import read_graphml
from .osm.links import build_links
from .osm.overpass import is_overpass, read_overpass
from .table import Roads
from .tntp import read_tntp


def read_source(options: Options, around: gpd.GeoSeries | None, defaults: pd.DataFrame, progress: Progress) -> Roads:
    """The roads that the options name."""
    if options.roads is None:
        return Roads(build_links(download_ways(options, around, progress), defaults, progress))
    path, _, crs = Source.of(options.roads)
    ending = path.name.lower()
    if not path.exists():
        raise InputError(f"The roads file {path} does not exist. Check its name and folder.")
    check_size(path)
    progress.step(2, f"Reading roads from {path.name}")
    if ending.endswith(".tntp") or (path.is_dir() and any(path.glob("*.tntp"))):
        return Roads(read_tntp(path, crs, defaults, progress))
    if (path.is_dir() and not ending.endswith(".gdb")) or ending.endswith(".csv"):
        return read_gmns(path, defaults, progress)
    if is_extract(path):
        ways = read_extract(path)
    elif ending.endswith(".graphml"):
        ways = read_graphml(path, progress)
    elif ending.endswith(".json") and is_overpass(path):
        ways = read_overpass(path)
    else:
        frame = read_lines(options.roads)
        if is_links_layer(frame):
            return Roads(corrected_links(frame, path, defaults, progress))
        ways = centre_line_ways(frame, path, options, progress)
    return Roads(build_links(ways, defaults, progress))
