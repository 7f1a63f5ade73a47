"""One group of the menu's exercises."""

from collections.abc import Callable, Sequence
from functools import cache, partial

from controller.base.text import Text, listed
from controller.exercises.registry import GROUPS, Kind
from gui.screens.base import Screen, Shell
from gui.screens.registry import SCREENS
from gui.widgets.basic import Button, row
from gui.widgets.card import Card
from gui.words import say, tr


class GroupScreen(Screen):
    def __init__(self, title: Text, shell: Shell) -> None:
        super().__init__(shell, Button(tr("Menu"), shell.home))
        self.bar.title.put(say(title))
        cards = [_exercise_card(shell, kind) for kind in GROUPS[title] if shell.site.offers(kind)]
        self.arrange((row(*cards), 1))


def group_card(shell: Shell, title: Text, kinds: Sequence[Kind]) -> Card:
    """The menu's card for a group. That of a group of one leads straight to its exercise."""
    if len(kinds) == 1:
        return _exercise_card(shell, kinds[0])
    names = say(listed(kind.title for kind in kinds))
    return Card(
        say(title), names, partial(shell.open, _group_screen(title)), SCREENS[kinds[0].name].icon
    )


def _exercise_card(shell: Shell, kind: Kind) -> Card:
    return Card(
        say(kind.title), say(kind.purpose), partial(shell.start, kind.name), SCREENS[kind.name].icon
    )


@cache
def _group_screen(title: Text) -> Callable[[Shell], GroupScreen]:
    return partial(GroupScreen, title)
