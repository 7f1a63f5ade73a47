"""The languages of the screen and the PDFs, and which of them a station has chosen."""

import logging
from collections.abc import Callable, Mapping
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Literal

from controller.base.documents import Model, make_private_folder, read_yaml, write_yaml
from controller.base.errors import InputError
from controller.base.text import Text

_log = logging.getLogger(__name__)

Language = Literal["en", "cs"]
LANGUAGES: dict[Language, str] = {"en": "English", "cs": "Čeština"}
"""Each language's own name for itself, so that it can be found from any other."""

_FILE = "language.yaml"


class _Chosen(Model):
    language: Language


@cache
def catalogue(language: Language) -> Mapping[str, str]:
    """The translation of each English template."""
    if language == "en":
        return {}
    import polib

    source = (files("controller.base") / "catalogues" / f"{language}.po").read_text("utf-8")
    return {entry.msgid: entry.msgstr for entry in polib.pofile(source).translated_entries()}


def speaker(language: Language) -> Callable[[Text], str]:
    """A function that renders a `Text` in this language, for reports made without the kiosk."""
    words = catalogue(language)
    return lambda text: text.render(lambda template: words.get(template, template))


def chosen_language(data_dir: Path, default: Language) -> Language:
    try:
        return read_yaml(data_dir / _FILE, _Chosen).language
    except InputError as error:  # the station must start all the same
        if not isinstance(error.__cause__, FileNotFoundError | NotADirectoryError):
            _log.warning("%s", error)
        return default


def remember_language(data_dir: Path, language: Language) -> None:
    make_private_folder(data_dir)
    write_yaml(data_dir / _FILE, _Chosen(language=language))
