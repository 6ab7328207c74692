"""Miles or kilometres, as the project has it."""

from __future__ import annotations

from typing import NamedTuple

from qgis.core import QgsProject

from .. import compat


class Unit(NamedTuple):
    """A unit of distance."""

    name: str
    metres: float


def project_unit() -> Unit:
    """Miles if the project measures in feet, yards or miles; otherwise kilometres."""
    return Unit("mi", 1609.344) if QgsProject.instance().distanceUnits() in compat.IMPERIAL else Unit("km", 1000.0)
