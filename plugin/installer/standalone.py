"""Fetches and unpacks the pinned Python, a python-build-standalone release that runs from any folder."""

from __future__ import annotations

import hashlib
import http.client
import shutil
import ssl
import urllib.request
from collections.abc import Mapping
from pathlib import Path
from urllib.parse import quote, urlsplit

from ...engine.core.connections import CERTIFICATES_VARIABLE, cause_in, without_secrets
from ...engine.core.version import USER_AGENT
from ..child import Feedback, stop_if_cancelled
from ..interpreter import Interpreter
from .lock import standalone
from .pythons import UnsuitableError
from .systems import System

MIRROR_VARIABLE = "CLEARWAY_PYTHON_MIRROR"
_RELEASES = (
    "https://github.com/astral-sh/python-build-standalone/releases/download",
    "https://releases.astral.sh/github/python-build-standalone/releases/download",
)
_SILENCE_S = 20  # after which a server counts as blocked. Longer suits a slow proxy, and delays the fall-back
_CHUNK_BYTES = 1 << 16


def download(system: System, archive: Path, environment: Mapping[str, str], feedback: Feedback) -> None:
    """Write the system's archive, from the user's mirror or else the first of its homes that has it right."""
    mirror = environment.get(MIRROR_VARIABLE)
    faults = []
    for address in [mirror] if mirror else _RELEASES:
        base = Path(address).absolute().as_uri() if Path(address).is_dir() else address.rstrip("/")
        try:
            _fetch(f"{base}/{quote(standalone(system.triple).path)}", archive, environment, feedback)
            _check(system, archive)
            return
        except (OSError, ValueError, http.client.HTTPException, UnsuitableError) as error:
            cause = cause_in(f"{error!r} {error}")
            faults.append(f"{urlsplit(base).hostname or address} {cause.text if cause else f'failed ({error})'}")
    raise UnsuitableError(without_secrets(f"Clearway's own Python was not downloaded: {'; '.join(faults)}."))


def unpacked(system: System, archive: Path, folder: Path) -> Interpreter:
    """The Python of an archive, which must be the pinned one."""
    _check(system, archive)
    shutil.unpack_archive(archive, folder, "gztar")
    archive.unlink()
    program = "python.exe" if system.name == "windows" else "bin/python3"
    return Interpreter(folder / "python" / program, foreign=True)


def _check(system: System, archive: Path) -> None:
    if hashlib.sha256(archive.read_bytes()).hexdigest() != standalone(system.triple).sha256:
        raise UnsuitableError("The archive of Python is damaged, or is not the one that Clearway has pinned.")


def _fetch(url: str, file: Path, environment: Mapping[str, str], feedback: Feedback) -> None:
    context = ssl.create_default_context()
    if environment.get(CERTIFICATES_VARIABLE):
        context.load_verify_locations(environment[CERTIFICATES_VARIABLE])
    proxies = urllib.request.ProxyHandler(_proxies(url, environment))
    opener = urllib.request.build_opener(proxies, urllib.request.HTTPSHandler(context=context))
    opener.addheaders = [("User-Agent", USER_AGENT)]
    with opener.open(url, timeout=_SILENCE_S) as reply, file.open("wb") as written:
        while chunk := reply.read(_CHUNK_BYTES):
            stop_if_cancelled(feedback.isCanceled)
            written.write(chunk)


def _proxies(url: str, environment: Mapping[str, str]) -> dict[str, str] | None:
    """Those of the environment, which holds QGIS's. None leaves the choice to the system."""
    names = (name for name in sorted(environment) if name.lower().endswith("_proxy"))  # lower case comes last, and wins
    proxies = {name.lower().removesuffix("_proxy"): environment[name] for name in names if environment[name]}
    direct = [host.strip().lstrip(".") for host in proxies.pop("no", "").split(",")]
    if any(f".{urlsplit(url).hostname}".endswith(f".{host}") for host in direct if host):
        return {}
    return proxies or None
