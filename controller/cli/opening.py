"""Opens the records that `--data-dir` names. Commands that need no records never import this."""

from pathlib import Path

from controller.config import default_data_dir
from controller.records.store import Store


def open_store(data_dir: Path | None) -> Store:
    return Store(data_dir or default_data_dir())
