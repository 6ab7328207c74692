"""The blocks of the United States census, and the share of each tract's households that have no car."""

from __future__ import annotations

import re
from contextlib import suppress
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from ....core.arrays import FloatArray
from ....core.errors import DownloadError
from ....core.progress import Progress
from ...downloads import cache
from ...downloads.asking import ServerError, asked
from ...downloads.cache import Saved
from .arcgis import KEY, OUTLINE, reply_of, rows_in
from .servers import REMEDY

Box = tuple[float, float, float, float]  # west, south, east and north

_PEOPLE, _LATITUDE, _LONGITUDE = "POP100", "INTPTLAT", "INTPTLON"
_HOUSEHOLDS, _WITH_NO_CAR = "B08201_001E", "B08201_002E"
_LAYER_NAME = re.compile(r"(?:(20[0-9]0) )?census blocks", re.IGNORECASE)
_USUAL_YEAR = "2020"  # of a layer whose name gives none
# With more blocks than this, their outlines are not fetched. They take long to download, and bear only on the blocks
# at the hazard's edge, which are then a small share. A judgement.
_MOST_OUTLINES = 12_000
_STATE, _TRACT = slice(0, 2), slice(5, 11)  # in a GEOID. The county lies between


def census_blocks(service: str, box: Box, progress: Progress, *, refresh: bool) -> gpd.GeoDataFrame:
    """The blocks in a box, with their `people`. Each is its outline if the server gives those, or else a point."""

    def download() -> Saved:
        progress.step(33, "Downloading the census")
        return asked(partial(_download_blocks, service, box), service, REMEDY, progress)

    saved, _ = cache.saved_or_downloaded(cache.path_for(service, box), download, progress, refresh=refresh)
    table = pd.DataFrame(saved.elements, columns=[KEY, _PEOPLE, _LATITUDE, _LONGITUDE])
    shapes = shapely.points(table[[_LONGITUDE, _LATITUDE]].to_numpy(np.float64))
    if table[_PEOPLE].sum():
        progress.assume(
            f"The population is that of the {(saved.place or {})['year']} census (US Census Bureau, TIGERweb blocks), "
            f"downloaded on {saved.day:%d %B %Y}. It counts residents at night, and no workers or visitors."
        )
        outlines = _outlines((saved.place or {})["layer"], box, table[KEY], progress, refresh=refresh)
        if outlines is None:
            progress.assume(
                "Each census block counts in full if its centre is in the hazard, and otherwise not at all."
            )
        else:
            shapes = outlines
    return gpd.GeoDataFrame({KEY: table[KEY], "people": table[_PEOPLE].astype(float)}, geometry=shapes, crs=4326)


def carless_shares(layer: str, box: Box, blocks: gpd.GeoDataFrame, progress: Progress, *, refresh: bool) -> FloatArray:
    """For each block, the share of its tract's households that have no car. If the server fails, 0 and a warning."""
    remedy = "Households with no car are NOT counted. Give their share (--carless), or try again later."

    def download() -> Saved:
        progress.step(34, "Downloading the households with no car")
        return asked(partial(_download_tracts, layer, box), layer, remedy, progress)

    try:
        saved, _ = cache.saved_or_downloaded(cache.path_for(layer, box), download, progress, refresh=refresh)
    except DownloadError as error:
        progress.warn(str(error))
        return np.zeros(len(blocks))
    tracts = pd.DataFrame(saved.elements)
    shares = (tracts[_WITH_NO_CAR] / tracts[_HOUSEHOLDS]).set_axis(tracts[KEY])
    found = blocks[KEY].str[: _TRACT.stop].map(shares)
    # Connecticut's counties have other codes in the survey than in the census.
    without_county = shares.set_axis(_without_county(tracts[KEY]))
    found = found.fillna(_without_county(blocks[KEY]).map(without_county[~without_county.index.duplicated(keep=False)]))
    years = (saved.place or {})["years"]
    progress.assume(
        f"Households with no car are those of each tract in the American Community Survey, {years} "
        f"(US Census Bureau, served by Esri), downloaded on {saved.day:%d %B %Y}."
    )
    mean_share = tracts[_WITH_NO_CAR].sum() / tracts[_HOUSEHOLDS].sum()
    unknown = blocks.people[found.isna()].sum()
    if unknown:
        progress.warn(
            f"The survey does not say who has a car in tracts with {unknown:,.0f} people in or near the hazard. They "
            f"are given a guess: {mean_share:.0%} with no car, as in the tracts round them."
        )
    return np.asarray(found.fillna(mean_share), np.float64)


