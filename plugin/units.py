"""Miles or kilometres, as the project has it."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsProject

from . import compat


class Unit(NamedTuple):
    """A unit of distance."""

    name: str
    word: str  # as the option `units` has it
    metres: float


def project_unit(project: QgsProject | None) -> Unit:
    """Miles if the project measures in feet, yards or miles; otherwise kilometres."""
    imperial = project is not None and project.distanceUnits() in compat.IMPERIAL
    return Unit("mi", "miles", 1609.344) if imperial else Unit("km", "kilometres", 1000.0)
