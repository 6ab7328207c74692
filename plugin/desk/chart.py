"""The evacuation curve: vehicles safe against time."""

from __future__ import annotations

import math
from collections.abc import Sequence

from qgis.PyQt.QtCore import QPointF, QRectF, Qt
from qgis.PyQt.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from qgis.PyQt.QtWidgets import QWidget

from ...engine.core.words import clock
from .result import Result

COLOURS = ("#0072b2", "#d55e00")
DASHES = {"plan": Qt.PenStyle.SolidLine, "unmanaged": Qt.PenStyle.DotLine}
TICKS_MIN = (1, 2, 5, 10, 15, 30, 60, 120, 240, 360, 720, 1440)


class Chart(QWidget):  # type: ignore[misc]
    """A colour for each run, and a dotted line for its unmanaged case."""

    def __init__(self) -> None:
        super().__init__()
        self.results: Sequence[Result] = ()

    def plot(self, results: Sequence[Result]) -> None:
        """Show these runs; with no simulation there is nothing to show."""
        self.results = results
        self.setFixedHeight((11 + len(results)) * self.fontMetrics().height())
        self.setVisible(any(result.curves for result in results))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:  # noqa: N802
        points = [point for result in self.results for curve in result.curves.values() for point in curve]
        if not points:
            return
        painter, em = QPainter(self), self.fontMetrics().height()
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.fillRect(self.rect(), QColor("white"))
        last_min = max(1.0, *(minute for minute, _ in points))
        most = max([1.0, *(result.summary.people.vehicles for result in self.results if result.summary.people)])
        left = self.fontMetrics().horizontalAdvance(f"{most:,.0f}") + 10
        area = QRectF(left, 1.8 * em, self.width() - left - em, 7.2 * em)

        def at(minute: float, safe: float) -> QPointF:
            return QPointF(area.left() + area.width() * minute / last_min, area.bottom() - area.height() * safe / most)

        def write(text: str, x: float, y: float, width: float, align: Qt.AlignmentFlag) -> None:
            painter.setPen(QColor("#333333"))
            text = self.fontMetrics().elidedText(text, Qt.TextElideMode.ElideMiddle, int(width))
            painter.drawText(QRectF(x, y - em / 2, width, em), align, text)

        write("Vehicles safe, by hours from the order", 4, 0.7 * em, self.width(), Qt.AlignmentFlag.AlignLeft)
        for safe in (0, most / 2, most):
            write(f"{safe:,.0f}", 0, at(0, safe).y(), left - 4, Qt.AlignmentFlag.AlignRight)
            painter.setPen(QColor("#d5d5d5"))
            painter.drawLine(at(0, safe), at(last_min, safe))
        tick = next((tick for tick in TICKS_MIN if last_min / tick <= 5), 1440 * math.ceil(last_min / 7200))
        for minute in range(0, int(last_min) + 1, tick):
            foot = at(minute, 0)
            write(clock(minute), foot.x() - 2 * em, foot.y() + 0.7 * em, 4 * em, Qt.AlignmentFlag.AlignHCenter)
            painter.setPen(QColor("#e8e8e8"))
            painter.drawLine(foot, at(minute, most))
        for run, result in enumerate(self.results):
            for column, (case, dash) in enumerate(DASHES.items()):
                if case in result.curves:
                    x, y = 6 + column * self.width() * 0.55, area.bottom() + (2 + run) * em
                    painter.setPen(QPen(QColor(COLOURS[run]), 2, dash))
                    painter.drawPolyline(QPolygonF([at(*point) for point in result.curves[case]]))
                    painter.drawLine(QPointF(x, y), QPointF(x + 20, y))
                    words = result.title if case == "plan" else case
                    write(words, x + 25, y, self.width() * 0.55 - 35, Qt.AlignmentFlag.AlignLeft)
        painter.end()
