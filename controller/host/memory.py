"""Keeps a process that runs all day at the size it had in the morning."""

import ctypes
import gc
import sys


def release_memory() -> None:
    """Collect all garbage, and make glibc return what is freed. Neither happens by itself."""
    gc.collect()
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
