"""Where the counts come from. None of these services needs a key."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple
from urllib.parse import urlsplit

from ....core.errors import InputError
from ....core.version import USER_AGENT
from ...downloads.asking import CONNECT_S

if TYPE_CHECKING:
    from requests import Response

REMEDY = (
    "No plan was made on it. Try again later, give a population layer or a head count, or use the estimate from "
    "buildings (--from-buildings)."
)
_REPLY_S = 120.0


class Servers(NamedTuple):
    """The address of each service."""

    blocks: str = "https://tigerweb.geo.census.gov/arcgis/rest/services/TIGERweb/Tracts_Blocks/MapServer"
    tracts: str = (
        "https://services.arcgis.com/P3ePLMYs2RVChkJx/arcgis/rest/services/ACS_Vehicle_Availability_Boundaries"
        "/FeatureServer/2"
    )
    tiles: str = (
        "https://jeodpp.jrc.ec.europa.eu/ftp/jrc-opendata/GHSL/GHS_POP_GLOBE_R2023A"
        "/GHS_POP_E2025_GLOBE_R2023A_54009_100/V1-0/tiles"
    )

    @classmethod
    def at(cls, mirror: str | None) -> Servers:
        """The public services, or all three under their usual paths on a mirror, which may name its MapServer."""
        if mirror is None:
            return cls()
        mirror = mirror.rstrip("/")
        if not mirror.lower().startswith(("http://", "https://")):
            raise InputError("The census server (--census-url) must be an address that starts with https://.")
        names_blocks = mirror.endswith("/MapServer")
        root = "/".join(mirror.split("/")[:3]) if names_blocks else mirror
        servers = cls(*(root + urlsplit(url).path for url in cls()))
        return servers._replace(blocks=mirror) if names_blocks else servers


def get(url: str, **parameters: Any) -> Response:
    """One request, whatever its status."""
    import requests  # only a download needs it

    return requests.get(url, params=parameters, headers={"User-Agent": USER_AGENT}, timeout=(CONNECT_S, _REPLY_S))
