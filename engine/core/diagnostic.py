"""The file that a user sends for help. Set-up writes one too, where no engine has come to run."""

from __future__ import annotations

import platform
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from urllib.parse import urlsplit

from .connections import without_secrets
from .version import __version__

DIAGNOSTIC = "clearway-diagnostic.txt"
# The checks that set-up treats apart.
PLAN = "plan"
NETWORK = "network"

HOST_VARIABLE = "CLEARWAY_HOST"  # the program that started the engine, such as "QGIS 3.40.5"
_ADDRESSES = ("HTTP_PROXY", "HTTPS_PROXY", "ALL_PROXY", "PIP_INDEX_URL", "CLEARWAY_PYTHON_MIRROR")
_SETTINGS = ("NO_PROXY", "REQUESTS_CA_BUNDLE", "SSL_CERT_FILE", "CLEARWAY_PYTHON", "CLEARWAY_HOME", "OSGEO4W_ROOT")


def diagnostic_text(environment: Mapping[str, str], findings: Sequence[str]) -> str:
    """The findings, after facts about this computer. Of the environment, only the settings listed here are given."""
    lines = [
        f"Clearway {__version__}, {time.strftime('%Y-%m-%d %H:%M %z')}",
        f"Started by: {environment.get(HOST_VARIABLE, 'the command line')}",
        f"System: {platform.platform()}",
        f"Python: {platform.python_version()}, {sys.executable}",
    ]
    for name, value in sorted(environment.items()):
        if name.upper() in _ADDRESSES:
            lines.append(f"{name}: {host_of(value)}{', with a login' * ('@' in value)}")
        elif name.upper() in _SETTINGS:
            lines.append(f"{name}: {value}")
    text = without_secrets("\n".join([*lines, "", *findings, ""]))
    home = Path.home()
    return text.replace(str(home), "~") if home.name else text


def host_of(address: str) -> str:
    """An address's host and port. Its login, path and query may each hold a key."""
    rest = address.rpartition("@")[2] if "@" in address else address.rpartition("://")[2]
    try:
        return urlsplit(f"//{rest}").netloc
    except ValueError:
        return "an address that cannot be read"
