"""Erasures: the note that commits one, and its reach into what was set aside."""

import os
import re
import shutil
from collections.abc import Collection
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from controller.base.documents import sync
from controller.base.errors import DamagedError, NewerFormatError
from controller.records.disk import SET_ASIDE, explained, remove, sync_folders
from controller.records.episode_file import SUFFIX, EpisodeFile
from controller.records.indexing import read_facts
from controller.records.patients import REGISTER, Patient, Register, read_register, write_register
from controller.records.trail import Action, Actor, Event, Trail

_NOTE = re.compile(rf"erase-(patient|episode)-([0-9]+)-by-({'|'.join(Actor)})")
_INSTALLERS_COPY = "before-upgrade"
_RESERVE, _RESERVE_BYTES = "reserve", 2**20

Moment = tuple[str, datetime]
"""An episode's exercise and recorded start, by which a copy of it is known in any format."""


class Erasure(NamedTuple):
    """An erasure of a patient or an episode.

    It is noted as the name of an empty file, which even a full disk takes.
    """

    what: str
    number: int
    actor: Actor

    @property
    def name(self) -> str:
        return f"erase-{self.what}-{self.number}-by-{self.actor}"

    def commit(self, folder: Path) -> None:
        """Write the note. From then on the erasure is finished, whatever happens."""
        (folder / self.name).touch(0o600)
        sync(folder)


def unfinished_erasures(folder: Path) -> list[Erasure]:
    """The erasures whose notes are still in the folder."""
    notes = (_NOTE.fullmatch(path.name) for path in sorted(folder.iterdir()))
    return [Erasure(note[1], int(note[2]), Actor(note[3])) for note in notes if note]


def keep_reserve(folder: Path) -> None:
    """Hold some room back, so that an erasure or a restore can finish on a full disk."""
    with suppress(OSError):
        descriptor = os.open(folder / _RESERVE, os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            held_bytes = os.fstat(descriptor).st_size
            wanted_bytes = min(_RESERVE_BYTES, (held_bytes + shutil.disk_usage(folder).free) // 2)
            if wanted_bytes > held_bytes:
                os.posix_fallocate(descriptor, 0, wanted_bytes)
        finally:
            os.close(descriptor)


def release_reserve(folder: Path) -> None:
    """Give up the room that `keep_reserve` held back."""
    with suppress(OSError):
        (folder / _RESERVE).unlink()


def moment_of(path: Path) -> Moment | None:
    """The `Moment` of an episode's file, or None if it is missing or cannot be read."""
    if not path.exists():
        return None
    try:
        heading = EpisodeFile(path).heading()
    except (DamagedError, NewerFormatError):
        return None
    return heading.exercise, heading.started


def erase_leftovers(data_dir: Path, patients: list[Patient], moments: Collection[Moment]) -> None:
    """Take these patients and episodes out of all that was set aside.

    What is too damaged to say whose it is goes too, and so does every old database.
    """
    remove(data_dir / _INSTALLERS_COPY)
    for folder in sorted((data_dir / SET_ASIDE).glob("*")):
        files = [path for path in folder.rglob("*") if not path.is_dir()]
        registers = {path: _register(path) for path in files if path.name == REGISTER}
        known = [p for register in registers.values() if register for p in register.patients]
        same = patients  # the same people, as this folder's registers know them
        if known:
            same = [p for p in known if any(map(p.is_same_person, patients))]
        for path in files:
            if path.suffix == SUFFIX:
                if _may_be_theirs(path, same, moments):
                    path.unlink()
            elif path.suffix != ".yaml" and not registers.get(path):
                path.unlink()
        sync_folders(folder)
        for path, register in registers.items():
            if register and same:
                write_register(path, _without(register, same))
    sync(data_dir)


def delete_set_aside(data_dir: Path, actor: Actor) -> None:
    with explained(data_dir):
        remove(data_dir / SET_ASIDE)
        sync(data_dir)
    Trail(data_dir).add(Event(actor=actor, action=Action.DELETED_SET_ASIDE))


def _without(register: Register, patients: list[Patient]) -> Register:
    kept = [patient for patient in register.patients if patient not in patients]
    return register.model_copy(update={"patients": kept})


def _register(path: Path) -> Register | None:
    try:
        return read_register(path)
    except (DamagedError, NewerFormatError):
        return None


def _may_be_theirs(path: Path, patients: list[Patient], moments: Collection[Moment]) -> bool:
    """Whether a file that was set aside is to be erased, or is too damaged to tell."""
    try:
        facts = read_facts(path)
    except (DamagedError, NewerFormatError):
        return True
    return facts is None or any(map(facts.is_of, patients)) or moment_of(path) in moments
