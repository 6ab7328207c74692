"""The class that QGIS loads: it adds the Processing provider, the menu and the offer of set-up."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsApplication
from qgis.PyQt import sip
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QAction, QMessageBox, QPushButton

from ..algorithms.provider import ClearwayProvider
from . import settings
from .paths import ICON

MENU = "&Clearway"
OFFER = "Clearway needs to install its libraries before it can plan. This takes a few minutes, once."


class ClearwayPlugin:
    """Clearway in QGIS. `iface` is None in qgis_process, which calls only `initProcessing`."""

    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: ClearwayProvider | None = None
        self.actions: list[QAction] = []
        self.offer: Any = None

    def initProcessing(self) -> None:
        """Add the algorithms to the toolbox."""
        if self.provider is None:
            self.provider = ClearwayProvider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        """Add the menu and the toolbar button, and offer set-up if it is needed."""
        self.initProcessing()
        for icon, text, slot in (
            (QIcon(str(ICON)), "Plan an evacuation…", self.plan),
            (QIcon(), "Set up Clearway…", self.set_up),
        ):
            action = QAction(icon, text, self.iface.mainWindow())
            action.triggered.connect(slot)
            self.iface.addPluginToMenu(MENU, action)
            self.actions.append(action)
        self.iface.addToolBarIcon(self.actions[0])
        if not settings.looks_set_up():
            self._show_offer()

    def unload(self) -> None:
        """Take away all that the plugin added."""
        self._withdraw_offer()
        for action in self.actions:
            self.iface.removePluginMenu(MENU, action)
            self.iface.removeToolBarIcon(action)
            action.deleteLater()
        self.actions.clear()
        if self.provider is not None and not sip.isdeleted(self.provider):
            QgsApplication.processingRegistry().removeProvider(self.provider)
        self.provider = None

    def plan(self) -> None:
        """Open the one-step dialog, by way of set-up on first use."""
        if not settings.looks_set_up():
            reply = QMessageBox.question(self.iface.mainWindow(), "Clearway", f"{OFFER}\n\nSet it up now?")
            if reply == QMessageBox.StandardButton.Yes:
                self.set_up()
        if settings.looks_set_up():
            self._open_dialog("plan")

    def set_up(self) -> None:
        """Open the set-up dialog."""
        self._withdraw_offer()
        self._open_dialog("setup")

    def _open_dialog(self, algorithm: str) -> None:
        from qgis import processing, utils

        if "processing" in utils.plugins:
            processing.execAlgorithmDialog(f"clearway:{algorithm}")
        else:
            text = "Turn on 'Processing' in Plugins > Manage and Install Plugins, then try again."
            self.iface.messageBar().pushWarning("Clearway", text)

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
