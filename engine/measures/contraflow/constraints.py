"""The roads that the planner wants reversed, or left alone."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from ...core.arrays import IntArray
from ...core.errors import InputError
from ...files.features import numbers, projected, read_features
from ...inputs.carriageways import heading
from ...inputs.conditions.closures import links_under
from .lanes import Lanes
from .settings import Constraints

_ALL_LANES = 99  # stands for no limit on the lanes reversed
# A link runs with or against a line if their headings are within 60 degrees. A wider angle forgives rougher drawing,
# but catches side streets. A judgement.
_PARALLEL_COSINE = 0.5
_ON_LINE_M = 1  # a selected link lies on its own line, give or take rounding


def within_constraints(lanes: Lanes, settings: Constraints) -> Lanes:
    """The lanes, limited and forced as the planner asks."""
    max_lanes = lanes.max_lanes.clip(max=settings.contraflow_lanes or _ALL_LANES)
    forced = lanes.forced.copy()
    if source := settings.forbid_reverse:
        frame = _read(source, lanes, ("line", "polygon"))
        for links in _links_of(lanes, frame, source):
            max_lanes[links] = 0
    if source := settings.force_reverse:
        frame = _read(source, lanes, ("line",))
        if "lanes_rev" in frame:
            lanes_asked = numbers(frame, "lanes_rev", source, blank=_ALL_LANES, least=1)
        else:
            lanes_asked = np.full(len(frame), _ALL_LANES)
        reversible = replace(lanes, max_lanes=max_lanes).reversible
        for row, under_line in enumerate(_links_of(lanes, frame, source)):
            links = _links_to_reverse(lanes, under_line, frame.geometry.iloc[row], is_link="link_id" in frame)
            if not reversible[links].any():
                raise InputError(
                    f"{source}: line {row + 1} has no lane to reverse. It is forbidden, a single shared lane, a "
                    "roundabout, private, or one-way in the direction drawn."
                )
            forced[links] = reversible[links]
            max_lanes[links] = np.minimum(max_lanes[links], int(lanes_asked[row]))
    return replace(lanes, max_lanes=max_lanes, forced=forced)


def _read(source: Path, lanes: Lanes, shapes: tuple[str, ...]) -> gpd.GeoDataFrame:
    """A file's features in the roads' coordinates. The crossovers of an earlier result are left out."""
    frame = read_features(source, shapes, prefer="contraflow")
    if "kind" in frame:
        frame = frame[frame.kind != "crossover"]
    return projected(frame, lanes.links.crs, source) if lanes.links.crs else frame


def _links_of(lanes: Lanes, frame: gpd.GeoDataFrame, source: Path) -> list[IntArray]:
    """The links under each feature, crossovers aside."""
    index = shapely.STRtree(lanes.streets.lines)
    found = [links_under(shape, lanes.streets.lines, index) for shape in frame.geometry]
    found = [links[~lanes.crossover[links]] for links in found]
    if missed := [row for row, links in enumerate(found, 1) if not len(links)]:
        raise InputError(f"{source}: feature {missed[0]} lies on no road. Draw it within 10 m of one, or select roads.")
    return found


def _links_to_reverse(lanes: Lanes, links: IntArray, line: shapely.Geometry, *, is_link: bool) -> IntArray:
    """A selected link is itself reversed. A drawn line shows the way out, so the links against it are."""
    lines = lanes.streets.lines[links]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    link_heading = heading(lines, middles)
    merged_line = shapely.line_merge(line, directed=True)
    line_heading = heading(np.full(len(links), merged_line), middles)
    cosine = (link_heading * line_heading).sum(axis=1)
    if is_link:
        return np.asarray(links[(cosine > _PARALLEL_COSINE) & shapely.dwithin(middles, line, _ON_LINE_M)])
    return np.asarray(links[cosine < -_PARALLEL_COSINE])
