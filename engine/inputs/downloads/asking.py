"""Asks a server, with an end to the retries, and names what went wrong."""

from __future__ import annotations

import importlib.util
import ssl
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TypeVar

from ...core.connections import cause_in, without_secrets
from ...core.errors import DownloadError
from ...core.progress import Progress

if TYPE_CHECKING:
    from requests import Response

# How often a server is asked, and the wait between tries, which is what Overpass asks for. More tries outlast a longer
# busy spell, but keep the planner waiting for a download that may still fail. Their number is a judgement.
TRIES = 3
PAUSE_S = 30.0
CONNECT_S = 20.0
_BUSY_STATUSES = (429, 502, 503, 504)
_BLOCKED_STATUSES = (403, 406)

_Reply = TypeVar("_Reply")


class ServerError(Exception):
    """What is wrong with one try, in words that follow the server's name."""

    def __init__(self, fault: str, remedy: str = "", *, may_pass: bool = False) -> None:
        super().__init__(fault)
        self.remedy = remedy
        self.may_pass = may_pass


def asked(request: Callable[[], _Reply], url: str, remedy: str, progress: Progress, tries: int = TRIES) -> _Reply:
    """Make a request, and again after a pause while its fault is one that may pass. `remedy` ends the message."""
    attempt = 1
    while True:
        try:
            with _system_certificates(), _faults_named():
                return request()
        except ServerError as error:
            if not error.may_pass or attempt == tries:
                start = f"After {attempt} tries, the" if attempt > 1 else "The"
                words = filter(None, (f"{start} server {url} {error}.", error.remedy, remedy))
                raise DownloadError(without_secrets(" ".join(words))) from error
            attempt += 1
            progress.step(4, f"The server {error}. Trying again in {PAUSE_S:g} seconds ({attempt} of {tries})")
        time.sleep(PAUSE_S)


def check_status(response: Response) -> None:
    """Raise a ServerError unless the server says that all is well."""
    status = response.status_code
    if status in _BUSY_STATUSES:
        raise ServerError(f"is too busy (HTTP {status})", may_pass=True)
    if status in _BLOCKED_STATUSES:
        raise ServerError(f"refused this program or network (HTTP {status})")
    if not response.ok:
        cause = cause_in(f"HTTP {status}")
        if cause:
            raise ServerError(cause.text, cause.remedy)
        raise ServerError(f"refused (HTTP {status})", "Check its address.")


def not_understood() -> ServerError:
    """The fault of a reply that cannot be read."""
    return ServerError("sent a reply that is cut short, or is not map data", "Check its address.")


@contextmanager
def _system_certificates() -> Iterator[None]:
    """Trust the system's certificates, beside those that come with requests."""
    with ExitStack() as undo:
        if importlib.util.find_spec("truststore"):
            import truststore

            if ssl.SSLContext is not truststore.SSLContext:
                truststore.inject_into_ssl()
                undo.callback(truststore.extract_from_ssl)
        yield


@contextmanager
def _faults_named() -> Iterator[None]:
    try:
        yield
    except OSError as error:  # those of requests too
        cause = cause_in(repr(error))
        if cause is None:
            raise ServerError(f"could not be reached ({error})", "Check its address.") from error
        raise ServerError(cause.text, cause.remedy, may_pass=cause.may_pass) from error
    except (ValueError, KeyError, TypeError) as error:
        raise not_understood() from error
