"""The game's road, seen from behind the car.

The view never moves sideways or tilts, which would itself upset a patient's balance.
"""

from collections.abc import Iterable
from functools import lru_cache
from math import cos, floor, pi, sin

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import (
    QColor,
    QHideEvent,
    QLinearGradient,
    QPainter,
    QPainterPath,
    QPixmap,
    QPolygonF,
    QTransform,
)

from controller.balance.road import CRASH_POINTS, HALF_ROAD, SIGHT_M, STAR_POINTS, Road, road_centre
from gui.widgets.canvas import Canvas, box, caption, sprite

_HORIZON, _CAR_ROW = 0.3, 0.86  # of the height
_CAMERA_M = 12.0  # behind the car
_ROAD_WIDTH = 0.4  # of the width, where the car is
_CAR_ABOVE, _CAR_BELOW = 1.5, 0.25  # how far it reaches from its row, in halves of its width
_BEHIND_M = 3.0
_STRIPE_M = 3.0
_TREE_M = 9.0
_MESSAGE_S = 0.8

Points = Iterable[tuple[float, float]]


def _polygon(points: Points) -> QPolygonF:
    return QPolygonF([QPointF(x, y) for x, y in points])


def _star_points() -> Points:
    for n in range(10):
        radius = 0.4 if n % 2 else 1
        yield radius * sin(n * pi / 5), -1.2 - radius * cos(n * pi / 5)


Shape = tuple[tuple[QColor, QPolygonF], ...]
"""Coloured parts, around a foot that stands at the origin."""

_STAR: Shape = ((QColor("#ffe066"), _polygon(_star_points())),)
_TREE: Shape = (
    (QColor("#6b4f3a"), _polygon([(-0.05, 0), (0.05, 0), (0.05, -0.3), (-0.05, -0.3)])),
    (QColor("#2f7d4f"), _polygon([(-0.4, -0.2), (0.4, -0.2), (0, -0.95)])),
    (QColor("#3b9160"), _polygon([(-0.3, -0.6), (0.3, -0.6), (0, -1.25)])),
)
_CONE: Shape = (
    (QColor("#8c2f0b"), _polygon([(-1.1, 0), (1.1, 0), (1, -0.2), (-1, -0.2)])),
    (QColor("#e8481c"), _polygon([(-0.75, -0.2), (0.75, -0.2), (0.12, -2.3), (-0.12, -2.3)])),
    (QColor("#ffffff"), _polygon([(-0.51, -1), (0.51, -1), (0.36, -1.5), (-0.36, -1.5)])),
)


class RoadView(Canvas):
    opaque = True

    def __init__(self) -> None:
        super().__init__()
        self.road = Road(1)
        self._scenery = QPixmap()

    def put(self, road: Road) -> None:
        self.road = road
        self.update()

    def hideEvent(self, _: QHideEvent | None) -> None:
        self._scenery = QPixmap()  # it takes megabytes

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        if self._scenery.size() != self.size():
            self._scenery = _scenery(self.width(), self.height())
        painter.drawPixmap(0, 0, self._scenery)
        here_m = self.road.along_m
        to_pixels = _perspective(width, height, here_m)
        for colour, part in _road_from(floor((here_m - _BEHIND_M) / _STRIPE_M)):
            painter.fillPath(to_pixels.map(part), colour)

        def stand(shape: Shape, along_m: float, across: float, size: float) -> None:
            """Stand a shape on the ground. Its `size` is in widths of the road."""
            x, y = to_pixels.map(across, along_m)
            size_px = size * _ROAD_WIDTH * width * _CAMERA_M / (_CAMERA_M + along_m - here_m)
            painter.setTransform(QTransform(size_px, 0, 0, size_px, x, y))
            for colour, part in shape:
                painter.setBrush(colour)
                painter.drawPolygon(part)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        farthest = floor((here_m + SIGHT_M) / _TREE_M)
        for number in range(farthest, floor((here_m - _BEHIND_M) / _TREE_M), -1):
            aside = (1 if number % 2 else -1) * (1.25 + 0.5 * sin(number * 2.4) ** 2)
            stand(_TREE, number * _TREE_M, aside, 0.5 + 0.15 * sin(number * 1.7))
        for thing in reversed(self.road.things):
            if thing.along_m <= here_m + SIGHT_M:
                shape, size = (_STAR, 0.11) if thing.star else (_CONE, 0.09)
                stand(shape, thing.along_m, thing.across, size)
        painter.resetTransform()
        x, y = to_pixels.map(self.road.across, here_m)
        unit = _ROAD_WIDTH * width
        car = _car(0.125 * unit)
        painter.drawPixmap(round(x - car.width() / 2), round(y - _CAR_ABOVE * 0.125 * unit), car)
        if self.road.last_touch:
            touched_s, thing = self.road.last_touch
            age_s = self.road.time_s - touched_s
            if age_s < _MESSAGE_S:
                place = QRectF(x - unit, y - unit * (0.5 + 0.3 * age_s), 2 * unit, 0.2 * unit)
                if thing.star:
                    caption(painter, place, f"+{STAR_POINTS}", "#ffe066", bold=True)
                else:
                    caption(painter, place, f"−{CRASH_POINTS}", "#ffffff", bold=True)


