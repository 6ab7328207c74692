"""The Processing provider `clearway`."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..engine.core.version import __version__
from ..plugin.paths import ICON
from .batch import Batch
from .buses import Buses
from .clearance import Clearance
from .contraflow import Contraflow
from .crossingfree import CrossingFree
from .demand import Demand
from .export import ExportLayers
from .facilities import Facilities
from .fieldbook import FieldBook
from .plan import Plan
from .report import Report
from .riskcontours import RiskContours
from .roads import Roads
from .self_test import SelfTest
from .set_up import SetUp
from .simulate import Simulate
from .singleegress import SingleEgress
from .stages import Stages
from .tinfo import TInfo
from .tree import Tree

ALGORITHMS = (
    *(Plan, Roads, RiskContours, Demand, Facilities, Tree, TInfo, Clearance, Contraflow, CrossingFree, Stages, Buses),
    *(Simulate, SingleEgress, Batch, ExportLayers, Report, FieldBook, SetUp, SelfTest),
)


class ClearwayProvider(QgsProcessingProvider):  # type: ignore[misc]
    """Set-up, the self-test, the field book, and an algorithm for each command in the catalogue."""

    def id(self) -> str:
        return "clearway"

    def name(self) -> str:
        return "Clearway"

    def longName(self) -> str:
        return "Clearway: road evacuation planning"

    def versionInfo(self) -> str:
        return __version__

    def icon(self) -> QIcon:
        return QIcon(str(ICON))

    def svgIconPath(self) -> str:
        return str(ICON)

    def loadAlgorithms(self) -> None:
        for algorithm in ALGORITHMS:
            self.addAlgorithm(algorithm())
