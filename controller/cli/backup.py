"""Back up records, calibrations and PINs. Only what the folder lacks is copied."""

import argparse
from pathlib import Path

from controller.base.documents import make_private_folder
from controller.cli.opening import open_store
from controller.cli.options import add_data_dir
from controller.records.backup import back_up


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to put it")
    add_data_dir(parser)


def run(args: argparse.Namespace) -> int:
    with open_store(args.data_dir) as store:
        make_private_folder(args.out)
        print(back_up(store, args.out))
    return 0
