"""The one error that is the user's to mend."""

from pathlib import Path

from controller.base.text import Text, verbatim

_SYSTEM_CAUSES = {
    text.template: text
    for text in (
        Text("No space left on device"),
        Text("Read-only file system"),
        Text("Input/output error"),
        Text("Permission denied"),
        Text("No such file or directory"),
        Text("No such device"),
        Text("File exists"),
        Text("File too large"),
        Text("database or disk is full"),
        Text("database disk image is malformed"),
        Text("database is locked"),
        Text("attempt to write a readonly database"),
        Text("unable to open database file"),
        Text("disk I/O error"),
    )
}


def cause_of(error: Exception) -> Text:
    """An error's cause as a `Text`. The usual faults of a disk can then be translated."""
    if isinstance(error, InputError):
        return error.cause
    return _as_text(getattr(error, "strerror", None) or str(error))


def _as_text(words: str) -> Text:
    return _SYSTEM_CAUSES.get(words) or verbatim(" ".join(words.splitlines()))


class InputError(Exception):
    """Bad input. Its text is one line that names the file, the place and the cause.

    A cause that the kiosk can show is a `Text`.
    """

    def __init__(
        self, cause: Text | str, path: Path | None = None, place: str | None = None
    ) -> None:
        self.cause = self.text = _as_text(cause) if isinstance(cause, str) else cause
        if where := [str(part) for part in (path, place) if part is not None]:
            self.text = Text("{where}: {cause}", where=": ".join(where), cause=self.cause)
        super().__init__(" ".join(str(self.text).splitlines()))


class DamagedError(InputError):
    """The file was read, and its content is wrong. Trying again will not help."""


class NewerFormatError(InputError):
    def __init__(self, path: Path) -> None:
        super().__init__(Text("was written by a newer treadlab; upgrade this one to open it"), path)
