"""The docked panel: the questions, the button that plans, and the answer."""

from __future__ import annotations

import contextlib
import hashlib
import itertools
import re
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsFeatureRequest, QgsProject, QgsRasterLayer
from qgis.PyQt.QtCore import QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import QAction, QDockWidget, QMessageBox, QProgressBar, QTabWidget, QVBoxLayout, QWidget

from ...engine.core.catalogue import COMMANDS
from ...engine.core.errors import InputError
from ...engine.core.options import OPTIONS
from .. import layers, settings
from ..child import ChildError
from ..resident import ENGINE
from .answer import CAPTION_PROPERTY, INPUTS_PROPERTY, Answer
from .demo import TOWN_CRS, WriteTown, show_town
from .dialogs import open_dialog
from .drawing import Drawing
from .form import USUAL_ORDERS, Form
from .jobs import Jobs
from .sketch import Sketch
from .widgets import ALARM, CAUTION, button, icon, label, row, scrolled

OFFER = "Clearway needs to install its libraries before it can plan. This takes a few minutes, once."
STREET_MAP = "type=xyz&url=https://tile.openstreetmap.org/{z}/{x}/{y}.png&zmax=19&zmin=0"
SHOWN = (*COMMANDS["plan"].shows, *layers.OFF_AT_FIRST)
LONGEST_MESSAGE = 700  # characters; the rest is in QGIS's log


