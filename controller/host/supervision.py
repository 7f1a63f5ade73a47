"""Talks to systemd, where the kiosk runs as its service. Anywhere else it does nothing."""

import logging
import os
import subprocess
from collections.abc import Callable

from controller.base.errors import InputError
from controller.base.text import Text

_log = logging.getLogger(__name__)

_EVERY_S = 1.0


def supervised() -> bool:
    return "NOTIFY_SOCKET" in os.environ


class Supervisor:
    def __init__(self, program: str) -> None:
        self._notify: Callable[[str], object] = lambda _: None
        self._fed_s = float("-inf")
        if not supervised():
            return
        try:
            from systemd import daemon, journal
        except ImportError:
            _log.error("systemd cannot be notified: install python3-systemd")
            return
        self._notify = daemon.notify
        if "JOURNAL_STREAM" in os.environ:
            logging.getLogger().handlers = [journal.JournalHandler(SYSLOG_IDENTIFIER=program)]

    def ready(self) -> None:
        self._notify("READY=1")

    def feed(self, now_s: float, alive: bool, status: Callable[[], str]) -> None:
        """Feed the watchdog. Call it after each drawn frame, so that a frozen window starves it."""
        if alive and now_s - self._fed_s >= _EVERY_S:
            self._fed_s = now_s
            self._notify(f"WATCHDOG=1\nSTATUS={status()}")

    def stopping(self) -> None:
        self._notify("STOPPING=1")


def power_off() -> None:
    """Shut the computer down. systemd first lets the kiosk finish what it is saving."""
    try:
        subprocess.run(
            ["systemctl", "poweroff"], check=True, capture_output=True, text=True, timeout=20
        )
    except subprocess.CalledProcessError as error:
        raise InputError(Text("cannot shut down: {cause}", cause=error.stderr.strip())) from error
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(Text("cannot shut down: {cause}", cause=str(error))) from error
