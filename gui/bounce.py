"""Tells a finger's bounce from a second tap.

What a tap brings up may have its own button in the same place: Notes lies under Finish, and one
task's Unable under the last one's. So a touch that soon and that near is not passed on.
"""

from collections.abc import Callable

from PyQt5.QtCore import QEvent, QPoint
from PyQt5.QtGui import QMouseEvent
from PyQt5.QtWidgets import QWidget

from gui import theme
from gui.widgets.basic import Button

_BOUNCE_MS = 400
_LONGEST_MS = 5000


class BounceFilter:
    def __init__(self, window: QWidget, clock: Callable[[], float]) -> None:
        self._window, self._clock = window, clock
        self._tapped_at: QPoint | None = None
        self._until_ms = 0.0
        self._undrawn_since_s: float | None = None
        self._bouncing = False

    def swallows(self, event: QMouseEvent) -> bool:
        """Whether this press or release belongs to a bounce, and so must not be passed on."""
        if event.type() == QEvent.Type.MouseButtonPress:
            self._bouncing = self._is_bounce(event)
            if not self._bouncing:
                hit = self._window.childAt(event.pos())
                once = isinstance(hit, Button) and hit.isEnabled() and not hit.repeats
                self._tapped_at = event.pos() if once else None
        elif event.type() == QEvent.Type.MouseButtonRelease and not self._bouncing:
            self._until_ms = event.timestamp() + _BOUNCE_MS
            self._undrawn_since_s = self._clock()
        return self._bouncing

    def note_frame(self) -> None:
        """Add the wait for this frame to the bounce's time. Some drivers stamp a touch late."""
        if self._undrawn_since_s is not None:
            self._until_ms += 1000 * (self._clock() - self._undrawn_since_s)
            self._undrawn_since_s = None

    def _is_bounce(self, press: QMouseEvent) -> bool:
        if self._tapped_at is None:
            return False
        near = (press.pos() - self._tapped_at).manhattanLength() <= theme.TOUCH_PX
        # Not simply "before": the stamps wrap around, and two devices need not share a clock.
        return near and 0 < self._until_ms - press.timestamp() < _LONGEST_MS
