"""The stepping game's pictures. Each is drawn once for a size, and then only copied."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from math import cos, pi, sin
from random import Random
from typing import NamedTuple

from PyQt5.QtCore import QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QLinearGradient, QPainter, QPen, QPixmap, QPolygonF, QTransform

from controller.gait.steps import Side
from gui import theme
from gui.widgets.canvas import caption, sprite
from gui.widgets.icons import foot

HORIZON = 0.2
"""Where the ground ends, as a share of the height from the top."""
FARTHEST = 0.3
"""How large things are there, against the bottom edge."""
PATH_HALF = 0.26
"""Half the path's width at the bottom edge, as a share of the whole width."""


class Landscape(NamedTuple):
    sky: str
    haze: str
    hills: str
    grass: str
    path: str
    water: str
    leaves: str


LANDSCAPES = (
    Landscape("#4f8fc0", "#d5e6e4", "#5d8496", "#3f6b3c", "#8f8064", "#0d3d52", "#25543a"),
    Landscape("#6d8fb3", "#f3dcb2", "#8d7f86", "#77692f", "#9a8364", "#123c48", "#b0571f"),
    Landscape("#3b3570", "#f0a582", "#66486e", "#3b4a3f", "#7d6860", "#1d2650", "#24323c"),
    Landscape("#081229", "#41608a", "#1d3050", "#1b3833", "#4d5563", "#071a33", "#11282b"),
    Landscape("#7fa6c9", "#eef3f6", "#8ea5bb", "#c3d2dc", "#7f8a96", "#12384d", "#2f5551"),
)  # summer, autumn, dusk, night and winter


@lru_cache(maxsize=256)
def mixed(first: str, second: str, share: float) -> QColor:
    """The first colour with this share of the second. It is cached, so it must not be changed."""
    ends = QColor(first).getRgb()[:3], QColor(second).getRgb()[:3]
    return QColor(*(round(a + (b - a) * share) for a, b in zip(*ends, strict=True)))


@contextmanager
def _drawing(picture: QPixmap) -> Iterator[QPainter]:
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        yield painter


def _polygon(
    painter: QPainter, colour: QColor | QLinearGradient, *points: tuple[float, float]
) -> None:
    painter.setBrush(colour)
    painter.drawPolygon(QPolygonF([QPointF(x, y) for x, y in points]))


def _fading(
    colour: str, haze: str, top: float, bottom: float, most: float = 0.8
) -> QLinearGradient:
    gradient = QLinearGradient(0, top, 0, bottom)
    for at, share in ((0, most), (0.12, 0.45 * most), (0.45, 0.12 * most), (1, 0)):
        gradient.setColorAt(at, mixed(colour, haze, share))
    return gradient


def _track(
    painter: QPainter, colour: QLinearGradient, half: float, width: int, height: int
) -> None:
    near, far, top = half * width, FARTHEST * half * width, HORIZON * height
    middle = width / 2
    _polygon(
        painter,
        colour,
        (middle - far, top),
        (middle + far, top),
        (middle + near, height),
        (middle - near, height),
    )


@lru_cache(maxsize=1)
def land(scape: Landscape, width: int, height: int) -> QPixmap:
    """The whole view without any river: sky, hills, meadow and path."""
    picture, top, rng = QPixmap(width, height), HORIZON * height, Random(scape.sky)
    picture.fill(QColor(scape.haze))
    with _drawing(picture) as painter:
        sky = QLinearGradient(0, 0, 0, top)
        sky.setColorAt(0, QColor(scape.sky))
        sky.setColorAt(1, QColor(scape.haze))
        painter.fillRect(QRectF(0, 0, width, top), sky)
        painter.setBrush(mixed(scape.haze, "#ffffff", 0.8))
        painter.drawEllipse(
            QPointF(rng.uniform(0.55, 0.8) * width, 0.36 * top), 0.2 * top, 0.2 * top
        )
        for tall, peaks, haze in ((0.8, 14, 0.5), (0.5, 22, 0.25), (0.2, 90, 0.0)):
            ridge = [
                (width * n / peaks, top * (1 - tall * rng.uniform(0.35, 1)))
                for n in range(peaks + 1)
            ]
            _polygon(
                painter,
                mixed(scape.hills, scape.haze, haze),
                (0, top + 1),
                *ridge,
                (width, top + 1),
            )
        painter.fillRect(
            QRectF(0, top, width, height), _fading(scape.grass, scape.haze, top, height)
        )
        verge = mixed(scape.grass, scape.path, 0.45).name()
        _track(painter, _fading(verge, scape.haze, top, height), 1.1 * PATH_HALF, width, height)
        _track(painter, _fading(scape.path, scape.haze, top, height), PATH_HALF, width, height)
    return picture


@lru_cache(maxsize=2)
def water(scape: Landscape, width: int, height: int, bridged: bool) -> QPixmap:
    """The whole view under water, of which each river shows a strip."""
    picture, top = QPixmap(width, height), HORIZON * height
    picture.fill(QColor(scape.water))
    with _drawing(picture) as painter:
        painter.fillRect(picture.rect(), _fading(scape.water, scape.haze, top, height, 0.6))
        if bridged:
            _track(painter, _fading("#3d2a1a", scape.haze, top, height), PATH_HALF, width, height)
            _track(
                painter,
                _fading("#7d5a38", scape.haze, top, height),
                0.92 * PATH_HALF,
                width,
                height,
            )
    return picture


def forget_pictures() -> None:
    """Free the pictures, which take tens of megabytes."""
    for pictures in (land, water, tree, fresh_stone, passed_stone, log, footprint):
        pictures.cache_clear()


