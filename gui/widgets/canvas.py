"""A widget that paints itself, and quick ways to paint."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from itertools import product

from PyQt5.QtCore import QPointF, QRect, QRectF, Qt
from PyQt5.QtGui import QColor, QFontMetrics, QPainter, QPaintEvent, QPixmap
from PyQt5.QtWidgets import QSizePolicy, QWidget

from gui import theme

_CORNER_PX = 10
_ASCENT = 0.8


class Canvas(QWidget):
    opaque = False
    """`paint` covers every pixel, so that Qt need not paint what lies behind."""

    def __init__(self) -> None:
        super().__init__()
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent, self.opaque)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.exposed = QRect()
        """The part that is being painted. `paint` may leave out whatever lies outside it."""

    def paintEvent(self, event: QPaintEvent | None) -> None:
        self.exposed = event.rect() if event else self.rect()
        painter = QPainter(self)
        painter.setPen(Qt.PenStyle.NoPen)
        self.paint(painter, self.width(), self.height())

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        raise NotImplementedError


@contextmanager
def sprite(width_px: int, height_px: int) -> Iterator[tuple[QPixmap, QPainter]]:
    """A new transparent picture, and a smoothing painter on it that has no pen."""
    picture = QPixmap(max(1, width_px), max(1, height_px))
    picture.fill(Qt.GlobalColor.transparent)
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(Qt.PenStyle.NoPen)
        yield picture, painter


def box(painter: QPainter, place: QRectF, colour: str, radius: float = 6) -> None:
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(QColor(colour))
    painter.drawRoundedRect(place.normalized(), radius, radius)


def panel(painter: QPainter, width: float, height: float) -> None:
    """Fill an opaque widget with a rounded panel. Only the corners need smoothing."""
    painter.fillRect(QRectF(0, 0, width, height), QColor(theme.PANEL))
    corners, size = _corners(), _CORNER_PX
    for across, down in product((0, 1), repeat=2):
        place = QPointF(across * (width - size), down * (height - size))
        painter.drawPixmap(place, corners, QRectF(across * size, down * size, size, size))


@cache
def _corners() -> QPixmap:
    picture = QPixmap(2 * _CORNER_PX, 2 * _CORNER_PX)
    picture.fill(QColor(theme.BACKGROUND))
    with QPainter(picture) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        box(painter, QRectF(picture.rect()), theme.PANEL, _CORNER_PX)
    return picture


@lru_cache(maxsize=512)
def text_width_px(text: str, size_px: float, bold: bool = False) -> int:
    return QFontMetrics(theme.font(size_px, bold)).horizontalAdvance(text)


@lru_cache(maxsize=512)
def fitted_px(text: str, size_px: float, room_px: float, bold: bool = False) -> int:
    """The font's size, reduced as far as the text needs to be no wider than its room."""
    size_px = max(1, int(size_px * min(1, room_px / max(1, text_width_px(text, size_px, bold)))))
    while size_px > 1 and text_width_px(text, size_px, bold) > room_px:  # hinting is not to scale
        size_px -= 1
    return size_px


@lru_cache(maxsize=256)
def _glyph(letter: str, size_px: int, colour: str) -> QPixmap:
    with sprite(text_width_px(letter, size_px, bold=True), size_px) as (picture, painter):
        painter.setFont(theme.font(size_px, bold=True))
        painter.setPen(QColor(colour))
        painter.drawText(0, round(_ASCENT * size_px), letter)
    return picture


def forget_glyphs() -> None:
    """Free the pictures of large digits, which differ from screen to screen."""
    _glyph.cache_clear()


def figure(
    painter: QPainter, left: float, baseline: float, text: str, size_px: int, colour: str
) -> float:
    """Draw large bold digits from cached pictures, and return where they end."""
    for glyph in (_glyph(letter, size_px, colour) for letter in text):
        painter.drawPixmap(round(left), round(baseline - _ASCENT * size_px), glyph)
        left += glyph.width()
    return left


def caption(painter: QPainter, place: QRectF, text: str, colour: str, bold: bool = False) -> None:
    """Draw the text centred, and as large as fits its place."""
    painter.setPen(QColor(colour))
    painter.setFont(
        theme.font(fitted_px(text, round(0.75 * place.height()), place.width(), bold), bold)
    )
    painter.drawText(place, Qt.AlignmentFlag.AlignCenter, text)
