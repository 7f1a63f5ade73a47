"""The live CoP on a `DeckPlot`: a dot, a line that fades behind it, and perhaps a target."""

from math import isnan

from PyQt5.QtCore import QPointF

from controller.dsp.grid import Floats
from gui import theme
from gui.widgets.overlay import Dot, Mark, Overlay, Ring, lines
from gui.widgets.plots import DeckPlot

_COLOURS = ("#1f5a56", "#2c9580", theme.ACCENT)  # opaque, which draws faster than fading
_TARGET_LAYER, _TRAIL_LAYER = range(2)


class Trail(Overlay):
    def __init__(self, plot: DeckPlot, dot_px: int) -> None:
        super().__init__(plot, layers=2)
        self.dot_m: Floats | None = None
        self._dot_px = dot_px

    def follow(self, trail_m: Floats) -> None:
        """Show these rows of x and y, of which the last is the dot."""
        every_other_m = trail_m[::-2][::-1]
        marks: list[Mark] = [*lines(every_other_m, _COLOURS, 3)]
        self.dot_m = None
        if len(trail_m) and not isnan(trail_m[-1, 0]):
            self.dot_m = trail_m[-1]
            marks.append(Dot(QPointF(*self.dot_m.tolist()), theme.TEXT, self._dot_px))
        self.put(marks, _TRAIL_LAYER)

    def show_target(self, x_m: float, y_m: float, radius_m: float, missed: bool = False) -> None:
        colour = theme.CAUTION if missed else theme.ACCENT
        self.put([Ring(QPointF(x_m, y_m), radius_m, colour, dashed=missed)], _TARGET_LAYER)
