"""Where the sensors go for a task of the performance test."""

from PyQt5.QtCore import QLineF, QPointF, QRectF, Qt
from PyQt5.QtGui import QColor, QPainter, QPen

from controller.gait.steps import Side
from gui import theme
from gui.widgets.canvas import Canvas, box, caption
from gui.words import side_letter

# The patient's left is on the left, as on every screen, in a square from −1 to 1.
_LIMBS = (
    (0, -0.55, 0, 0.05),
    (0, -0.48, 0.38, -0.05),
    (0, 0.05, 0.17, 0.45),
    (0.17, 0.45, 0.2, 0.82),
)
_SHINS = ("1", -0.34, 0.62), ("2", 0.34, 0.62)
_CHEST, _THIGH, _OBJECT = ("3", 0.0, -0.3), ("1", 0.1, 0.26), ("4", 0.5, 0.78)
_UNITS = {
    "walk": _SHINS,
    "stairs": _SHINS,
    "turn": (_CHEST,),
    "chair-rises": (_THIGH, _CHEST),
    "lift-seated": (_OBJECT,),
    "lift-standing": (_OBJECT,),
}
"""For each task, the number and place of each sensor that is worn."""
_SOLES = (-0.34, 0.28), (0.06, 0.28)
_DECK = ((-0.62, 1.24),)


class Figure(Canvas):
    _shown = "", False

    def put(self, task: str, on_deck: bool) -> None:
        if self._shown != (task, on_deck):
            self._shown = task, on_deck
            self.update()

    def paint(self, painter: QPainter, width: float, height: float) -> None:
        task, on_deck = self._shown
        size = min(width / 1.3, height / 2)

        def place(x: float, y: float, wide: float, high: float) -> QRectF:
            return QRectF(size * x, size * y, size * wide, size * high)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(width / 2, height / 2)
        painter.setBrush(QColor(theme.LINE))
        painter.drawEllipse(QPointF(0, -0.8 * size), 0.16 * size, 0.16 * size)
        painter.setPen(QPen(QColor(theme.LINE), 0.14 * size, cap=Qt.PenCapStyle.RoundCap))
        for x1, y1, x2, y2 in _LIMBS:
            for way in (size, -size):
                painter.drawLine(QLineF(way * x1, size * y1, way * x2, size * y2))
        for side, x in ((Side.LEFT, -0.65), (Side.RIGHT, 0.35)):
            colour = theme.SIDE_COLOURS[side]
            caption(painter, place(x, -0.6, 0.3, 0.24), side_letter(side), colour, bold=True)
        for number, x, y in _UNITS.get(task, ()):
            spot = place(x - 0.14, y - 0.14, 0.28, 0.28)
            box(painter, spot, theme.ACCENT, 0.14 * size)
            caption(painter, spot, number, theme.BACKGROUND, True)
        if task not in _UNITS:  # it is measured under the feet
            for x, wide in _DECK if on_deck else _SOLES:
                box(painter, place(x, 0.89, wide, 0.08), theme.ACCENT, 3)