def _perspective(width: float, height: float, here_m: float) -> QTransform:
    """The projection from across and along the road to the screen."""
    sideways, drop = _ROAD_WIDTH * width * _CAMERA_M, (_CAR_ROW - _HORIZON) * height * _CAMERA_M
    # x = width / 2 − sideways × across / distance, and y = horizon + drop / distance
    from_camera = QTransform(-sideways, 0, 0, width / 2, _HORIZON * height, 1, 0, drop, 0)
    return from_camera.translate(0, _CAMERA_M - here_m)


@lru_cache(maxsize=1)
def _road_from(first: int) -> list[tuple[QColor, QPainterPath]]:
    """The verge, the asphalt and the dashes from this stripe on, across and along the road."""
    middle = [(road_centre(n * _STRIPE_M), n * _STRIPE_M) for n in range(first, first + 60)]

    def ribbons(half: float, *stretches: list[tuple[float, float]]) -> QPainterPath:
        path = QPainterPath()
        for stretch in stretches:
            left = [(across + half, along_m) for across, along_m in stretch]
            right = [(across - half, along_m) for across, along_m in reversed(stretch)]
            path.addPolygon(_polygon(left + right))
        return path

    dashes = [middle[n : n + 2] for n in range(first % 2, 24, 2)]
    return [
        (QColor("#f1ede2"), ribbons(HALF_ROAD + 0.03, middle)),
        (QColor("#4b5563"), ribbons(HALF_ROAD, middle)),
        (QColor("#f1ede2"), ribbons(0.008, *dashes)),
    ]


def _scenery(width: int, height: int) -> QPixmap:
    picture, horizon = QPixmap(width, height), _HORIZON * height
    painter = QPainter(picture)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setPen(Qt.PenStyle.NoPen)
    for top, bottom, colours in (
        (0.0, horizon, ("#5aa9e6", "#fde9c9")),
        (horizon, height, ("#9ccc7f", "#4f9d55")),
    ):
        fill = QLinearGradient(0, top, 0, bottom)
        fill.setColorAt(0, QColor(colours[0]))
        fill.setColorAt(1, QColor(colours[1]))
        painter.fillRect(QRectF(0, top - 1, width, bottom - top + 2), fill)
    painter.setBrush(QColor("#fff6d6"))
    painter.drawEllipse(QPointF(0.78 * width, 0.4 * horizon), 0.06 * height, 0.06 * height)
    for colour, rise, waves in (("#8fb3c9", 0.34, 9), ("#7fb58b", 0.16, 14)):
        ridge = []
        for n in range(81):
            swell = 1.1 + 0.6 * sin(n * waves / 80) + 0.3 * sin(n * waves / 31)
            ridge.append((width * n / 80, horizon * (1.12 - rise * swell)))
        painter.setBrush(QColor(colour))
        painter.drawPolygon(_polygon([(0, 1.12 * horizon), *ridge, (width, 1.12 * horizon)]))
    painter.end()
    return picture


@lru_cache(maxsize=1)
def _car(half_width_px: float) -> QPixmap:
    size_px = round(2 * half_width_px) + 2, round((_CAR_ABOVE + _CAR_BELOW) * half_width_px)
    with sprite(*size_px) as (picture, painter):
        painter.translate(picture.width() / 2, _CAR_ABOVE * half_width_px)
        painter.scale(half_width_px, half_width_px)
        for left in (-0.95, 0.55):
            box(painter, QRectF(left, -0.3, 0.4, 0.5), "#1b1f27", 0.1)
        box(painter, QRectF(-0.75, -1.45, 1.5, 0.9), "#2fb89b", 0.35)
        box(painter, QRectF(-1, -0.85, 2, 0.8), "#3ed0b0", 0.25)
        box(painter, QRectF(-0.58, -1.3, 1.16, 0.42), "#17324a", 0.15)
        for left in (-0.88, 0.53):
            box(painter, QRectF(left, -0.6, 0.35, 0.18), "#d7263d", 0.08)
        box(painter, QRectF(-0.28, -0.42, 0.56, 0.2), "#f2f6fa", 0.04)
    return picture
