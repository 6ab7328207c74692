"""Puts everyone in the hazard on a street, or counts them as beyond the road data."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import shapely

from ...core.accounts import Account
from ...core.arrays import BoolArray, FloatArray
from ...core.errors import InputError
from ...core.progress import Progress
from ...files.features import Source
from ..hazard.split import level_at
from ..hazard.zones import SHADOW
from .counts import Counts, read_counts
from .homes import AREA_POINT_PEOPLE, Homes
from .settings import PopulationSettings

# A point that is moved farther than this to its street is shown to the planner. A judgement: a shorter distance finds
# more missing streets, but also flags every long driveway.
_LONG_SNAP_M = 250.0


class Placed(NamedTuple):
    """People on each link, the worst level at which they live, and those with no road near."""

    people: FloatArray
    level: np.ndarray
    off_net: gpd.GeoDataFrame
    carless: FloatArray  # those of `people` who are told to leave, and have no car
    is_told: BoolArray  # whether each link's people are told to leave; if not, they are in the shadow ring
    snaps: gpd.GeoDataFrame | None = None  # the points that lie far from the street that they were put on


def place_people(homes: Homes, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> Placed:
    """The people who are told to leave, and the share of those in the shadow ring who leave too."""
    share_leaving = np.r_[0, np.where(bands.name == SHADOW, settings.shadow, 1.0)]  # by level, from 0
    placed = _everyone(homes, bands, settings, progress)
    if settings.shadow:
        progress.assume(
            f"{settings.shadow:.0%} of the people within {settings.shadow_km:g} km of the hazard leave too. Every time "
            "is measured to the outer edge of that ring."
        )
    # Of the people with no road, only those who are told to leave are reported.
    off_net_band = level_at(bands, placed.off_net.geometry.to_numpy()) - 1
    told_to_leave = (bands.name != SHADOW).to_numpy()[off_net_band]
    is_told = np.r_[False, bands.name != SHADOW][placed.level]
    return placed._replace(
        people=placed.people * share_leaving[placed.level],
        off_net=placed.off_net[told_to_leave],
        carless=placed.carless * is_told,
        is_told=is_told,
    )


def _everyone(homes: Homes, bands: gpd.GeoDataFrame, settings: PopulationSettings, progress: Progress) -> Placed:
    """All the people in the risk bands, whether or not they leave."""
    sources = (settings.population, settings.people, settings.census, settings.from_buildings)
    if sum(map(bool, sources)) > 1:
        raise InputError(
            "Give a population layer (--population), a head count (--people), the census or an estimate, not both."
        )
    links = homes.streets.links
    told_to_leave = links.level.isin(bands.level[bands.name != SHADOW])
    street_m = homes.at_risk[told_to_leave]
    if not street_m.any():
        raise InputError("The hazard holds no street that people could live on. Check that the roads cover it.")
    if not (settings.population or settings.census or settings.from_buildings):
        if settings.people is None:
            raise InputError(
                "Nobody to evacuate. Give a population layer (--population) or a head count (--people), or download "
                "the census (--census)."
            )
        progress.assume(f"The head count of {settings.people:,.0f} is spread evenly over the residential streets.")
        nobody = gpd.GeoDataFrame({"people": np.zeros(0)}, geometry=[], crs=links.crs)
        # The count is of those told to leave. A shadow ring is taken to be settled as densely.
        people = homes.at_risk * settings.people / street_m.sum()
        return Placed(people, links.level.to_numpy().copy(), nobody, people * (settings.carless or 0), people > 0)

    source = settings.population or Path("the downloaded population" if settings.census else "OpenStreetMap")
    counts, people_read, repeated = read_counts(source, bands, settings, progress, homes=homes)
    on_links, points = _spread_polygons(homes, counts)
    placed = _with_points(homes, bands, on_links, points, progress, source=source)
    off_net = float(placed.off_net.people.sum())
    left_out = {
        "outside the hazard": people_read - repeated - off_net - float(placed.people.sum()),
        "beyond the road data": off_net,
        "in polygons that repeat another": repeated,
    }
    progress.account(Account("population", Source.of(source).path.name, "people", people_read, left_out))
    return placed


def _spread_polygons(homes: Homes, counts: Counts) -> tuple[FloatArray, Counts]:
    """The people whom the polygons put on each link, beside those of them with no car; and the points to be placed.

    Those are the layer's own points, and one for each polygon's part of the hazard that has no streets.
    """
    shapely.prepare(homes.hazard)
    is_point = shapely.get_dimensions(counts.shapes) == 0
    polygons = counts.select(~is_point & shapely.intersects(homes.hazard, counts.shapes))
    spread = homes.spread_within(polygons.shapes, polygons.people, polygons.people * polygons.carless)
    unmapped_people = polygons.people * spread.unmapped
    is_unmapped = unmapped_people > 0
    points = counts.select(is_point)
    return spread.on_links, Counts(
        shapes=np.r_[shapely.centroid(points.shapes), shapely.point_on_surface(spread.unmapped_shapes[is_unmapped])],
        people=np.r_[points.people, unmapped_people[is_unmapped]],
        is_site=np.r_[points.is_site, np.zeros(is_unmapped.sum(), bool)],
        carless=np.r_[points.carless, polygons.carless[is_unmapped]],
    )


def _with_points(
    homes: Homes, bands: gpd.GeoDataFrame, on_links: FloatArray, counts: Counts, progress: Progress, *, source: Path
) -> Placed:
    """Put the people of each point in the hazard on the nearest street, or count them as beyond the road data.

    Args:
        homes: The streets on which people can live.
        bands: The risk bands.
        on_links: Two columns: the people who are on each link already, and those of them with no car.
        counts: The points.
        progress: Hears the assumptions.
        source: Where the population comes from, for error messages.
    """
    links = homes.streets.links
    point_level = level_at(bands, counts.shapes)
    at_risk = (point_level > 0) & (counts.people > 0)
    points, people, is_site, carless = counts.select(at_risk)
    amounts = np.c_[people, people * carless]
    point_level = point_level[at_risk]

    link = homes.nearest_link(points)
    has_street = link >= 0
    stands_for_area = has_street & ~is_site & (people >= AREA_POINT_PEOPLE)
    on_one_street = has_street & ~stands_for_area
    for column, amount in enumerate(amounts.T):
        on_links[:, column] += np.bincount(link[on_one_street], amount[on_one_street], len(on_links))
    # People keep the level of their point, even if their street is less threatened.
    level = links.level.to_numpy().copy()
    np.maximum.at(level, link[on_one_street], point_level[on_one_street])
    if stands_for_area.any():
        seeds = link[stands_for_area]
        for column in np.flatnonzero(amounts.any(axis=0)):
            on_links[:, column] += homes.spread_from(seeds, amounts[stands_for_area, column])
        level[seeds] = np.where(level[seeds] > 0, level[seeds], point_level[stands_for_area])
        progress.assume(
            f"Each point of {AREA_POINT_PEOPLE} people or more stands for an area. It counts in full if it lies in "
            "the hazard, and is spread over the streets nearest to it."
        )
    if not on_links.sum():
        where = "over 1 km from any road. Check that the roads cover it" if len(points) else "outside it. Check its CRS"
        raise InputError(f"Nobody in {source} lives on a road in the hazard: they are all {where}.")

    off_net = gpd.GeoDataFrame({"people": people[~has_street]}, geometry=points[~has_street], crs=links.crs)
    away_m = np.where(has_street, shapely.distance(points, homes.streets.lines[link]), 0)
    snap_fields = {"people": people, "away_m": away_m, "name": links.name.to_numpy()[link]}
    snaps = gpd.GeoDataFrame(snap_fields, geometry=points, crs=links.crs)
    everyone, with_no_car = on_links.T
    return Placed(everyone, level, off_net, with_no_car, everyone > 0, snaps=snaps[away_m > _LONG_SNAP_M])
