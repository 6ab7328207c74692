"""Saved copies of downloads, in the user's cache folder."""

from __future__ import annotations

import hashlib
import json
import os
import sqlite3
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from contextvars import ContextVar
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ...core.errors import DownloadError
from ...core.progress import Progress
from ...files.drafts import drafting
from ...files.reuse import depends_on

# Within `carrying`: the copies that count as fresh, by file name, and the names of those that have been used.
_CARRIED: ContextVar[tuple[dict[str, bytes], set[str]]] = ContextVar("carried")
_WAIT_S = 1.0  # between looks at whether another run has finished its download


class Saved(NamedTuple):
    """An earlier download."""

    day: date
    elements: list[dict[str, Any]]
    place: dict[str, Any] | None = None  # what else is known of it, such as the place that a name was taken for


def today() -> date:
    """The date on the user's calendar."""
    return date.today()


def folder() -> Path:
    """Where this system keeps a user's caches; XDG_CACHE_HOME overrides it on any system."""
    by_platform = {
        "win32": os.environ.get("LOCALAPPDATA") or Path.home() / "AppData" / "Local",
        "darwin": Path.home() / "Library" / "Caches",
    }
    usual = by_platform.get(sys.platform, Path.home() / ".cache")
    return Path(os.environ.get("XDG_CACHE_HOME") or usual) / "clearway" / "roads"


def path_for(*request: object) -> Path:
    """The file that holds the reply to a request."""
    digest = hashlib.sha256(repr(request).encode()).hexdigest()
    return folder() / f"{digest[:24]}.json"


def load(path: Path, *, refresh: bool = False) -> Saved | None:
    """The saved copy, unless it is absent or damaged. With `refresh`, only one that is being carried counts."""
    content = _carried()[0].get(path.name)
    if content is None and refresh:
        return None
    try:
        content = content or path.read_bytes()
        fields = json.loads(content)
        saved = Saved(date.fromisoformat(fields["downloaded"]), list(fields["elements"]), fields.get("place"))
    except (OSError, ValueError, KeyError, TypeError):
        return None
    _carry(path, content)
    return saved


def save(path: Path, saved: Saved, progress: Progress) -> None:
    """Write the copy whole or not at all, unless it is empty. It is Overpass JSON, so it serves as a roads file."""
    content = json.dumps(
        {"downloaded": saved.day.isoformat(), "elements": saved.elements, "place": saved.place}
    ).encode()
    _carry(path, content)
    if saved.elements:
        keep(path, content, progress)


def keep(path: Path, content: bytes, progress: Progress) -> None:
    """Write a file of the cache whole or not at all. A failure is only a warning."""
    try:
        with drafting() as drafts:
            drafts.file(path).write_bytes(content)
    except OSError as error:
        progress.warn(f"A download could not be saved in {path.parent} ({error.strerror}), so each run repeats it.")


def saved_or_downloaded(
    path: Path, download: Callable[[], Saved], progress: Progress, *, refresh: bool
) -> tuple[Saved, bool]:
    """The copy at a path, and whether it had to be downloaded."""
    saved = load(path, refresh=refresh)
    if saved is not None:
        return saved, False
    with one_at_a_time(progress):
        saved = load(path, refresh=refresh)  # the run that was waited for may have wanted the same
        if saved is not None:
            return saved, False
        try:
            saved = download()
        except DownloadError:
            depends_on(lambda: False)  # a plan that goes on without it tries again the next time
            raise
        save(path, saved, progress)
    return saved, True


def discard(path: Path) -> None:
    """Remove a copy that is of no more use."""
    _carried()[0].pop(path.name, None)
    with suppress(OSError):
        path.unlink()


@contextmanager
def carrying(copies: dict[str, bytes]) -> Iterator[set[str]]:
    """Within this, these copies stand in for downloads, and each copy that is used is added to them and named.

    That is how a batch downloads once, and hands the result to workers that may be on other machines.
    """
    used: set[str] = set()
    token = _CARRIED.set((copies, used))
    try:
        yield used
    finally:
        _CARRIED.reset(token)


@contextmanager
def one_at_a_time(progress: Progress) -> Iterator[None]:
    """Wait until no other run of this user's is downloading. The public servers block those who ask in parallel.

    The lock is SQLite's, which works on every system, and ends with its process.
    """
    with ExitStack() as held:
        with suppress(OSError, sqlite3.Error):  # with no folder to write in there is no lock, and `save` warns
            folder().mkdir(parents=True, exist_ok=True)
            lock = held.enter_context(closing(sqlite3.connect(folder() / "downloading.lock", timeout=_WAIT_S)))
            while not _is_taken(lock):
                progress.step(4, "Waiting for the download of another run")
        yield


def _carried() -> tuple[dict[str, bytes], set[str]]:
    return _CARRIED.get(({}, set()))


def _carry(path: Path, content: bytes) -> None:
    copies, used = _carried()
    copies[path.name] = content
    used.add(path.name)
    depends_on(partial(_is_still, path, hashlib.sha256(content).digest()))


def _is_still(path: Path, digest: bytes) -> bool:
    """Whether the copy that a run would now use has this hash."""
    try:
        content = _carried()[0].get(path.name) or (folder() / path.name).read_bytes()
    except OSError:
        return False
    return hashlib.sha256(content).digest() == digest


def _is_taken(lock: sqlite3.Connection) -> bool:
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        if "locked" not in str(error):  # Python 3.10 gives no error code
            raise
        return False
    return True
