"""The table of what is drawn, in which names and figures are edited and rows deleted."""

from __future__ import annotations

import math
from dataclasses import replace

from qgis.PyQt.QtCore import QLocale, Qt, pyqtSignal
from qgis.PyQt.QtWidgets import QHeaderView, QTableWidget, QTableWidgetItem

from ...engine.core.errors import InputError
from .sketch import KINDS, Item, Sketch
from .widgets import icon

NAME, FIGURE, UNIT, DELETE = range(4)
UNITS = {"hazard": "min lead time", "closures": "min, then closed", "shelters": "people"}
MOST_ROWS = 6  # before it scrolls


class DrawnList(QTableWidget):  # type: ignore[misc]
    """A row for each item of the sketch."""

    problem = pyqtSignal(str)

    def __init__(self, sketch: Sketch) -> None:
        super().__init__(0, 4)
        self.sketch = sketch
        self.setToolTip("Double-click a name or a figure to change it.")
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.hide()
        header.setMinimumSectionSize(28)
        header.setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        header.setSectionResizeMode(NAME, QHeaderView.ResizeMode.Stretch)
        header.setSectionResizeMode(FIGURE, QHeaderView.ResizeMode.Fixed)
        header.resizeSection(FIGURE, 7 * self.fontMetrics().averageCharWidth() + 12)
        self.cellChanged.connect(self._edit)
        self.cellClicked.connect(self._delete)
        sketch.changed.connect(self._show)
        self._show()

    def _show(self) -> None:
        self._items = self.sketch.items()
        self.blockSignals(True)
        self.setRowCount(len(self._items))
        for position, item in enumerate(self._items):
            figure = "" if item.figure is None else f"{item.figure:.10g}"
            for column, text in enumerate((item.name, figure, UNITS.get(item.kind, ""), "")):
                if (cell := self.item(position, column)) is None:
                    self.setItem(position, column, cell := QTableWidgetItem())
                cell.setText(text)
                editable = column == NAME or (column == FIGURE and item.kind in UNITS)
                flags = Qt.ItemFlag.ItemIsEnabled
                cell.setFlags(flags | Qt.ItemFlag.ItemIsEditable if editable else flags)
            self.item(position, NAME).setIcon(icon("polygon" if item.kind == "hazard" else item.kind))
            self.item(position, DELETE).setIcon(icon("delete"))
            self.item(position, DELETE).setToolTip("Delete")
        self.blockSignals(False)
        self.setFixedHeight(min(len(self._items), MOST_ROWS) * self.verticalHeader().defaultSectionSize() + 4)
        self.setVisible(bool(self._items))

    def _edit(self, position: int, column: int) -> None:
        item, text = self._items[position], self.item(position, column).text().strip()
        try:
            changed = replace(item, name=text) if column == NAME else replace(item, figure=_figure(text, item))
            self._put(position, [changed])
        except InputError as error:
            self.problem.emit(str(error))
        self._show()

    def _delete(self, position: int, column: int) -> None:
        if column == DELETE:
            self._put(position, [])

    def _put(self, position: int, items: list[Item]) -> None:
        now = self.sketch.items()  # which QGIS's own tools may be editing
        if [item.name for item in now] == [item.name for item in self._items]:
            now[position : position + 1] = [replace(item, wkt=now[position].wkt) for item in items]
            self.sketch.replace(now)
            self.problem.emit("")
        self._show()


def _figure(text: str, item: Item) -> float | None:
    if not text:
        return None
    # "1,500" and "1.500" are each read two ways, so thousands take no separator.
    plain = QLocale()
    plain.setNumberOptions(QLocale.NumberOption.RejectGroupSeparator)
    value, read = plain.toDouble(text)
    if not (read and math.isfinite(value) and value >= 0):
        raise InputError(
            f"The {KINDS[item.kind].meaning} of '{item.name}' cannot be '{text}'. Give a plain number of 0 or more."
        )
    return float(value)
