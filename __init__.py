"""Clearway plans road evacuations. This package is both the QGIS plugin and the Python library.

The public Python API is `plan` and `InputError`; every other name may change.
"""

from __future__ import annotations

from typing import Any

from .engine.core.errors import InputError
from .engine.core.version import __version__ as __version__

__all__ = ["InputError", "plan"]


def plan(**options: Any) -> dict[str, Any]:
    """Write a plan file and return its summary. Keywords are the options of `clearway plan`, as in `lead_field`.

    Each call keeps its work in memory, so that the next redoes only what has changed.
    """
    from .engine.app.commands import run
    from .engine.core.options import Options
    from .engine.core.progress import Progress
    from .engine.files.reuse import reusing

    checked = Options.checked(options)
    with reusing(afresh=checked.refresh):
        return run("plan", checked, Progress()).summary


def classFactory(iface: Any) -> Any:  # noqa: N802 - QGIS looks for this name
    """The entry point that QGIS calls to load the plugin."""
    from .plugin.entry import ClearwayPlugin

    return ClearwayPlugin(iface)
