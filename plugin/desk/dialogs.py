"""Opens the Processing dialog of one of Clearway's algorithms."""

from __future__ import annotations

from typing import Any


def open_dialog(iface: Any, algorithm: str, parameters: dict[str, Any]) -> None:
    """Show the dialog with these parameters filled in, until the user closes it."""
    from qgis import processing, utils

    if "processing" in utils.plugins:
        processing.execAlgorithmDialog(f"clearway:{algorithm}", parameters)
    else:
        text = "Turn on 'Processing' in Plugins > Manage and Install Plugins, then try again."
        iface.messageBar().pushWarning("Clearway", text)
