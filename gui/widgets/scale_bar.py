"""A wide bar that shows where a value lies, and the stretch that it should lie in."""

from typing import NamedTuple

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QColor, QPainter

from gui import theme
from gui.widgets.canvas import Canvas, caption, panel


class Scale(NamedTuple):
    least: float
    most: float
    good_from: float
    good_to: float
    alarm_from: float | None = None


class ScaleBar(Canvas):
    opaque = True
    shown: tuple[Scale, float | None] | None = None

    def put(self, scale: Scale, value: float | None) -> None:
        if self.shown != (scale, value):
            self.shown = scale, value
            self.update()

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        panel(painter, width, height)
        if self.shown is None:
            return
        scale, value = self.shown

        def across(at: float) -> float:
            share = min(max((at - scale.least) / (scale.most - scale.least), 0), 1)
            return width * (0.03 + 0.94 * share)

        stretches = [
            (scale.least, scale.most, theme.RAISED),
            (scale.good_from, scale.good_to, theme.ACCENT),
        ]
        if scale.alarm_from is not None:
            stretches.append((scale.alarm_from, scale.most, theme.ALARM))
        for start, stop, colour in stretches:
            place = QRectF(
                across(start), 0.22 * height, across(stop) - across(start), 0.36 * height
            )
            painter.fillRect(place, QColor(colour))
        for edge in (scale.good_from, scale.good_to):
            place = QRectF(across(edge) - 0.04 * width, 0.68 * height, 0.08 * width, 0.3 * height)
            caption(painter, place, f"{edge:g}", theme.MUTED)
        if value is not None:
            needle = QRectF(
                across(value) - 0.01 * width, 0.08 * height, 0.02 * width, 0.62 * height
            )
            painter.fillRect(needle, QColor(theme.PANEL))
            painter.fillRect(needle.adjusted(3, 0, -3, 0), QColor(theme.TEXT))
