"""Holds this process and its listener to a share of one core between them."""

import os
import signal
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection
from pathlib import Path

from benchmarks.desktop import SPAWN
from benchmarks.figures import cpu_s

_CGROUPS = Path("/sys/fs/cgroup/cpu")
_PERIOD_S = 0.01  # well under a frame, so that it acts like a slow processor
_LOOK_S = 0.001


@contextmanager
def throttled(pids: Sequence[int], share: float) -> Iterator[str]:
    """Yields the name of the means: a cgroup where one may be made, and otherwise signals."""
    cores = os.sched_getaffinity(0)
    _allow_cores(pids, {max(cores)})
    try:
        if os.access(_CGROUPS / "cpu.cfs_quota_us", os.W_OK):
            with _in_cgroup(pids, share):
                yield "a cgroup"
        else:
            with _under_signals(pids, share):
                yield "signals"
    finally:
        _allow_cores(pids, cores)


def _allow_cores(pids: Sequence[int], cores: set[int]) -> None:
    for pid in pids:
        for thread in Path(f"/proc/{pid}/task").iterdir():
            with suppress(ProcessLookupError):
                os.sched_setaffinity(int(thread.name), cores)


@contextmanager
def _in_cgroup(pids: Sequence[int], share: float) -> Iterator[None]:
    own = _CGROUPS / _own_cgroup()
    group = own / f"treadlab-benchmark-{os.getpid()}"
    group.mkdir()
    try:
        (group / "cpu.cfs_period_us").write_text(str(round(1e6 * _PERIOD_S)))
        (group / "cpu.cfs_quota_us").write_text(str(round(1e6 * _PERIOD_S * share)))
        (group / "cpu.shares").write_text("100000")  # so that other work cannot take the share
        for pid in pids:
            (group / "cgroup.procs").write_text(str(pid))
        yield
    finally:
        for member in (group / "cgroup.procs").read_text().split():
            with suppress(ProcessLookupError):
                (own / "cgroup.procs").write_text(member)
        group.rmdir()


def _own_cgroup() -> str:
    """This process's place in the processor's hierarchy, without the leading slash."""
    for line in Path("/proc/self/cgroup").read_text().splitlines():
        _, controllers, place = line.split(":", 2)
        if "cpu" in controllers.split(","):
            return place.lstrip("/")
    return ""


@contextmanager
def _under_signals(pids: Sequence[int], share: float) -> Iterator[None]:
    ours, theirs = SPAWN.Pipe()
    process = SPAWN.Process(target=_ration, args=(pids, share, theirs))
    process.start()
    ours.recv()
    try:
        yield
    finally:
        ours.close()
        process.join()


def _ration(pids: Sequence[int], share: float, pipe: Connection) -> None:
    """Stop the processes whenever they have used more than their share, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # it must not leave them stopped
    with suppress(PermissionError):
        os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(1))
    pipe.send("ready")
    credit_s, looked_s, used_s = 0.0, time.monotonic(), cpu_s(*pids)
    while not pipe.poll(_LOOK_S):
        now_s, now_used_s = time.monotonic(), cpu_s(*pids)
        credit_s += share * (now_s - looked_s) - (now_used_s - used_s)
        credit_s = min(credit_s, share * _PERIOD_S)
        looked_s, used_s = now_s, now_used_s
        if credit_s < 0:
            for pid in pids:
                os.kill(pid, signal.SIGSTOP)
            time.sleep(-credit_s / share)
            for pid in pids:
                os.kill(pid, signal.SIGCONT)
