"""A list of episodes: a patient's history, those that are nobody's, or ones to compare with."""

from collections.abc import Callable
from functools import partial

from PyQt5.QtWidgets import QWidget

from controller.exercises.measures import MEASURES
from controller.exercises.registry import title_of
from controller.records.episode_file import Source
from controller.records.episodes import Entry
from controller.records.facts import Withheld
from controller.records.history import episode_of
from controller.records.store import Store
from gui.screens.base import Shell, SubScreen
from gui.widgets.basic import Button
from gui.widgets.paged import Item, PagedList
from gui.words import minutes, say, tr

Actions = dict[str, Callable[[], object]]


def when(entry: Entry) -> str:
    return f"{entry.started:%Y-%m-%d %H:%M}"


def remark(store: Store, entry: Entry) -> str:
    """The gravest thing that there is to say of it."""
    if entry.facts.withheld is Withheld.NOTHING_MEASURED:
        return tr("nothing measured")
    if entry.facts.withheld is Withheld.OTHER_MASS:
        return tr("other mass")
    if entry.date_in_doubt:
        return tr("date unsure")
    if flags := episode_of(store, entry).flags():
        return say(flags[0])
    return {Source.SIMULATION: tr("simulated"), Source.REPLAY: tr("replayed")}.get(entry.source, "")


class EpisodesScreen(SubScreen):
    def __init__(self, shell: Shell, *buttons: Button, above: QWidget | None = None) -> None:
        super().__init__(shell, "", *buttons)
        self._list = PagedList((9, 9, 3, 10, 7), tr("No episodes"), rows=5 if above else 6)
        self.arrange(*filter(None, [above]), (self._list, 1))

    def offer(
        self,
        title: str,
        back: Callable[[], object],
        count: int,
        fetch: Callable[[int, int], list[Entry]],
        choose: Callable[[Entry], object],
        actions: Actions,
        keep_page: bool = False,
    ) -> None:
        store = self.shell.site.records.store
        self.present(back)
        self.bar.title.put(title)
        self._list.set_actions(actions, "primary")
        self._list.present(
            count,
            lambda at, n: [Item(_cells(store, e), partial(choose, e)) for e in fetch(at, n)],
            keep_page,
        )


def _cells(store: Store, entry: Entry) -> list[str]:
    key, value = next(
        (item for item in entry.tracked.items() if item[1] is not None), ("steps", None)
    )
    measure = MEASURES[key.partition(".")[0]]
    figure = tr(
        "{name} {value} {unit}", name=measure.label, value=measure.format(value), unit=measure.unit
    )
    title = say(title_of(store.episodes.figures(entry.id)))
    return [
        when(entry),
        title,
        minutes(entry.duration_s),
        "" if value is None else figure,
        remark(store, entry),
    ]
