"""Turns journal entries into lines that can leave the clinic.

Any value in a message of the kiosk could be a patient's: a name in a path, a number, or a note in
an exception. So nothing is searched for and removed. Instead only the program's own fixed phrases
and its source locations are kept.
"""

import errno
import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from controller.base.language import catalogue

LEFT_OUT = "…"

_LEVELS = dict(enumerate(["emerg", "alert", "crit", "error", "warning", "notice", "info", "debug"]))
_UNITS_WITHOUT_PATIENTS = "treadlab-can@", "treadlab-stick@", "treadlab-broker."
_PACKAGES = [Path(__file__).parents[2] / name for name in ("controller", "gui")]
_LOG_CALL = re.compile(r'_log\.\w+\(\s*"([^"]*)"')
_PYTHONS_PHRASES = (
    "Traceback (most recent call last)",
    "The above exception was the direct cause of the following exception",
    "During handling of the above exception, another exception occurred",
    "Fatal Python error: Aborted",
    "Fatal Python error: Segmentation fault",
    "Current thread",
    "most recent call first",
)
_FRAME = re.compile(r' *File "/[\w./+-]+\.py", line \d+,? in [\w<>]+', re.ASCII)
_EXCEPTION = re.compile(r"[\w.]*(Error|Exception)(?=:|$)", re.ASCII)
_SHORTEST_NAME = 3


def log_lines(entries: Iterable[Mapping[str, Any]], names: Sequence[str]) -> Iterator[str]:
    """The system's own messages stay whole, but for any of these patients' `names` in them."""
    words = {word for name in names for word in re.findall(r"[^\W_]+", name)}
    sought = sorted((word for word in words if len(word) >= _SHORTEST_NAME), key=len, reverse=True)
    any_name = re.compile(rf"(?<![^\W_])({'|'.join(sought)})(?![^\W_])", re.IGNORECASE)
    boot = None
    for entry in entries:
        if entry.get("_BOOT_ID") != boot:
            boot = entry.get("_BOOT_ID")
            yield f"-- Boot {boot} --"
        for line in _message(entry).splitlines():
            if not _never_meets_a_patient(entry):
                yield f"{_heading(entry)} {fixed_phrases(line)}"
            else:  # a stick or a chest strap may still be named after one
                yield f"{_heading(entry)} {any_name.sub(LEFT_OUT, line) if sought else line}"


def fixed_phrases(line: str) -> str:
    """The line with everything left out that is not in the program's source."""
    if _FRAME.fullmatch(line):
        return line
    kept, at = [], 0
    if exception := _EXCEPTION.match(line):
        kept, at = [exception[0]], exception.end()
    for phrase in _any_phrase().finditer(line, at):
        kept += [_between(line[at : phrase.start()]), phrase[0]]
        at = phrase.end()
    return "".join([*kept, _between(line[at:])]).strip()


def _between(words: str) -> str:
    return f" {LEFT_OUT} " if words.strip(" .,:;()") else words


@cache
def _any_phrase() -> re.Pattern[str]:
    """Matches any stretch of two words or more that a template has between its values."""
    parts = [*_PYTHONS_PHRASES, *map(os.strerror, errno.errorcode)]
    for template in catalogue("cs"):  # which lists every `Text`
        parts += [literal for literal, *_ in Formatter().parse(template)]
    for path in (path for package in _PACKAGES for path in package.rglob("*.py")):
        for template in _LOG_CALL.findall(path.read_text("utf-8")):
            parts += re.split("%[a-z]", template)
    phrases = {part.strip(" .,:;") for part in parts if len(re.findall("[a-zA-Z]{2,}", part)) > 1}
    longest_first = sorted(phrases, key=len, reverse=True)
    return re.compile(rf"(?<!\w)({'|'.join(map(re.escape, longest_first))})(?!\w)")


def _never_meets_a_patient(entry: Mapping[str, Any]) -> bool:
    """Whether it is from the kernel, systemd or a helper unit. No sender can forge these fields."""
    if entry.get("_TRANSPORT") == "kernel" or entry.get("_PID") == "1":
        return True
    return str(entry.get("_SYSTEMD_UNIT")).startswith(_UNITS_WITHOUT_PATIENTS)


def _message(entry: Mapping[str, Any]) -> str:
    """journalctl gives a message that is not printable as a list of bytes."""
    message = entry.get("MESSAGE") or ""
    if isinstance(message, list) and all(isinstance(item, int) for item in message):
        return bytes(message).decode(errors="replace")
    return str(message)


def _heading(entry: Mapping[str, Any]) -> str:
    when = datetime.fromtimestamp(int(entry.get("__REALTIME_TIMESTAMP", 0)) / 1e6, UTC)
    priority = str(entry.get("PRIORITY"))
    level = _LEVELS.get(int(priority)) if priority.isdecimal() else None
    source = entry.get("_SYSTEMD_UNIT") or entry.get("_TRANSPORT")
    if str(entry.get("CODE_FILE")).endswith(".py"):
        source = f"{'/'.join(Path(entry['CODE_FILE']).parts[-2:])}:{entry.get('CODE_LINE')}"
    return f"{when:%Y-%m-%dT%H:%M:%SZ} {level or 'info'} {source}:"
