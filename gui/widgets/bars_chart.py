"""Each side's last three steps as bars, against that side's target band."""

from PyQt5.QtCore import QRectF
from PyQt5.QtGui import QColor, QPainter, QPen

from controller.base.sides import Affected, marked
from controller.exercises.measures import WORDS, Measure
from controller.gait.steps import Side
from gui import theme
from gui.widgets.canvas import Canvas, caption, figure, panel, text_width_px
from gui.words import announce, figures, say

Band = tuple[float, float | None]
"""A target's lowest and highest value. Without a highest, the target is a line to reach."""
_Shown = tuple[Measure, dict[Side, list[float]], dict[Side, Band], str]
_BARS = (0.22, 0.18), (0.12, 0.08), (0.02, 0.08)  # left edge and width, from the newest back


class Bars(Canvas):
    """A bar outside its band is hollow. The newest is the widest, and has its figure above."""

    opaque = True
    shown: _Shown | None = None
    least_top = 0.0
    """A value that must fit, besides the bands."""
    _affected: Affected = None

    def mark_affected(self, affected: Affected) -> None:
        self._affected = affected

    def put(
        self,
        measure: Measure,
        values: dict[Side, list[float]],
        bands: dict[Side, Band],
        note: str = "",
    ) -> None:
        shown = measure, values, bands, note
        if shown != self.shown:
            self.shown = shown
            self.update()

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        panel(painter, width, height)
        if self.shown is None:
            return
        measure, values, bands, note = self.shown
        title = announce(measure.heading)
        if note:
            title += f", {note}"
        caption(painter, QRectF(0, 0.015 * height, width, 0.06 * height), title, theme.MUTED)
        tops = [high for _, high in bands.values() if high]
        if not tops:
            tops = [low for low, _ in bands.values()] + values[Side.LEFT] + values[Side.RIGHT]
        full = 1.3 * max([*tops, self.least_top, 1e-6])

        def level(value: float) -> float:
            return height * (0.89 - 0.62 * min(1.0, max(0.01, value / full)))

        for place, side in enumerate(Side):
            left, wide = width * (0.04 + 0.5 * place), 0.42 * width
            colour, band = theme.SIDE_COLOURS[side], bands.get(side)
            newest = next(reversed(values[side]), None)  # a patient cannot use one below zero
            latest = figures(measure.format(None if newest is None or newest < 0 else newest))
            size_px = int(0.15 * height)
            start = left + (wide - text_width_px(latest, size_px, bold=True)) / 2
            figure(painter, start, 0.225 * height, latest, size_px, colour)
            name = say(marked(WORDS[side], side, self._affected))
            caption(painter, QRectF(left, 0.9 * height, wide, 0.085 * height), name, colour, True)
            for (offset, share), value in zip(_BARS, reversed(values[side]), strict=False):
                top = level(value)
                bar = QRectF(left + offset * width, top, share * width, 0.89 * height - top)
                painter.fillRect(bar, QColor(colour))
                if band and not band[0] <= value <= (band[1] or value):
                    painter.fillRect(bar.adjusted(3, 3, -3, -3), QColor(theme.PANEL))
            if band:
                top = level(band[1] or band[0])
                painter.setPen(QPen(QColor(theme.TEXT), 2))
                painter.setBrush(QColor(255, 255, 255, 70))
                painter.drawRect(QRectF(left, top, wide, level(band[0]) - top))
