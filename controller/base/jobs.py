"""Long work, done beside the thread that draws."""

import threading
from collections.abc import Callable
from typing import Generic, TypeVar

_T = TypeVar("_T")

Progress = Callable[[float], None]
"""Takes the share of the work that is done, from 0 to 1."""


def unwatched(_: float) -> None:
    """The `Progress` of work that nobody watches."""


class Job(Generic[_T]):
    """Work on a thread of its own, which starts at once.

    Its owner looks at `done` from time to time, and then takes the `result`.
    """

    def __init__(self, work: Callable[[Progress], _T]) -> None:
        self.share = 0.0
        self._value: list[_T] = []
        self._error: Exception | None = None
        self._thread = threading.Thread(target=self._run, args=(work,), name="job")
        self._thread.start()

    @property
    def done(self) -> bool:
        return not self._thread.is_alive()

    def result(self) -> _T:
        """Waits for the work, and raises what it raised."""
        self._thread.join()
        if self._error:
            raise self._error
        return self._value[0]

    def _run(self, work: Callable[[Progress], _T]) -> None:
        try:
            self._value.append(work(self._report))
        except Exception as error:
            self._error = error

    def _report(self, share: float) -> None:
        self.share = share
