"""One row of the table, and the readings that go into it."""

import ctypes
import os
import subprocess
import sys
import time
from functools import cache
from pathlib import Path
from typing import NamedTuple


class Figure(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool = True

    def __str__(self) -> str:
        verdict = "met" if self.met else "MISSED"
        if not self.target:
            verdict = ""
        return f"| {self.what} | {self.measured} | {self.target} | {verdict} |"


class Run(NamedTuple):
    wall_s: float
    output: str


def run(program: str, *args: object) -> Run:
    """Time a whole process of one of this environment's programs, such as `python`."""
    command = [str(Path(sys.executable).with_name(program)), *map(str, args)]
    began_s = time.perf_counter()
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return Run(time.perf_counter() - began_s, done.stdout)


def cpu_s(*pids: int) -> float:
    """The processor time that all threads of these processes have used so far."""
    return sum(time.clock_gettime(_cpu_clock(pid)) for pid in pids)


@cache
def _cpu_clock(pid: int) -> int:
    clock = ctypes.c_int()
    error = ctypes.CDLL(None).clock_getcpuclockid(pid, ctypes.byref(clock))
    assert error == 0, os.strerror(error)
    return clock.value


class Resident(NamedTuple):
    allocated_mb: float
    mapped_mb: float
    """Libraries and other files. The kernel may drop their pages, which would hide a leak."""


def resident(pid: int) -> Resident:
    """The memory that this process holds now."""
    pages, mapped_pages = map(int, Path(f"/proc/{pid}/statm").read_text().split()[1:3])
    page_mb = os.sysconf("SC_PAGESIZE") / 1e6
    return Resident((pages - mapped_pages) * page_mb, mapped_pages * page_mb)
