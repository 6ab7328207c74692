"""Asks Overpass and Nominatim through osmnx, with an end to its retries and no partial replies."""

from __future__ import annotations

import importlib.util
import json
import socket
import ssl
import time
from collections import OrderedDict
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

import geopandas as gpd
import shapely

from ....core.connections import cause_in, without_secrets
from ....core.errors import DownloadError
from ....core.progress import Progress
from ....core.version import USER_AGENT
from ..settings import DownloadSettings

if TYPE_CHECKING:
    from requests import Response

# How often a server is asked, and the wait between tries, which is what Overpass asks for. More tries outlast a longer
# busy spell, but keep the planner waiting for a download that may still fail. Their number is a judgement.
TRIES = 3
PAUSE_S = 30.0
# The server may work for `QUERY_S`. The wait for it is longer, since a query may first stand in its queue.
QUERY_S = 180
CONNECT_S = 20.0
REPLY_S = QUERY_S + 60.0
_BUSY_STATUSES = (429, 502, 503, 504)
_BLOCKED_STATUSES = (403, 406)
_REMEDY = "Try again later, name another server, or give an .osm.pbf file of the area as the roads."

_Reply = TypeVar("_Reply")


class Place(NamedTuple):
    """The best match for a name."""

    title: str  # its full name, and what kind of thing it is
    shape: gpd.GeoSeries  # a point or a line, where it has no outline


class _ServerError(Exception):
    """What is wrong with one try, in words that follow the server's name."""

    def __init__(self, fault: str, remedy: str = "", *, may_pass: bool = False) -> None:
        super().__init__(fault)
        self.remedy = remedy
        self.may_pass = may_pass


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
            raise _not_understood()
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
    """Make a request, and again after a pause while its fault is one that may pass."""
    attempt = 1
    while True:
        try:
            with _osmnx_set_up(settings), _faults_named():
                return request()
        except _ServerError as error:
            if not error.may_pass or attempt == tries:
                start = f"After {attempt} tries, the" if attempt > 1 else "The"
                words = filter(None, (f"{start} server {url} {error}.", error.remedy, _REMEDY))
                raise DownloadError(without_secrets(" ".join(words))) from error
            attempt += 1
            progress.step(4, f"The server {error}. Trying again in {PAUSE_S:g} seconds ({attempt} of {tries})")
        time.sleep(PAUSE_S)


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
        if importlib.util.find_spec("truststore"):
            import truststore

            if ssl.SSLContext is not truststore.SSLContext:
                truststore.inject_into_ssl()  # the system's certificates, beside those that come with requests
                undo.callback(truststore.extract_from_ssl)
        yield


@contextmanager
def _faults_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:  # those of requests too
        cause = cause_in(repr(error))
        if cause is None:
            raise _ServerError(f"could not be reached ({error})", "Check its address.") from error
        raise _ServerError(cause.text, cause.remedy, may_pass=cause.may_pass) from error
    except (ValueError, KeyError, TypeError) as error:
        raise _not_understood() from error


def _whole_reply(response: Response, **_: Any) -> Response:
    """A response hook that lets only whole replies through. osmnx would ask a busy server for ever."""
    if response.is_redirect:
        return response
    status = response.status_code
    if status in _BUSY_STATUSES:
        raise _ServerError(f"is too busy (HTTP {status})", may_pass=True)
    if status in _BLOCKED_STATUSES:
        raise _ServerError(f"refused this program or network (HTTP {status})")
    if not response.ok:
        cause = cause_in(f"HTTP {status}")
        if cause:
            raise _ServerError(cause.text, cause.remedy)
        raise _ServerError(f"refused (HTTP {status})", "Check its address.")
    try:
        reply = json.loads(response.content)
    except ValueError as error:
        raise _not_understood() from error
    if reply == []:
        raise _NothingFoundError
    if isinstance(reply, dict) and reply.get("remark"):
        raise _ServerError(f"sent only part of the roads ('{reply['remark']}')", may_pass=True)
    return response


def _not_understood() -> _ServerError:
    return _ServerError("sent a reply that is cut short, or is not map data", "Check its address.")
