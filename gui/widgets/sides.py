"""Marks the patient's affected side on every widget of a screen that names the sides."""

from PyQt5.QtWidgets import QWidget

from controller.base.sides import Affected


def mark_affected(screen: QWidget, affected: Affected) -> None:
    """Call the method of this name on each widget that has one. Do so before filling them."""
    for widget in screen.findChildren(QWidget):
        if hasattr(widget, "mark_affected"):
            widget.mark_affected(affected)
