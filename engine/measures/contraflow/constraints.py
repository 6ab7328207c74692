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


def within_constraints(lanes: Lanes, settings: Constraints) -> Lanes:
    """The lanes, limited and forced as the planner asks."""
    most = lanes.max_lanes.clip(max=settings.contraflow_lanes or 99)
    forced = lanes.forced.copy()
    if source := settings.forbid_reverse:
        for links in _links_of(lanes, _read(source, lanes, ("line", "polygon")), source):
            most[links] = 0
    if source := settings.force_reverse:
        frame = _read(source, lanes, ("line",))
        counts = (
            numbers(frame, "lanes_rev", source, blank=99, least=1) if "lanes_rev" in frame else np.full(len(frame), 99)
        )
        reversible = replace(lanes, max_lanes=most).every
        for row, links in enumerate(_links_of(lanes, frame, source)):
            links = _to_turn(lanes, links, frame.geometry.iloc[row], is_link="link_id" in frame)
            if not reversible[links].any():
                raise InputError(
                    f"{source}: line {row + 1} has no lane to reverse. It is forbidden, a single shared lane, a "
                    "roundabout, private, or one-way in the direction drawn."
                )
            forced[links] = reversible[links]
            most[links] = np.minimum(most[links], int(counts[row]))
    return replace(lanes, max_lanes=most, forced=forced)


def _read(source: Path, lanes: Lanes, shapes: tuple[str, ...]) -> gpd.GeoDataFrame:
    frame = read_features(source, shapes, prefer="contraflow")
    frame = frame[frame.kind != "crossover"] if "kind" in frame else frame
    return projected(frame, lanes.links.crs, source) if lanes.links.crs else frame


def _links_of(lanes: Lanes, frame: gpd.GeoDataFrame, source: Path) -> list[IntArray]:
    index = shapely.STRtree(lanes.streets.lines)
    found = [links_under(shape, lanes.streets.lines, index) for shape in frame.geometry]
    found = [links[~lanes.crossover[links]] for links in found]
    if missed := [row for row, links in enumerate(found, 1) if not len(links)]:
        raise InputError(f"{source}: feature {missed[0]} lies on no road. Draw it within 10 m of one, or select roads.")
    return found


def _to_turn(lanes: Lanes, links: IntArray, line: shapely.Geometry, *, is_link: bool) -> IntArray:
    """A selected link is itself reversed. A drawn line shows the way out, so the links against it are."""
    lines = lanes.streets.lines[links]
    middles = shapely.line_interpolate_point(lines, 0.5, normalized=True)
    along = (
        heading(lines, middles) * heading(np.full(len(links), shapely.line_merge(line, directed=True)), middles)
    ).sum(axis=1)
    if is_link:
        return np.asarray(links[(along > 0.5) & shapely.dwithin(middles, line, 1)])
    return np.asarray(links[along < -0.5])