def _sprite(width: int, height: int, draw: Callable[[QPainter], None]) -> QPixmap:
    """A picture by `draw`, which works in a square from −1 to 1, stretched to this size."""
    with sprite(max(2, width), max(2, height)) as (picture, painter):
        painter.translate(picture.width() / 2, picture.height() / 2)
        painter.scale(picture.width() / 2, picture.height() / 2)
        draw(painter)
    return picture


def _oval(
    painter: QPainter, colour: QColor, x: float, y: float, across: float, down: float
) -> None:
    painter.setBrush(colour)
    painter.drawEllipse(QPointF(x, y), across, down)


@lru_cache(maxsize=256)
def tree(scape: Landscape, pine: bool, height: int, haze: float) -> QPixmap:
    dark = mixed(scape.leaves, scape.haze, haze)

    def draw(painter: QPainter) -> None:
        _oval(painter, QColor(0, 0, 0, 45), 0, 0.93, 0.7, 0.07)
        painter.fillRect(QRectF(-0.08, 0.3, 0.16, 0.64), mixed("#3a2a1e", scape.haze, haze))
        if pine:
            for top, half in ((-0.3, 0.95), (-0.65, 0.75), (-1.0, 0.52)):
                _polygon(painter, dark, (0, top), (half, top + 0.95), (-half, top + 0.95))
                _polygon(
                    painter, dark.lighter(122), (0, top), (half, top + 0.95), (0.1, top + 0.95)
                )
        else:
            for x, y, size, light in (
                (-0.4, 0.1, 0.58, 100),
                (0.4, 0.05, 0.58, 112),
                (0, -0.45, 0.72, 120),
                (0.22, -0.52, 0.4, 138),
            ):
                _oval(painter, dark.lighter(light), x, y, size, 0.7 * size)

    return _sprite(round(0.6 * height), height, draw)


@cache
def _stone_outline(side: Side) -> QPolygonF:
    rng, points = Random(side.value), []
    for n in range(14):
        x, y, rough = cos(n * pi / 7), sin(n * pi / 7), rng.uniform(0.94, 1)
        squareness = (abs(x) ** 3 + abs(y) ** 3) ** (-1 / 3)
        points.append(QPointF(0.9 * x * rough * squareness, 0.78 * y * rough * squareness))
    return QPolygonF(points)


def _stone(side: Side, face: QColor, width: int, height: int) -> QPixmap:
    def draw(painter: QPainter) -> None:
        for fill, down, size in (
            (QColor(255, 255, 255, 50), 0.12, 1.11),
            (face.darker(230), 0.1, 1),
            (face, -0.1, 1),
            (face.lighter(112), -0.14, 0.8),
        ):
            painter.setBrush(fill)
            painter.drawPolygon(QTransform(size, 0, 0, size, 0, down).map(_stone_outline(side)))

    return _sprite(width, height, draw)


@lru_cache(maxsize=256)
def fresh_stone(side: Side, letter: str, width: int, height: int) -> QPixmap:
    """A stone that nobody has trodden on has its foot's colour and letter."""
    picture = _stone(side, QColor(theme.SIDE_COLOURS[side]), width, height)
    with _drawing(picture) as painter:
        place = QRectF(0, 0.08 * height, width, 0.7 * height)
        caption(painter, place, letter, theme.BACKGROUND, bold=True)
    return picture


@lru_cache(maxsize=128)
def passed_stone(side: Side, hit: bool, width: int, height: int) -> QPixmap:
    """A stone turns pale once it is hit, and dark once it is missed."""
    face = QColor("#e9fff8") if hit else mixed(theme.SIDE_COLOURS[side], "#16222e", 0.75)
    return _stone(side, face, width, height)


@lru_cache(maxsize=64)
def log(width: int, height: int, struck: bool) -> QPixmap:
    bark = QColor("#8c2a20" if struck else "#4a2c17")

    def draw(painter: QPainter) -> None:
        _oval(painter, QColor(0, 0, 0, 70), 0, 0.6, 1, 0.4)
        painter.setPen(QPen(QColor(theme.CAUTION), 0.05))
        painter.setBrush(bark)
        painter.drawRoundedRect(QRectF(-0.95, -0.85, 1.9, 1.6), 0.14, 0.8)
        painter.setPen(Qt.PenStyle.NoPen)
        for x, y, long in ((-0.75, -0.55, 1.1), (-0.4, -0.15, 1.0), (-0.8, 0.25, 0.7)):
            painter.fillRect(QRectF(x, y, long, 0.14), bark.lighter(165))
        for size, colour in ((1, "#e3c08a"), (0.62, "#b88a52"), (0.35, "#e3c08a")):
            _oval(painter, QColor(colour), 0.8, -0.05, 0.13 * size, 0.74 * size)

    return _sprite(width, height, draw)


@lru_cache(maxsize=4)
def pointer(way: int, size: int) -> QPixmap:
    """A triangle that points to the right for a `way` of 1, and to the left for −1."""

    def draw(painter: QPainter) -> None:
        painter.setPen(QPen(QColor(theme.BACKGROUND), 0.12))
        _polygon(painter, QColor(theme.TEXT), (-0.8 * way, -0.7), (0.8 * way, 0), (-0.8 * way, 0.7))

    return _sprite(size, size, draw)


@lru_cache(maxsize=128)
def footprint(side: Side, filled: bool, height: int) -> QPixmap:
    def draw(painter: QPainter) -> None:
        painter.scale(2.6, 1.55)
        painter.rotate(-side.sign * 7)
        rim = QColor(theme.BACKGROUND)  # so that it shows on any ground
        _oval(painter, rim, 0, -0.2, 0.26, 0.42)
        _oval(painter, rim, 0, 0.39, 0.2, 0.24)
        painter.rotate(side.sign * 7)
        foot(painter, side, 0, 0, filled)

    return _sprite(round(0.8 * height), height, draw)
