"""Moving marks over a plot that stands still.

The plot is kept as a picture, and only the place that a mark has left or reached is painted again.
That costs a fraction of moving pyqtgraph's own curves and dots.
"""

from collections.abc import Sequence
from functools import cache, lru_cache
from math import ceil, isnan
from typing import NamedTuple

import numpy as np
from PyQt5.QtCore import QPointF, QRect, QRectF, Qt
from PyQt5.QtGui import QColor, QHideEvent, QPainter, QPen, QPixmap, QPolygonF, QTransform
from pyqtgraph.functions import arrayToQPolygonF

from controller.dsp.grid import Floats
from gui import theme
from gui.widgets.basic import column
from gui.widgets.canvas import Canvas, sprite
from gui.widgets.plots import Plot

_RING_PX = 4
_SHIFTS_PX = {
    2: ((0, 0), (1, 0), (0, 1)),
    3: ((0, 0), (-1, 0), (1, 0), (0, -1), (0, 1)),
}
"""Qt is slow to draw a wide line, so a thin one is drawn at each of the width's shifts."""


class Line(NamedTuple):
    """A line of 2 or 3 px, in as many stretches of equal length as it has colours."""

    points: QPolygonF
    colours: Sequence[str]
    width_px: int

    def bounds(self, to_pixels: QTransform) -> QRect:
        return to_pixels.mapRect(self.points.boundingRect()).toRect().adjusted(-3, -3, 3, 3)

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        points = to_pixels.map(self.points)
        length = ceil(len(points) / len(self.colours))
        for n, colour in enumerate(self.colours):
            stretch = points.mid(n * length, length + 1)
            painter.setPen(_pen(colour, 0))
            for right, down in _SHIFTS_PX[self.width_px]:
                painter.drawPolyline(stretch.translated(right, down))


class Dot(NamedTuple):
    centre: QPointF
    colour: str
    size_px: int

    def bounds(self, to_pixels: QTransform) -> QRect:
        return _square(to_pixels.map(self.centre), self.size_px + 4)

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        picture = _dot(self.colour, self.size_px)
        painter.drawPixmap(self.bounds(to_pixels).topLeft(), picture)


class Ring(NamedTuple):
    """A circle whose radius is in the plot's units, which must be the same both ways."""

    centre: QPointF
    radius: float
    colour: str
    dashed: bool = False

    def bounds(self, to_pixels: QTransform) -> QRect:
        diameter_px = to_pixels.mapRect(QRectF(0, 0, 2 * self.radius, 2 * self.radius)).width()
        return _square(to_pixels.map(self.centre), round(diameter_px) + 2 * _RING_PX)

    def paint(self, painter: QPainter, to_pixels: QTransform) -> None:
        place = self.bounds(to_pixels)
        painter.drawPixmap(place.topLeft(), _ring(self.colour, self.dashed, place.width()))


Mark = Line | Dot | Ring


def lines(points: Floats, colours: Sequence[str], width_px: int) -> list[Line]:
    """The line through these rows of two coordinates, broken wherever one is NaN."""
    pieces = [points]
    if isnan(points.sum()):
        gaps = np.isnan(points).any(axis=1)
        pieces = np.split(points, np.flatnonzero(np.diff(gaps)) + 1)
    return [
        Line(arrayToQPolygonF(piece[:, 0], piece[:, 1]), colours, width_px)
        for piece in pieces
        if len(piece) > 1 and not isnan(piece[0, 0] + piece[0, 1])
    ]


class Overlay(Canvas):
    """Covers a plot's canvas with layers of marks, which are given in the plot's coordinates."""

    opaque = True

    def __init__(self, plot: Plot, layers: int = 1) -> None:
        super().__init__()
        self._plot = plot
        self._layers: list[Sequence[Mark]] = [[] for _ in range(layers)]
        self._covered = [QRect() for _ in range(layers)]
        self._backdrop: QPixmap | None = None
        self._to_pixels = QTransform()
        plot.canvas.viewport().setLayout(column(self))
        plot.canvas.scene().changed.connect(self._forget_backdrop)

    def put(self, marks: Sequence[Mark], layer: int = 0) -> None:
        if marks != self._layers[layer]:
            self._layers[layer] = marks
            before, self._covered[layer] = self._covered[layer], self._bounds(marks)
            self.update(before.united(self._covered[layer]))

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        if self._backdrop is None or self._backdrop.size() != self.size():
            self._backdrop = self._plot.picture()
            self._to_pixels = self._plot.to_pixels()
            self._covered = [self._bounds(marks) for marks in self._layers]
        painter.drawPixmap(0, 0, self._backdrop)
        for marks in self._layers:
            for mark in marks:
                mark.paint(painter, self._to_pixels)

    def hideEvent(self, _: QHideEvent | None) -> None:
        self._backdrop = None  # it takes megabytes

    def _forget_backdrop(self) -> None:
        self._backdrop = None
        self.update()

    def _bounds(self, marks: Sequence[Mark]) -> QRect:
        bounds = QRect()
        for mark in marks:
            bounds = bounds.united(mark.bounds(self._to_pixels))
        return bounds


def _square(centre: QPointF, side_px: int) -> QRect:
    return QRect(round(centre.x() - side_px / 2), round(centre.y() - side_px / 2), side_px, side_px)


@cache
def _pen(colour: str, width_px: int) -> QPen:
    return QPen(QColor(colour), width_px)


@cache
def _dot(colour: str, size_px: int) -> QPixmap:
    with sprite(size_px + 4, size_px + 4) as (picture, painter):
        painter.setPen(_pen(theme.BACKGROUND, 2))
        painter.setBrush(QColor(colour))
        painter.drawEllipse(QRectF(2, 2, size_px, size_px))
    return picture


@lru_cache(maxsize=2)
def _ring(colour: str, dashed: bool, side_px: int) -> QPixmap:
    pen = QPen(QColor(colour), _RING_PX)
    if dashed:
        pen.setDashPattern([3, 3])
    with sprite(side_px, side_px) as (picture, painter):
        painter.setPen(pen)
        painter.setBrush(Qt.BrushStyle.NoBrush)
        painter.drawEllipse(picture.rect().adjusted(_RING_PX, _RING_PX, -_RING_PX, -_RING_PX))
    return picture
