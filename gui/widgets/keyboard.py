"""The in-app keyboard, since a system one hides behind a full-screen window."""

from collections.abc import Callable
from functools import partial

from gui.widgets.basic import Button, Elided, Label, column, row
from gui.widgets.dialogs import Dialog
from gui.words import tr

_LAYERS = (
    ("1234567890-", "qwertyuiop'", "asdfghjkl/,", "zxcvbnm.:()"),
    ("áčďéěíňóřšť", "úůýžäöüßľĺŕ", "àâçèêëîïôùû", "ñãõåæøœìòșț"),
    ("ąćęłńśźżőűđ", "ğışăāēīūėįų", 'ðþģķļņ!?;"%', "+=@&#*_<>°\\"),
)
_NEXT_LAYER_KEYS = "áčö", "ął+", "abc"


class Keyboard(Dialog):
    """Asks for a line of text. If it is a `name`, each word begins with a capital."""

    def __init__(
        self, title: str, text: str, longest: int, use: Callable[[str], object], name: bool = False
    ) -> None:
        self.typed, self._longest, self._name = text, longest, name
        self._layer, self._shifted = 0, False
        self._shown = Elided(role="title", keep_end=True)
        self._keys = [
            [
                Button("", partial(self._press, line, place), role="key")
                for place in range(len(keys))
            ]
            for line, keys in enumerate(_LAYERS[0])
        ]
        self._shift = Button(tr("Shift"), self._toggle_shift)
        self._shift.setCheckable(True)
        self._accents = Button("", self._next_layer)
        space = Button(tr("Space"), lambda: self._set(self.typed + " "))
        self._shift.repeats = self._accents.repeats = space.repeats = True
        top = row(
            Label(title, tone="muted"),
            (self._shown, 1),
            Button(tr("Clear"), lambda: self._set("")),
            Button("←", lambda: self._set(self.typed[:-1]), role="key"),
        )
        bottom = row(
            self._shift,
            self._accents,
            (space, 1),
            Button(tr("Cancel"), self.dismiss),
            self.choice(tr("OK"), lambda: use(" ".join(self.typed.split())), "primary"),
        )
        super().__init__(column(top, *(row(*keys) for keys in self._keys), bottom), 100)
        self._set(text)

    def _letter(self, line: int, place: int) -> str:
        letter = _LAYERS[self._layer][line][place]
        return letter.upper() if self._shifted and len(letter.upper()) == 1 else letter

    def _press(self, line: int, place: int) -> None:
        letter, self._layer = self._letter(line, place), 0
        self._set(self.typed + letter)

    def _set(self, text: str) -> None:
        self.typed = text[: self._longest]
        self._shifted = self._name and self.typed[-1:] in ("", " ", "-")
        self._shown.put(self.typed + "|")
        self._label_keys()

    def _toggle_shift(self) -> None:
        self._shifted = not self._shifted
        self._label_keys()

    def _next_layer(self) -> None:
        self._layer = (self._layer + 1) % len(_LAYERS)
        self._label_keys()

    def _label_keys(self) -> None:
        self._shift.setChecked(self._shifted)
        self._accents.put(_NEXT_LAYER_KEYS[self._layer])
        for line, keys in enumerate(self._keys):
            for place, key in enumerate(keys):
                key.put(self._letter(line, place))
