"""Carries an erasure through the whole store, in steps that can be taken up again after a cut."""

from contextlib import suppress
from typing import TYPE_CHECKING

from controller.base.documents import sync
from controller.base.errors import DamagedError, InputError, NewerFormatError, cause_of
from controller.base.text import Text
from controller.records.episodes import Entry
from controller.records.erasure import (
    Erasure,
    erase_leftovers,
    keep_reserve,
    moment_of,
    release_reserve,
    unfinished_erasures,
)
from controller.records.facts import Facts
from controller.records.indexing import read_facts
from controller.records.opening import open_records
from controller.records.patients import Patient
from controller.records.trail import Action, Event

if TYPE_CHECKING:
    from controller.records.store import Store


def erase(store: "Store", erasure: Erasure) -> None:
    """Commit an erasure and carry it out. If that fails, it goes on at the next opening."""
    with store.changing():
        release_reserve(store.folder)
        erasure.commit(store.folder)
        was_in_memory = store.trouble is not None
        try:
            finish_erasures(store)
        except (InputError, OSError) as error:
            raise InputError(unfinished_text(error)) from error
        keep_reserve(store.folder)
    if was_in_memory:
        store.catch_up()


def finish_erasures(store: "Store") -> None:
    """Carry out every committed erasure. The caller holds the store's lock.

    Each step can safely be taken twice, and the notes go only once all the steps are done.
    """
    erasures = unfinished_erasures(store.folder)
    if not erasures:
        return
    patient_ids: set[int | None] = {e.number for e in erasures if e.what == "patient"}
    patients = [p for p in store.patients.register.patients if p.id in patient_ids]
    episode_ids = {e.number for e in erasures if e.what == "episode"}
    episode_ids |= _episodes_of(store, patients)
    events = [_erasure_event(store, erasure) for erasure in erasures]
    last_episode_id = store.last_episode_id()
    try:
        moments = [moment_of(store.path(episode_id)) for episode_id in episode_ids]
        erase_leftovers(store.data_dir, patients, {moment for moment in moments if moment})
        store.files.delete(episode_ids)
        if store.trouble:  # there may be room for the database now
            open_records(store)
        _enter_once(store, events)
        store.patients.write(store.patients.register.reserving(0, last_episode_id))
    except (InputError, OSError) as error:
        if not store.trouble:  # its file must keep the rows, which lead to what is left
            store.database.copy_to_memory(cause_of(error))
        raise
    finally:  # even if the disk refuses, none of it is shown again
        store.patients.hidden = patient_ids
        store.episodes.delete(episode_ids)
    store.database.forget_deleted()  # which fails unless the rows have left the disk
    store.patients.write(store.patients.register.without(patient_ids))
    store.database.forget_deleted()
    for erasure in erasures:
        (store.folder / erasure.name).unlink()
    sync(store.folder)


def _episodes_of(store: "Store", patients: list[Patient]) -> set[int]:
    """The ids of these patients' episodes, including withheld and not yet listed ones."""
    if not patients:
        return set()
    facts: dict[int, Facts | None] = {e.id: e.facts for e in store.episodes.every()}
    listed = store.episodes.file_sizes()
    for number, size in store.files.sizes().items():
        if size != listed.get(number):
            with suppress(DamagedError, NewerFormatError):
                facts[number] = read_facts(store.path(number))
    return {n for n, known in facts.items() if known and any(map(known.is_of, patients))}


def _erasure_event(store: "Store", erasure: Erasure) -> Event:
    found: Patient | Entry | None = store.episodes.get(erasure.number)
    if erasure.what == "patient":
        found = store.patients.get(erasure.number)
    about = {erasure.what: erasure.number, "uuid": found.uuid if found else None}
    return Event.model_validate({"actor": erasure.actor, "action": Action.ERASED} | about)


def _enter_once(store: "Store", events: list[Event]) -> None:
    """Add events to the trail, unless an erasure that was cut has put them at its end already."""
    latest = [(e.action, e.episode, e.patient) for e in store.trail.events()[-len(events) :]]
    for event in events:
        if (event.action, event.episode, event.patient) not in latest:
            store.trail.add_or_fail(event)


def unfinished_text(error: Exception) -> Text:
    return Text(
        "An erasure is not finished: {cause}. It goes on at the next start.", cause=cause_of(error)
    )
