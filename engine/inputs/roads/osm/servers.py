"""Asks Overpass and Nominatim through osmnx, with an end to its retries and no partial replies."""

from __future__ import annotations

import socket
import time
from collections import OrderedDict
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import shapely

from ....core.errors import InputError
from ....core.progress import Progress
from ..settings import DownloadSettings

if TYPE_CHECKING:
    from requests import Response

# How often a busy server is asked, and the wait between tries. More of either outlasts a longer busy spell, but keeps
# the planner waiting for a download that may still fail. The values are a judgement.
TRIES = 3
PAUSE_S = 30.0
_BUSY_STATUSES = (429, 502, 503, 504)
_BLOCKED_STATUSES = (403, 406)
_USER_AGENT = "Clearway evacuation planner (QGIS plugin, through OSMnx)"
_REMEDY = "Try again later, name another server, or give an .osm.pbf file of the area as the roads."


def fetch_elements(
    area: shapely.Geometry,
    way_filter: str,
    settings: DownloadSettings,
    progress: Progress,
    *,
    with_relations: bool = False,
) -> list[dict[str, Any]]:
    """Every way that passes the filter and touches the area (in degrees), with its nodes and turn restrictions.

    With `with_relations`, the relations that pass the filter come too, with their ways.
    """
    # osmnx's public functions fetch no restrictions, and build a graph by one-way rules of their own.
    from osmnx import _overpass

    replies = []
    with _asking(settings.overpass_url, settings, progress):
        for part in shapely.get_parts(area):
            for corners in _overpass._make_overpass_polygon_coord_strs(part):
                kind = "wr" if with_relations else "way"
                ways_and_nodes = f"({kind}{way_filter}(poly:{corners!r});>;)->.a"
                with_restrictions = '(.a;rel(bw.a)["type"="restriction"];)'
                query = f"{_overpass._make_overpass_settings()};{ways_and_nodes};{with_restrictions};out;"
                replies.append(_overpass._overpass_request(OrderedDict(data=query)))
    if not all(isinstance(reply, dict) and isinstance(reply.get("elements"), list) for reply in replies):
        raise _not_understood(settings.overpass_url)
    return [element for reply in replies for element in reply["elements"]]


def find_place(place: str, settings: DownloadSettings, progress: Progress) -> gpd.GeoSeries:
    """The outline of a named place, or its point where it has no outline."""
    import osmnx
    from osmnx._errors import InsufficientResponseError

    with _asking(settings.nominatim_url, settings, progress):
        try:
            try:
                found = osmnx.geocode_to_gdf(place)
            except TypeError:  # how osmnx says that no result has an outline
                found = osmnx.geocode_to_gdf(place, which_result=1)
                progress.warn(f"'{place}' has no outline on the map, so only the margin round it is downloaded.")
        except InsufficientResponseError as error:
            raise InputError(
                f"No place called '{place}' was found. Check the spelling, and add the county, state or country."
            ) from error
    progress.assume(f"'{place}' is taken to be {found.iloc[0].get('display_name', place)}.")
    return found.geometry


@contextmanager
def _asking(url: str, settings: DownloadSettings, progress: Progress) -> Iterator[None]:
    """Set osmnx up for one request, word its failures for a planner, and undo all that it changes in the process."""
    import requests
    from osmnx import settings as osmnx_settings

    overrides = {
        "overpass_url": settings.overpass_url.rstrip("/").removesuffix("/interpreter"),
        "nominatim_url": settings.nominatim_url,
        "overpass_rate_limit": False,  # or a server that has no limit is polled for ever
        "doh_url_template": None,  # or a failed look-up goes to a public resolver
        "use_cache": False,  # its cache has no dates
        "http_user_agent": _USER_AGENT,
        "requests_kwargs": {"hooks": {"response": partial(_whole_reply, url=url, progress=progress)}},
    }
    originals = {name: getattr(osmnx_settings, name) for name in overrides}
    resolver = socket.getaddrinfo  # osmnx replaces it, to keep to one address of the server
    vars(osmnx_settings).update(overrides)
    try:
        yield
    except requests.Timeout as error:
        raise InputError(f"The server {url} did not answer in time. {_REMEDY}") from error
    except requests.RequestException as error:
        raise InputError(
            f"The server {url} could not be reached, or the connection broke. "
            f"Check the address, your internet connection and your proxy. {_REMEDY}"
        ) from error
    except (ValueError, KeyError) as error:
        raise _not_understood(url) from error
    finally:
        vars(osmnx_settings).update(originals)
        socket.getaddrinfo = resolver


def _whole_reply(response: Response, *, url: str, progress: Progress, **send_options: Any) -> Response:
    """A response hook that asks again while the server is busy, so that osmnx sees only whole replies."""
    for attempt in range(1, TRIES + 1):
        if response.is_redirect:
            return response
        fault = _transient_fault(response, url)
        if fault is None:
            return response
        if attempt < TRIES:
            progress.step(4, f"The server {fault}. Trying again in {PAUSE_S:g} seconds ({attempt + 1} of {TRIES})")
            time.sleep(PAUSE_S)
            response = response.connection.send(response.request, **send_options)
    raise InputError(f"After {TRIES} tries, the server {url} {fault}. {_REMEDY}")


def _transient_fault(response: Response, url: str) -> str | None:
    """What is wrong with a reply that may come right on another try. Any other fault raises."""
    if response.status_code in _BUSY_STATUSES:
        return f"is too busy (HTTP {response.status_code})"
    if response.status_code in _BLOCKED_STATUSES:
        raise InputError(f"The server {url} refused this program or network (HTTP {response.status_code}). {_REMEDY}")
    if not response.ok:
        raise InputError(f"The server {url} refused (HTTP {response.status_code}). Check its address. {_REMEDY}")
    try:
        reply = response.json()
    except ValueError as error:
        raise _not_understood(url) from error
    if isinstance(reply, dict) and reply.get("remark"):
        return f"sent only part of the roads ('{reply['remark']}')"
    return None


def _not_understood(url: str) -> InputError:
    return InputError(f"The reply from {url} is cut short, or is not map data. Check its address. {_REMEDY}")
