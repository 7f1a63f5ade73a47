"""Reads the latest part of systemd's journal, over all boots."""

import json
import subprocess
from typing import Any

from controller.base.errors import InputError, cause_of

MOST_LINES = 5000
UNITS = "--unit=treadlab*"
KERNEL = "_TRANSPORT=kernel"  # `--dmesg` would keep to the present boot

_TIMEOUT_S = 30
_FIELDS = "MESSAGE,PRIORITY,CODE_FILE,CODE_LINE,_PID,_SYSTEMD_UNIT,_TRANSPORT"

Entry = dict[str, Any]
"""One entry's fields, as `journalctl --output=json` gives them."""


def read_journal(selection: str) -> list[Entry]:
    """The oldest first. If there are none, an `InputError` says why."""
    command = ["journalctl", "--no-pager", "--all", "--output=json", f"--output-fields={_FIELDS}"]
    command += [f"--lines={MOST_LINES}", selection]
    try:
        done = subprocess.run(
            command, capture_output=True, text=True, errors="replace", timeout=_TIMEOUT_S
        )
    except subprocess.TimeoutExpired as error:
        raise InputError(f"journalctl gave no answer within {_TIMEOUT_S} s") from error
    except OSError as error:
        raise InputError(f"journalctl cannot be run: {cause_of(error)}") from error
    entries = [entry for line in done.stdout.split("\n") if (entry := _parsed(line))]
    if not entries:
        raise InputError(f"journalctl gave no entries. {done.stderr.strip()}".strip())
    return entries


def _parsed(line: str) -> Entry | None:
    try:
        entry = json.loads(line)
    except ValueError:  # a notice, such as "-- No entries --"
        return None
    return entry if isinstance(entry, dict) else None
