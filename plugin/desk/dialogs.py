"""Opens the Processing dialog of one of Clearway's algorithms."""

from __future__ import annotations

from typing import Any


def open_dialog(iface: Any, algorithm: str, parameters: dict[str, Any]) -> dict[str, Any]:
    """Show the dialog with these parameters filled in, until the user closes it. Gives the results, if it was run."""
    from qgis import processing, utils

    if "processing" in utils.plugins:
        return dict(processing.execAlgorithmDialog(f"clearway:{algorithm}", parameters) or {})
    text = "Turn on 'Processing' in Plugins > Manage and Install Plugins, then try again."
    iface.messageBar().pushWarning("Clearway", text)
    return {}