class Panel(QDockWidget):  # type: ignore[misc]
    """Joins the drawing, the form, the background jobs and the answer."""

    set_up_started = pyqtSignal()

    def __init__(self, iface: Any) -> None:
        super().__init__("Clearway", iface.mainWindow())
        self.setObjectName("ClearwayPanel")
        self.iface, self.project = iface, QgsProject.instance()
        self.sketch, self.jobs = Sketch(self), Jobs(self)
        self.drawing = Drawing(iface, self.sketch)
        self.form, self.answer = Form(self.sketch, self.drawing), Answer(iface)
        self.plan_action = QAction(icon("run"), "Get the clearance time", self)
        self.plan_action.triggered.connect(lambda: self.plan())
        self._lay_out()
        self.drawing.problem.connect(self._complain)
        self.drawing.started.connect(lambda: self.reveal(0))
        self.drawing.zone_drawn.connect(lambda: self.form.fill({"hazard_from": "drawn"}))
        self.answer.orders_wanted.connect(self._offer_orders)
        self.form.facilities_wanted.connect(self._list_facilities)
        self.jobs.busy_changed.connect(self._show_busy)
        self.jobs.progressed.connect(lambda percent: self.progress.setValue(int(percent)))
        self.jobs.said.connect(self._say_step)
        self.jobs.estimated.connect(self._show_estimate)
        self.visibilityChanged.connect(self._warm_up)
        self.jobs.failed.connect(self._complain)
        self.jobs.cancelled.connect(lambda: self._say("Cancelled. Nothing was changed."))
        self._settled = QTimer(self, singleShot=True, interval=0, timeout=self._note_inputs)
        self.form.changed.connect(self._settled.start)
        self.sketch.changed.connect(self._settled.start)
        self.project.cleared.connect(self._leave_project)
        self._show_busy(False)
        self._note_inputs()

    def shut_down(self) -> None:
        """Stop any job, and let go of the map and the project."""
        self.project.cleared.disconnect(self._leave_project)
        self.visibilityChanged.disconnect(self._warm_up)
        for part in (self.jobs, self.drawing, self.form, self.answer):
            part.shut_down()
        ENGINE.stop()
        self.sketch.close()
        self._settled.stop()

    def reveal(self, page: int | None = None) -> None:
        """Bring the panel to the front."""
        self.show()
        self.raise_()
        if page is not None:
            self.pages.setCurrentIndex(page)

    def plan(self) -> None:
        """Plan in the background, and show the answer."""
        self._attempt(self._start_plan)

    def open_demo(self) -> None:
        """Start a new project with the demo town in it."""
        self._attempt(self._start_demo)

    def _lay_out(self) -> None:
        self.plan_button = button(self.plan_action.text(), self.plan)
        self.plan_button.setIcon(icon("run"))
        self.plan_button.setStyleSheet("font-weight: bold; padding: 6px;")
        self.cancel_button, self.progress = button("Cancel", self.jobs.cancel), QProgressBar()
        self.working = row(self.progress, self.cancel_button)
        self.message, self.problem = label(), label(look=ALARM)
        self.first_figure = label(look=CAUTION)
        self.estimate_button = button("Use the estimate from buildings", self._plan_on_estimate)
        self.demo_button = button("Open the demo", self.open_demo, "A fictional town. It needs no download.")
        self.street_map_button = button("Add a street map", self._add_street_map, "OpenStreetMap, from the internet.")
        self.form.layout().insertWidget(0, row(self.demo_button, self.street_map_button))
        self.more_button = button("More options…", self._open_full_dialog, "Every option, starting from these choices.")
        self.form.layout().insertWidget(self.form.layout().count() - 1, self.more_button)
        self.pages = QTabWidget()
        self.pages.addTab(scrolled(self.form), "Questions")
        self.pages.addTab(scrolled(self.answer), "Answer")
        layout = QVBoxLayout(body := QWidget())
        layout.setContentsMargins(4, 4, 4, 4)
        layout.addWidget(self.pages, 1)
        for widget in (
            self.problem,
            self.estimate_button,
            self.first_figure,
            self.message,
            self.working,
            self.plan_button,
        ):
            layout.addWidget(widget)
        body.setMinimumWidth(self.fontMetrics().horizontalAdvance("0") * 48)
        self.setWidget(body)

    def _attempt(self, step: Callable[[], None]) -> None:
        self.reveal()
        self._say("")
        try:
            step()
        except InputError as error:
            self._complain(str(error))

    def _when_set_up(self, then: Callable[[], None]) -> bool:
        """Whether the engine is ready. If it is not, offers set-up, and carries on after it."""
        if settings.looks_set_up():
            return True
        question = f"{OFFER} It downloads about 300 MB.\n\nSet it up now?"
        if QMessageBox.question(self, "Clearway", question) == QMessageBox.StandardButton.Yes:
            self.set_up_started.emit()
            self.jobs.start(_algorithm("setup"), {"PYTHON": settings.chosen_python()}, lambda _: then())
        return False

    def _start_plan(self) -> None:
        self.pages.setFocus()  # keeps a figure that is still being typed in the list
        self.sketch.finish_editing()
        parameters = self.form.parameters()
        if self._when_set_up(self.plan):
            self._warm_up()
            self.drawing.put_down()
            file, title = _next_result(self.project)
            about = {CAPTION_PROPERTY: self.form.caption(), INPUTS_PROPERTY: self._fingerprint()}
            # The job gets copies, so that drawing can go on while it runs.
            copies = {layer.id(): layer.materialize(QgsFeatureRequest()) for layer in self.sketch.layers().values()}
            parameters = {name: copies.get(value, value) for name, value in parameters.items()} | {"OUTPUT": str(file)}
            self.jobs.start(_algorithm("plan"), parameters, lambda _: self._show_plan(file, title, about))

    def _show_plan(self, file: Path, title: str, about: dict[str, str]) -> None:
        group = layers.add_result(self.project, file, SHOWN, title)
        for name, value in about.items():
            group.setCustomProperty(name, value)
        for layer in (node.layer() for node in group.findLayers()):
            if layers.name_in_file(layer) == "risk" and self.form.state()["hazard_from"] == "drawn":
                layer.setLabelsEnabled(False)  # the drawing names the zones already
        self.answer.refresh()
        self.reveal(1)
        self.pages.currentWidget().ensureVisible(0, 0)  # the times and their alarms

    def _offer_orders(self) -> None:
        state = self.form.state()
        self.form.fill({name: state[name] or count for name, count in USUAL_ORDERS.items()})
        self.reveal(0)
        self.pages.currentWidget().ensureWidgetVisible(self.form.fields["meters"])
        self.form.fields["officers"].setFocus()
        self._say("Say how many officers and meters you have, if any. Then press the button below.")

    def _start_demo(self) -> None:
        if self._when_set_up(self.open_demo):
            self.jobs.start(WriteTown().create(), {"ENVIRONMENT": settings.child_environment()}, self._town_written)

    def _town_written(self, options: dict[str, Any]) -> None:
        QTimer.singleShot(0, lambda: self._show_demo(options))  # QGIS keeps a project open while a task is listed

    def _show_demo(self, options: dict[str, Any]) -> None:
        if self.iface.newProject(True):
            self.form.fill(show_town(options, self.sketch))
            canvas, zones = self.iface.mapCanvas(), self.sketch.layers()["hazard"]
            canvas.setCanvasColor(self.project.backgroundColor())
            QgsApplication.processEvents()  # QGIS zooms to the first layers of a project
            self.project.setCrs(QgsCoordinateReferenceSystem(TOWN_CRS))
            canvas.setExtent(canvas.mapSettings().layerExtentToOutputExtent(zones, zones.extent()).buffered(1000))
            canvas.refresh()
            self.reveal(0)
            self._say("The demo is ready. Press the button below.")

    def _add_street_map(self) -> None:
        if not any(layer.source() == STREET_MAP for layer in self.project.mapLayers().values()):
            layer = QgsRasterLayer(STREET_MAP, "Street map © OpenStreetMap contributors", "wms")
            self.project.layerTreeRoot().addLayer(self.project.addMapLayer(layer, False))
            if self.project.count() == 1:
                self.project.setCrs(layer.crs())
                self.iface.mapCanvas().setExtent(layer.extent())
        self._say("Zoom to your area, then draw the hazard.")

    def _open_full_dialog(self) -> None:
        self.drawing.put_down()
        open_dialog(self.iface, "plan", self.form.parameters(complete=False))

    def _list_facilities(self) -> None:
        self.drawing.put_down()
        wanted = {option.parameter for option in COMMANDS["facilities"].options}
        answers = self.form.parameters(complete=False)
        open_dialog(self.iface, "facilities", {name: value for name, value in answers.items() if name in wanted})

    def _plan_on_estimate(self) -> None:
        self.form.fill({"people_from": "estimate"})
        self.plan()

    def _fingerprint(self) -> str:
        inputs = (sorted(self.form.parameters(complete=False).items()), self.sketch.items())
        return hashlib.sha256(repr(inputs).encode()).hexdigest()

    def _note_inputs(self) -> None:
        self.answer.note_inputs(self._fingerprint())

    def _leave_project(self) -> None:
        """A plan for one project must not land in the next."""
        self.jobs.cancel()
        self._say("")

    def _show_busy(self, busy: bool) -> None:
        self.progress.setValue(0)
        self.first_figure.hide()
        self.working.setVisible(busy)
        self.plan_button.setVisible(not busy)
        for control in (self.plan_action, self.demo_button):
            control.setEnabled(not busy)
        self._say("Starting" if busy else "")

    def _show_estimate(self, text: str) -> None:
        self.first_figure.setText(text)
        self.first_figure.setVisible(self.jobs.busy)

    def _warm_up(self, is_visible: bool = True) -> None:
        """Start the engine while the planner is still drawing."""
        if is_visible and ENGINE.pid is None and settings.looks_set_up():
            with contextlib.suppress(ChildError):  # a run will say what is wrong
                ENGINE.start(settings.engine_launch())

    def _say_step(self, text: str) -> None:
        if self.jobs.busy:
            self._say(text)

    def _say(self, text: str) -> None:
        self.message.setText(text)
        self.message.setVisible(bool(text))
        self.problem.hide()
        self.estimate_button.hide()

    def _complain(self, text: str) -> None:
        if not self.jobs.busy:
            self._say("")
        rest = "… The rest is in View > Panels > Log Messages." * (len(text) > LONGEST_MESSAGE)
        self.problem.setText(re.sub(r" \(--[a-z-]+\)", "", text[:LONGEST_MESSAGE]) + rest)
        self.problem.setVisible(bool(text))
        self.estimate_button.setVisible(f"({OPTIONS['from_buildings'].flag})" in text)


def _algorithm(name: str) -> Any:
    return QgsApplication.processingRegistry().createAlgorithmById(f"clearway:{name}")


def _next_result(project: QgsProject) -> tuple[Path, str]:
    """A new file that outlasts QGIS, beside the project if that is saved, and the next free title."""
    saved = Path(project.absoluteFilePath())
    folder = saved.with_name(f"{saved.stem}-plans") if saved.is_file() else settings.plans_home()
    taken = {group.name() for group in layers.result_groups(project)}
    number = next(number for number in itertools.count(len(taken) + 1) if f"Plan {number}" not in taken)
    return folder / f"plan-{number}-{time.strftime('%Y%m%d-%H%M%S')}.gpkg", f"Plan {number}"
