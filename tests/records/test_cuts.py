"""Each store operation is cut at every write, rename and sync, and the disk fills at each."""

import multiprocessing
import shutil
import subprocess
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest

from tests.records.cutting import OPERATIONS, fail_at_each_call


@pytest.fixture(scope="module")
def failing_disk(tmp_path_factory):
    if not shutil.which("gcc"):
        pytest.skip("install gcc")
    library = tmp_path_factory.mktemp("library") / "failing_disk.so"
    source = Path(__file__).with_name("failing_disk.c")
    subprocess.run(["gcc", "-shared", "-fPIC", "-O1", "-o", library, source, "-ldl"], check=True)
    return str(library)


@pytest.fixture(scope="module")
def process(failing_disk):
    """A process whose calls to the disk go through the library."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("LD_PRELOAD", failing_disk)
            process.submit(int).result()  # which starts it
        yield process


@pytest.mark.parametrize("operation", OPERATIONS)
def test_nothing_acknowledged_is_lost_and_nothing_erased_is_back(
    process, failing_disk, tmp_path, operation
):
    calls = process.submit(fail_at_each_call, tmp_path, failing_disk, operation).result()
    assert calls >= 8