def _without_county(ids: pd.Series) -> pd.Series:
    return ids.str[_STATE] + ids.str[_TRACT]


def _download_blocks(service: str, box: Box) -> Saved:
    """The counts are asked for with no geometry, on which the server is apt to fail."""
    year, number = _block_layer(reply_of(service)["layers"])
    layer = f"{service}/{number}"
    rows = rows_in(layer, box, (_PEOPLE, _LATITUDE, _LONGITUDE))
    for row in rows:
        row |= {field: _number(row[field]) for field in (_PEOPLE, _LATITUDE, _LONGITUDE)}
        if not (row[_PEOPLE] >= 0 and abs(row[_LATITUDE]) <= 90 and abs(row[_LONGITUDE]) <= 180):
            raise ServerError(f"gave no count or no position for block {row[KEY]}")
    return Saved(cache.today(), rows, {"year": year, "layer": layer})


def _block_layer(layers: list[dict[str, Any]]) -> tuple[str, int]:
    """The year and number of the latest layer of blocks. Numbers change, so it is found by its name."""
    matches = [
        (_LAYER_NAME.fullmatch(layer["name"].strip()), layer) for layer in layers if not layer.get("subLayerIds")
    ]
    found = [(match[1] or _USUAL_YEAR, int(layer["id"])) for match, layer in matches if match]
    if not found:
        raise ServerError("has no layer of census blocks", "Check its address.")
    return max(found, key=lambda layer: layer[0])


def _outlines(layer: str, box: Box, ids: pd.Series, progress: Progress, *, refresh: bool) -> np.ndarray | None:
    """The outline of each block, or None. They only refine the count, so a failure does not stop the plan."""
    if len(ids) > _MOST_OUTLINES:
        return None

    def download() -> Saved:
        return asked(partial(_download_outlines, layer, box), layer, "", progress, tries=1)

    try:
        saved, _ = cache.saved_or_downloaded(cache.path_for(layer, box, OUTLINE), download, progress, refresh=refresh)
    except DownloadError:
        return None
    outlines = ids.map({row[KEY]: row[OUTLINE] for row in saved.elements})
    return None if outlines.isna().any() else np.asarray(shapely.from_wkb(outlines.to_numpy(object)))


def _download_outlines(layer: str, box: Box) -> Saved:
    return Saved(cache.today(), rows_in(layer, box, (), with_outlines=True))


def _download_tracts(layer: str, box: Box) -> Saved:
    """Only the tracts with figures. The survey writes a missing one as a large negative number."""
    rows = rows_in(layer, box, (_HOUSEHOLDS, _WITH_NO_CAR))
    rows = [row | {field: _number(row[field]) for field in (_HOUSEHOLDS, _WITH_NO_CAR)} for row in rows]
    known = [row for row in rows if 0 <= row[_WITH_NO_CAR] <= row[_HOUSEHOLDS] and row[_HOUSEHOLDS] > 0]
    if not known:
        raise ServerError("has no figures for this area")
    years = None
    with suppress(ServerError):
        years = re.search(r"20[0-9]{2} ?- ?20[0-9]{2}", str(reply_of(layer).get("description")))
    return Saved(cache.today(), known, {"years": years[0] if years else "latest five years"})


def _number(value: Any) -> float:
    """Positions come as text, such as '-073.99'."""
    return np.nan if value in (None, "") else float(value)
