"""Names why a connection failed, and keeps passwords out of what is said of it. For the engine and for set-up."""

from __future__ import annotations

import re
from typing import NamedTuple

CERTIFICATES_VARIABLE = "REQUESTS_CA_BUNDLE"  # requests and pip both read it
_PROXY_PAGE = "In QGIS that is under Settings > Options > Network."
_LOGIN = re.compile(r"""[^\s'"=(]+:\S*@""")


class Cause(NamedTuple):
    """Why a server was not reached."""

    signs: str  # a pattern for how Python's libraries report it. pip gives only text, and so does a proxy's refusal
    text: str  # follows the server's name
    remedy: str
    may_pass: bool = False  # whether another try is worth the wait


# The first that fits is taken.
_CAUSES = (
    Cause(
        r"(failed:|HTTP Error|HTTP) 407",
        "is behind a proxy that asks for a login (HTTP 407)",
        f"Check the proxy's user name and password. {_PROXY_PAGE}",
    ),
    Cause(
        r"Tunnel connection failed",
        "is blocked by the proxy",
        "Ask your network's administrator to allow it.",
    ),
    Cause(
        r"SSLCertVerificationError|CERTIFICATE_VERIFY_FAILED",
        "has a certificate that this computer does not trust",
        "If your network inspects secure traffic, have its certificate added to the system, or in QGIS under "
        "Settings > Options > Authentication.",
    ),
    Cause(r"SOCKS", "is behind a SOCKS proxy, which Clearway cannot use", f"Choose an HTTP proxy. {_PROXY_PAGE}"),
    Cause(r"ProxyError", "is behind a proxy that does not answer", f"Check the proxy's address. {_PROXY_PAGE}"),
    Cause(
        r"NameResolutionError|gaierror|Errno (-2|-3|8|11001)\]",
        "could not be reached: its name is not known",
        "Check the address and your internet connection. If your network has a proxy, set it.",
    ),
    Cause(
        r"ConnectTimeout|NewConnectionError|ConnectionRefusedError",
        "could not be reached: nothing answers at that address",
        "Check the address and your internet connection. If your network has a proxy, set it.",
    ),
    Cause(r"Timeout|timed out", "did not answer in time", "A smaller area is quicker.", may_pass=True),
    Cause(
        r"ConnectionReset|RemoteDisconnected|IncompleteRead|ProtocolError|SSLEOFError",
        "stopped sending: the connection broke",
        "Check your internet connection.",
        may_pass=True,
    ),
)


def cause_in(report: str) -> Cause | None:
    """The cause that an error's `repr`, or pip's output, points to."""
    return next((cause for cause in _CAUSES if re.search(cause.signs, report)), None)


def without_secrets(text: str) -> str:
    """The text without the login of any address in it."""
    return _LOGIN.sub("***@", text)
