"""The thread that waits for the disk, so that measuring never does."""

import logging
import threading
from collections import deque
from collections.abc import Callable

from controller.base.errors import InputError, cause_of
from controller.base.text import Text

_log = logging.getLogger(__name__)

_RETRY_S = 1.0


class DiskWriter:
    """Does tasks in order. One that fails is tried again, and the rest wait behind it."""

    def __init__(self) -> None:
        self.trouble: Text | None = None
        """Why the first task in the queue is failing, or None."""
        self._tasks: deque[tuple[Callable[[], object], int]] = deque()
        self.backlog_bytes = 0
        self._changed = threading.Condition()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="disk writer")
        self._thread.start()

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    @property
    def busy(self) -> bool:
        return bool(self._tasks)

    def put(self, task: Callable[[], object], size_bytes: int = 0) -> None:
        with self._changed:
            self._tasks.append((task, size_bytes))
            self.backlog_bytes += size_bytes
            self._changed.notify_all()

    def wait(self) -> None:
        """Wait until every task is done, or one has failed."""
        with self._changed:
            self._changed.wait_for(lambda: not self._tasks or self.trouble or not self.alive)

    def close(self) -> None:
        """Finish what can be finished, and stop. `trouble` then says why any task could not be."""
        with self._changed:
            self._closing.set()
            self._changed.notify_all()
        self._thread.join()

    def _run(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._tasks or self._closing.is_set())
                if not self._tasks:
                    return
                task, size_bytes = self._tasks[0]
            last_try = self._closing.is_set()
            trouble = _attempt(task)
            if trouble and trouble != self.trouble:
                _log.error("cannot save: %s", trouble)
            with self._changed:
                self.trouble = trouble
                if trouble is None:
                    self._tasks.popleft()
                    self.backlog_bytes -= size_bytes
                self._changed.notify_all()
            if trouble and last_try:
                return
            if trouble:
                self._closing.wait(_RETRY_S)


def _attempt(task: Callable[[], object]) -> Text | None:
    """Run a task, and return why it failed, or None."""
    try:
        task()
    except (OSError, InputError) as error:
        return cause_of(error)
    return None
