"""Asks Overpass and Nominatim through osmnx, with an end to its retries and no partial replies."""

from __future__ import annotations

import json
import socket
from collections import OrderedDict
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import geopandas as gpd
import shapely

from ....core.errors import DownloadError
from ....core.progress import Progress
from ....core.version import USER_AGENT
from ...downloads.asking import CONNECT_S, TRIES, ServerError, asked, check_status, not_understood
from ..settings import DownloadSettings

if TYPE_CHECKING:
    from requests import Response

# The server may work for `QUERY_S`. The wait for it is longer, since a query may first stand in its queue.
QUERY_S = 180
REPLY_S = QUERY_S + 60.0
_REMEDY = "Try again later, name another server, or give an .osm.pbf file of the area as the roads."

_Reply = TypeVar("_Reply")


class Place(NamedTuple):
    """The best match for a name."""

    title: str  # its full name, and what kind of thing it is
    shape: gpd.GeoSeries  # a point or a line, where it has no outline


class _NothingFoundError(Exception):
    """The reply is an empty list."""


def queries_for(area: shapely.Geometry, way_filter: str, *, with_relations: bool = False) -> list[str]:
    """A query for each tile of an area in degrees: the ways that pass the filter, their nodes and turn restrictions.

    With `with_relations`, the relations that pass the filter come too, with their ways.
    """
    # osmnx's public functions fetch no restrictions, apply one-way rules of their own, and hand back no tile to keep.
    from osmnx._overpass import _make_overpass_polygon_coord_strs

    kind = "wr" if with_relations else "way"
    with_restrictions = '(.a;rel(bw.a)["type"="restriction"];)'
    return [
        f"[out:json][timeout:{QUERY_S}];({kind}{way_filter}(poly:{corners!r});>;)->.a;{with_restrictions};out;"
        for part in shapely.get_parts(area)
        for corners in _make_overpass_polygon_coord_strs(part)
    ]


def centre_queries_for(area: shapely.Geometry, filters: Sequence[str]) -> list[str]:
    """A query for each part of an area in degrees: whatever in its box passes a filter, with its tags and centre."""
    queries = []
    for west, south, east, north in shapely.bounds(shapely.get_parts(area)).tolist():
        corners = f"{south:.5f} {west:.5f} {north:.5f} {west:.5f} {north:.5f} {east:.5f} {south:.5f} {east:.5f}"
        wanted = "".join(f"nwr{tag_filter}(poly:{corners!r});" for tag_filter in filters)
        queries.append(f"[out:json][timeout:{QUERY_S}];({wanted});out center;")
    return queries


def fetch_elements(
    query: str, settings: DownloadSettings, progress: Progress, *, tries: int = TRIES
) -> list[dict[str, Any]]:
    """The elements that Overpass gives for a query."""
    from osmnx._overpass import _overpass_request

    def request() -> list[dict[str, Any]]:
        try:
            elements = _overpass_request(OrderedDict(data=query))["elements"]
        except _NothingFoundError:
            elements = None
        if not isinstance(elements, list):
            raise not_understood()
        return elements

    return _asked(request, settings.overpass_url, settings, progress, tries)


def find_place(name: str, settings: DownloadSettings, progress: Progress) -> Place:
    """The place that Nominatim ranks first, whether it is mapped as an area or not."""
    import osmnx

    request = partial(osmnx.geocode_to_gdf, name, which_result=1)
    try:
        found = _asked(request, settings.nominatim_url, settings, progress, TRIES)
    except _NothingFoundError:
        remedy = "Check the spelling, and add the county, state or country."
        raise DownloadError(f"No place called '{name}' was found. {remedy}") from None
    match = found.iloc[0]
    kind = str(match.get("addresstype") or match.get("type") or "").replace("_", " ")
    title = str(match.get("display_name", name))
    return Place(f"{title} ({kind})" if kind else title, found.geometry)


def _asked(
    request: Callable[[], _Reply], url: str, settings: DownloadSettings, progress: Progress, tries: int
) -> _Reply:
    def through_osmnx() -> _Reply:
        with _osmnx_set_up(settings):
            return request()

    return asked(through_osmnx, url, _REMEDY, progress, tries)


@contextmanager
def _osmnx_set_up(settings: DownloadSettings) -> Iterator[None]:
    """Set osmnx up for one request, and undo all that it changes in the process."""
    from osmnx import settings as osmnx_settings

    overrides = {
        "overpass_url": settings.overpass_url.rstrip("/").removesuffix("/interpreter"),
        "nominatim_url": settings.nominatim_url,
        "overpass_rate_limit": False,  # or a server that has no limit is polled for ever
        "doh_url_template": None,  # or a failed look-up goes to a public resolver
        "use_cache": False,  # its cache has no dates
        "http_user_agent": USER_AGENT,
        "requests_timeout": (CONNECT_S, REPLY_S),
        "requests_kwargs": {"hooks": {"response": _whole_reply}},
    }
    with ExitStack() as undo:
        undo.callback(vars(osmnx_settings).update, {name: getattr(osmnx_settings, name) for name in overrides})
        undo.callback(setattr, socket, "getaddrinfo", socket.getaddrinfo)  # osmnx replaces it, to keep to one address
        vars(osmnx_settings).update(overrides)
        yield


def _whole_reply(response: Response, **_: Any) -> Response:
    """A response hook that lets only whole replies through. osmnx would ask a busy server for ever."""
    if response.is_redirect:
        return response
    check_status(response)
    try:
        reply = json.loads(response.content)
    except ValueError as error:
        raise not_understood() from error
    if reply == []:
        raise _NothingFoundError
    if isinstance(reply, dict) and reply.get("remark"):
        raise ServerError(f"sent only part of the roads ('{reply['remark']}')", may_pass=True)
    return response
