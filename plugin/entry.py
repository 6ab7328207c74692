"""The class that QGIS loads: it adds the Processing provider, the panel, the menu and the offer of set-up."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QPushButton

from ..algorithms.provider import ClearwayProvider
from . import settings
from .desk.dialogs import open_dialog
from .desk.panel import OFFER, Panel
from .paths import ICON

MENU = "&Clearway"


class ClearwayPlugin:
    """Clearway in QGIS. `iface` is None in qgis_process, which calls only `initProcessing`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: ClearwayProvider | None = None
        self.actions: list[QAction] = []
        self.offer: Any = None
        self.panel: Panel | None = None
        self.toolbar: Any = None

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox."""
        if self.provider is None:
            self.provider = ClearwayProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Add the panel, the menu and the toolbar, and offer set-up if it is needed."""
        self.initProcessing()
        self.panel = panel = Panel(self.iface)
        panel.set_up_started.connect(self._withdraw_offer)
        self.iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, panel)
        panel.hide()
        for icon, text, slot in (
            (QIcon(str(ICON)), "Plan an evacuation", panel.reveal),
            (QIcon(), "Open the demo", panel.open_demo),
            (QIcon(), "Set up Clearway…", self.set_up),
            (QIcon(), "Test Clearway…", lambda: open_dialog(self.iface, "selftest", {})),
        ):
            action = QAction(icon, text, self.iface.mainWindow())
            action.triggered.connect(lambda _=False, slot=slot: slot())
            self.iface.addPluginToMenu(MENU, action)
            self.actions.append(action)
        self.toolbar = self.iface.addToolBar("Clearway")
        self.toolbar.setObjectName("ClearwayToolbar")
        self.toolbar.addActions([self.actions[0], *panel.drawing.tools.values(), panel.drawing.undo, panel.plan_action])
        if not settings.looks_set_up():
            self._show_offer()

    def unload(self) -> None:
        """Take away all that the plugin added."""
        self._withdraw_offer()
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
            action.deleteLater()
        self.actions.clear()
        if self.panel is not None:
            self.panel.shut_down()
            self.iface.removeDockWidget(self.panel)
            self.iface.mainWindow().removeToolBar(self.toolbar)
            self.panel.deleteLater()
            self.toolbar.deleteLater()
        self.panel = self.toolbar = None
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None

    def set_up(self) -> None:
        """Open the set-up dialog."""
        self._withdraw_offer()
        open_dialog(self.iface, "setup", {})

    def _show_offer(self) -> None:
        bar = self.iface.messageBar()
        self.offer = bar.createMessage(OFFER)
        button = QPushButton("Set up Clearway")
        button.clicked.connect(self.set_up)
        self.offer.layout().addWidget(button)
        bar.pushWidget(self.offer, Qgis.MessageLevel.Info, 0)

    def _withdraw_offer(self) -> None:
        if self.offer is not None and not sip.isdeleted(self.offer):
            self.iface.messageBar().popWidget(self.offer)
        self.offer = None
