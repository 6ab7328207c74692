"""The panel's questions, and the parameters of `clearway:plan` that their answers make."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProject, QgsSettings, QgsVectorLayer
from qgis.gui import QgsFileWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QGroupBox, QLineEdit, QVBoxLayout, QWidget

from ...engine.core.errors import InputError
from ...engine.core.options import OPTIONS
from .. import compat, settings
from .sketch import KINDS, Sketch
from .widgets import CAUTION, Choice, Number, button, label, rows

ENTRY = ("clearway", "panel")
EACH_ONE = "\n"  # no field has this name
CHOICES = {
    "hazard_from": {"drawn": "Zones drawn on the map", "layer": "Zones from a layer"},
    "people_from": {
        "census": "Download the census",
        "estimate": "Estimate from buildings",
        "count": "A head count",
        "layer": "A population layer",
    },
    "roads_from": {"download": "Download from OpenStreetMap", "file": "From a file", "layer": "From a layer"},
    "population_unit": {name: name for name in OPTIONS["population_unit"].choices},
    "departure": {
        "typical": "Typical: half in 1 h",
        "urgent": "Urgent: half in 15 min",
        "hurricane": "Hurricane: half in 6 h",
        "now": "All at the order",
    },
    "method": {
        "best": "Best plan",
        "t-info": "Metered ramps",
        "priority": "Most threatened first",
        "crossing-free": "Routes that never cross",
        "nearest": "Nearest exit",
    },
    "contraflow": {"none": "None", "best": "Reverse lanes where it helps"},
}
_ORDERS = {"zone_routes": "Routes for a zone", "waves": "Waves", "officers": "Officers", "meters": "Meters"}
USUAL_ORDERS = {"zone_routes": 2, "waves": 4}  # they need no staff
_RIDER_LAYERS = {"facilities": "Facilities", "fleet": "Fleet", "reception": "Reception"}
CENSUS = "Census blocks in the US, and GHS-POP elsewhere. They count residents at night, and no visitors."
ESTIMATE = "A rough ESTIMATE from OpenStreetMap's buildings. Use a head count or census layer if you have one."


class Form(QWidget):  # type: ignore[misc]
    """Its answers are saved with the project."""

    changed = pyqtSignal()
    facilities_wanted = pyqtSignal()

    def __init__(self, sketch: Sketch, drawing: QWidget) -> None:
        super().__init__()
        self.sketch, self.project = sketch, QgsProject.instance()
        self.project.layersWillBeRemoved.connect(self._forget)  # before the layer boxes hear of it
        self.fields: dict[str, Any] = {
            "hazard": _layer_box(compat.LayerFilter.PolygonLayer),
            "population": _layer_box(compat.LayerFilter.VectorLayer),
            "roads": _layer_box(compat.LayerFilter.LineLayer),
            **{name: _layer_box(compat.LayerFilter.VectorLayer) for name in _RIDER_LAYERS},
            "carless_percent": Number(0, 99, " % of households", blank="US census, or none"),
            **{name: Choice(words) for name, words in CHOICES.items()},
            **{name: Choice() for name in ("level_field", "lead_field", "population_field")},
            "levels": QLineEdit(placeholderText="all, or such as A,B"),
            "roads_file": QgsFileWidget(),
            "people": Number(1, 1e8, " people", blank="enter a number"),
            "corridors": Number(1, 999, blank="no limit"),
            "officers": Number(1, 999, blank="none"),
            "waves": Number(1, OPTIONS["waves"].maximum, blank="none"),
            "zone_routes": Number(1, OPTIONS["zone_routes"].maximum, blank="none"),
            "meters": Number(1, 999, blank="none"),
        }
        self.server = _server_box(settings.OVERPASS_KEY, settings.overpass_url(), "your own Overpass server")
        self.census_server = _server_box(settings.CENSUS_KEY, settings.census_url(), "a mirror of the census")
        tip = "From OpenStreetMap. Fill in their head counts, then choose that layer as the facilities."
        self.list_button = button("List schools and care homes…", self.facilities_wanted.emit, tip)
        self._lay_out(drawing)
        self._defaults = self.state()
        for name, widget in self.fields.items():
            if name in OPTIONS:
                widget.setToolTip(f"<p>{OPTIONS[name].help}</p>")
            signals = ("fileChanged", "layerChanged", "currentIndexChanged", "valueChanged", "textChanged")
            next(getattr(widget, signal) for signal in signals if hasattr(widget, signal)).connect(self._follow)
        self.project.readProject.connect(self._restore)
        self.project.cleared.connect(self._restore)
        self.project.writeProject.connect(self._store)
        self._restore()

    def shut_down(self) -> None:
        """Stop following the project."""
        self.project.readProject.disconnect(self._restore)
        self.project.cleared.disconnect(self._restore)
        self.project.writeProject.disconnect(self._store)
        self.project.layersWillBeRemoved.disconnect(self._forget)

    def state(self) -> dict[str, Any]:
        """Every answer, as plain values."""
        return {name: _value(widget) for name, widget in self.fields.items()}

    def fill(self, state: Mapping[str, Any]) -> None:
        """Set some answers. Layers go first, since the lists of fields depend on them."""
        for name, widget in self.fields.items():
            if name in state:
                _set_value(widget, state[name])
        self._follow()

    def parameters(self, *, complete: bool = True) -> dict[str, Any]:
        """What to run. If it must be `complete`, an InputError names the first thing that is missing."""
        state, values = self.state(), {}
        for part in (self._hazard, self._people, self._roads, self._marks, self._management, self._riders):
            try:
                values.update(part(state))
            except InputError:
                if complete:
                    raise
        return {name.upper(): value for name, value in values.items() if value not in (None, "")}

    def caption(self) -> str:
        """The choices in a few words, to tell one run from another."""
        state = self.state()
        words = [CHOICES[name][state[name]] for name in ("method", "departure")]
        words += ["contraflow"] * (state["contraflow"] != "none")
        words += [f"{name.replace('_', ' ')}: {state[name]:g}" for name in _ORDERS if state[name]]
        words += ["fleet"] * bool(state["fleet"])
        marks = (kind for kind in KINDS if kind != "hazard" and self.sketch.items(kind))
        return " · ".join([*words, *(f"{KINDS[kind].title.lower()}: {len(self.sketch.items(kind))}" for kind in marks)])

    def _lay_out(self, drawing: QWidget) -> None:
        def ask(**words: str) -> QWidget:
            return rows({text: self.fields[name] for name, text in words.items()})

        zones = ask(hazard="Layer", level_field="Zone field", levels="Zones that leave", lead_field="Lead time field")
        census = ask(population="Layer", population_field="Count field", population_unit="It counts")
        self._shown_when = {
            zones: ("hazard_from", "layer"),
            label(CENSUS): ("people_from", "census"),
            rows({"Server": self.census_server}): ("people_from", "census"),
            label(ESTIMATE, CAUTION): ("people_from", "estimate"),
            ask(people="In the zones"): ("people_from", "count"),
            census: ("people_from", "layer"),
            rows({"Server": self.server}): ("roads_from", "download"),
            ask(roads_file="File"): ("roads_from", "file"),
            ask(roads="Layer"): ("roads_from", "layer"),
            ask(corridors="Most corridors"): ("contraflow", "best"),
        }

        def chooser(name: str, widget: QWidget | None = None) -> list[QWidget]:
            return [widget or self.fields[name], *(part for part, when in self._shown_when.items() if when[0] == name)]

        choices = ask(method="Method", **_ORDERS, contraflow="Contraflow")
        layout = QVBoxLayout(self)
        for title, widgets in {
            "1. Hazard": [*chooser("hazard_from"), drawing],
            "2. People": [*chooser("people_from"), ask(departure="Ready to leave")],
            "3. Roads": chooser("roads_from"),
            "4. Managing traffic": chooser("contraflow", choices),
            "5. People who need a ride": [ask(carless_percent="With no car", **_RIDER_LAYERS), self.list_button],
        }.items():
            inside = QVBoxLayout(box := QGroupBox(title))
            inside.setSpacing(4)
            for widget in widgets:
                inside.addWidget(widget)
            layout.addWidget(box)
        layout.addStretch()

    def _follow(self, *_: Any) -> None:
        for name, first in (
            ("level_field", {"": "none"}),
            ("lead_field", {"": "none"}),
            ("population_field", {"": "choose…", EACH_ONE: "none: each point is one"}),
        ):
            layer = self.fields[OPTIONS[name].parent].currentLayer()
            names = layer.fields().names() if isinstance(layer, QgsVectorLayer) else []
            self.fields[name].offer({**first, **{field: field for field in names}})
        for widget, (name, value) in self._shown_when.items():
            widget.setVisible(self.fields[name].currentData() == value)
        self.changed.emit()

    def _forget(self, layer_ids: list[str]) -> None:
        """A box whose layer is removed would move on to a neighbour that nobody chose."""
        for name in ("hazard", "population", "roads", *_RIDER_LAYERS):
            if _value(self.fields[name]) in layer_ids:
                self.fields[name].setLayer(None)

    def _store(self, *_: Any) -> None:
        if self.state() != self._defaults or self.sketch.layers() or self.project.readEntry(*ENTRY)[1]:
            self.project.writeEntry(*ENTRY, json.dumps(self.state()))

    def _restore(self, *_: Any) -> None:
        # A project of format 1 that has a drawing stores no answers if they are its defaults, the estimate among them.
        unstored = {"people_from": "estimate"} if self.sketch.layers() else {}
        self.fill({**self._defaults, **unstored, **json.loads(self.project.readEntry(*ENTRY, "{}")[0])})

    def _hazard(self, state: Mapping[str, Any]) -> dict[str, Any]:
        if state["hazard_from"] == "layer":
            _need(state["hazard"], "Choose the layer of hazard zones, under 1. Hazard.")
            return {name: state[name] for name in ("hazard", "level_field", "levels", "lead_field")}
        zones = self.sketch.items("hazard")
        _need(zones, "Draw the hazard first: press Zone, Rings or Keyhole, then click the map.")
        lead_field = self._figure_field("hazard")
        named = lead_field and all(zone.name.strip() for zone in zones)
        layer = self.sketch.layers()["hazard"]
        return {"hazard": layer.id(), "lead_field": lead_field, "level_field": "name" if named else ""}

    def _people(self, state: Mapping[str, Any]) -> dict[str, Any]:
        if state["people_from"] == "census":
            return {"census": True, "census_url": self.census_server.text().strip()}
        if state["people_from"] == "estimate":
            return {"from_buildings": True}
        if state["people_from"] == "count":
            return {"people": _need(state["people"], "Enter the number of people in the zones, under 2. People.")}
        layer = _need(state["population"], "Choose the population layer, under 2. People.")
        field = _need(state["population_field"], "Choose the field that holds the count, under 2. People.")
        field = "" if field == EACH_ONE else field
        return {"population": layer, "population_field": field, **_by_position(state, "population_unit")}

    def _roads(self, state: Mapping[str, Any]) -> dict[str, Any]:
        source = {"download": None, "file": state["roads_file"], "layer": state["roads"]}[state["roads_from"]]
        _need(source != "", f"Choose the {state['roads_from']} of roads, under 3. Roads.")
        downloads = source is None or state["people_from"] == "estimate"
        return {"roads": source} | ({"overpass_url": self.server.text().strip()} if downloads else {})

    def _marks(self, _: Mapping[str, Any]) -> dict[str, Any]:
        for closure in self.sketch.items("closures"):
            _need(closure.figure is not None, f"'{closure.name}' has no closing time. Give 0 to close it at the order.")
        drawn = {kind: layer.id() for kind, layer in self.sketch.layers().items() if self.sketch.items(kind)}
        return {kind: drawn[kind] for kind in drawn if kind != "hazard"} | {
            "shelter_field": self._figure_field("shelters")
        }

    def _management(self, state: Mapping[str, Any]) -> dict[str, Any]:
        counts = (*_ORDERS, *["corridors"] * (state["contraflow"] == "best"))
        return {
            "departure": state["departure"],
            **_by_position(state, "method"),
            **_by_position(state, "contraflow"),
            **{name: int(state[name]) for name in counts if state[name]},
        }

    def _riders(self, state: Mapping[str, Any]) -> dict[str, Any]:
        percent = state["carless_percent"]
        return {"carless": None if percent is None else percent / 100, **{name: state[name] for name in _RIDER_LAYERS}}

    def _figure_field(self, kind: str) -> str:
        """The field of the figure if every item has one, or "" if none has."""
        items = self.sketch.items(kind)
        blank = [item.name for item in items if item.figure is None]
        if 0 < len(blank) < len(items):
            raise InputError(
                f"'{blank[0]}' has no {KINDS[kind].meaning}, but others have. Give each one in the list, or none."
            )
        return "" if len(blank) == len(items) else KINDS[kind].figure


def _by_position(state: Mapping[str, Any], name: str) -> dict[str, int]:
    """A choice as the Processing dialog takes it."""
    return {name: OPTIONS[name].choices.index(state[name])}


def _need(value: Any, remedy: str) -> Any:
    if not value:
        raise InputError(remedy)
    return value


def _server_box(key: str, url: str, what: str) -> QLineEdit:
    """An address that is kept in the profile, and not in the project."""
    box = QLineEdit(url, placeholderText="the public one")
    box.setToolTip(f"The address of {what}, if you have one.")
    box.textChanged.connect(lambda text: QgsSettings().setValue(key, text.strip()))
    return box


def _layer_box(shapes: Any) -> QgsMapLayerComboBox:
    box = QgsMapLayerComboBox()
    box.setFilters(shapes)
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    box.setSizeAdjustPolicy(Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    return box


def _value(widget: Any) -> Any:
    if isinstance(widget, QgsMapLayerComboBox):
        return "" if widget.currentLayer() is None else widget.currentLayer().id()
    if isinstance(widget, Choice):
        return widget.currentData() or ""
    if isinstance(widget, Number):
        return widget.figure
    return widget.filePath() if isinstance(widget, QgsFileWidget) else widget.text()


def _set_value(widget: Any, value: Any) -> None:
    if isinstance(widget, QgsMapLayerComboBox):
        widget.setLayer(QgsProject.instance().mapLayer(value))
    elif isinstance(widget, Choice):
        widget.choose(value)
    elif isinstance(widget, Number):
        widget.setValue(widget.minimum() if value is None else value)
    elif isinstance(widget, QgsFileWidget):
        widget.setFilePath(value)
    else:
        widget.setText(value)
