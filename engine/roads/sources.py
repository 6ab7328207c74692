"""Chooses the reader for a source of roads."""

from __future__ import annotations

from pathlib import Path

import geopandas as gpd
import pandas as pd

from ..errors import InputError
from ..options import Options
from ..progress import Progress
from .gmns import read_gmns
from .layer_file import read_layer_file
from .osm.download import download_ways
from .osm.extract import read_extract
from .osm.graphml import read_graphml
from .osm.links import build_links
from .osm.overpass import is_overpass, read_overpass
from .table import Roads


def read_source(options: Options, around: gpd.GeoSeries | None, defaults: pd.DataFrame, progress: Progress) -> Roads:
    """The roads that the options name."""
    if options.roads is None:
        return Roads(build_links(download_ways(options, around, progress), defaults, progress))
    name, *details = str(options.roads).split("|")
    path, ending = Path(name), name.lower()
    if not path.exists():
        raise InputError(f"The roads file {path} does not exist. Check its name and folder.")
    progress.step(2, f"Reading roads from {path.name}")
    if path.is_dir() or ending.endswith(".csv"):
        return read_gmns(path, defaults, progress)
    if ending.endswith((".osm", ".pbf", ".osm.gz", ".osm.bz2", ".xml")):
        ways = read_extract(path)
    elif ending.endswith(".graphml"):
        ways = read_graphml(path, progress)
    elif ending.endswith(".json") and is_overpass(path):
        ways = read_overpass(path)
    else:
        layer = dict(detail.partition("=")[::2] for detail in details).get("layername")
        return Roads(read_layer_file(path, layer, defaults, progress))
    return Roads(build_links(ways, defaults, progress))
