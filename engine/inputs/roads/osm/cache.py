"""Saved copies of whole downloads, in the user's cache folder."""

from __future__ import annotations

import hashlib
import json
import os
import sys
from datetime import date
from pathlib import Path
from typing import Any, NamedTuple

from ....core.progress import Progress


class Saved(NamedTuple):
    """An earlier download."""

    day: date
    elements: list[dict[str, Any]]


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


def load(path: Path) -> Saved | None:
    """The saved copy, unless it is absent or damaged."""
    try:
        saved = json.loads(path.read_bytes())
        return Saved(date.fromisoformat(saved["downloaded"]), list(saved["elements"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None


def save(path: Path, elements: list[dict[str, Any]], progress: Progress) -> None:
    """Write the copy whole or not at all. It is Overpass JSON, so it also serves as a roads file."""
    draft = path.with_suffix(f".{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(json.dumps({"downloaded": today().isoformat(), "elements": elements}), encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        progress.warn(f"The roads could not be saved in {path.parent} ({error.strerror}), so each run downloads them.")
