"""Small widgets that the panel's parts share."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtGui import QFocusEvent, QIcon, QWheelEvent
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QFrame,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QWidget,
)

from ..paths import ICONS

_LONGEST_LABEL = "Downwind reach"  # so that the fields line up
ALARM = "background: #fde3dc; color: #6b1500; padding: 5px;"
CAUTION = "background: #fff3cd; color: #4d3b00; padding: 5px;"


def icon(name: str) -> QIcon:
    """One of the plugin's icons."""
    return QIcon(str(ICONS / f"{name}.svg"))


def label(text: str = "", look: str = "", *, rich: bool = False) -> QLabel:
    """Wrapping text that can be copied. Unless `rich`, nothing in it is read as HTML."""
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.RichText if rich else Qt.TextFormat.PlainText)
    widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    widget.setWordWrap(True)
    widget.setMinimumWidth(60)
    widget.setStyleSheet(look and f"QLabel {{ {look} }}")
    return widget


def button(text: str, slot: Callable[[], Any], tip: str = "") -> QPushButton:
    """A push button whose slot takes no arguments."""
    widget = QPushButton(text)
    widget.setToolTip(tip)
    widget.clicked.connect(lambda: slot())
    return widget


class Choice(QComboBox):  # type: ignore[misc]
    """A list of values, each shown by its words. Scrolling the panel past it changes nothing."""

    def __init__(self, words: Mapping[Any, str] | None = None) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(10)
        self.offer(words or {})

    def offer(self, words: Mapping[Any, str]) -> None:
        """Replace the list, keeping the choice if it is still there."""
        chosen = self.currentData()
        self.blockSignals(True)
        self.clear()
        for value, text in words.items():
            self.addItem(text, value)
        self.choose(chosen)
        self.blockSignals(False)

    def choose(self, value: Any) -> None:
        """Select a value, or the first if there is no such value."""
        self.setCurrentIndex(max(0, self.findData(value)))

    def wheelEvent(self, event: QWheelEvent) -> None:  # noqa: N802
        event.ignore()


class Number(QDoubleSpinBox):  # type: ignore[misc]
    """A number. With `blank`, a step below the least shows those words and stands for none."""

    def __init__(self, least: float, most: float, suffix: str = "", *, blank: str = "", decimals: int = 0) -> None:
        super().__init__()
        self.setDecimals(decimals)
        self.setRange(least - bool(blank), most)
        self.setValue(self.minimum())
        self.setSuffix(suffix)
        self.setSpecialValueText(blank)

    @property
    def figure(self) -> float | None:
        """The number, or None where it is blank."""
        return None if self.specialValueText() and self.value() == self.minimum() else float(self.value())

    def focusInEvent(self, event: QFocusEvent) -> None:  # noqa: N802
        """Typing then replaces the words for a blank, which would otherwise refuse every digit."""
        super().focusInEvent(event)
        QTimer.singleShot(0, self.selectAll)

    def wheelEvent(self, event: QWheelEvent) -> None:  # noqa: N802
        event.ignore()


def row(*widgets: QWidget) -> QWidget:
    """Widgets side by side."""
    box = QWidget()
    layout = QHBoxLayout(box)
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget)
    return box


def rows(fields: Mapping[str, QWidget]) -> QWidget:
    """Labelled fields, to be shown and hidden together."""
    box = QWidget()
    form = QFormLayout(box)
    form.setContentsMargins(0, 0, 0, 0)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    for words, widget in fields.items():
        form.addRow(words, widget)
        form.labelForField(widget).setMinimumWidth(box.fontMetrics().horizontalAdvance(_LONGEST_LABEL))
    return box


def scrolled(widget: QWidget) -> QScrollArea:
    """The widget, with a scroll bar when the panel is too short for it."""
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFrameShape(QFrame.Shape.NoFrame)
    area.setWidget(widget)
    return area
