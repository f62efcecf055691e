"""Bring a backup back into a new data folder, on either database."""

import argparse
from pathlib import Path

from wakemark.options import add_data_option, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="what 'wakemark backup' wrote")
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.startup import migrating, set_up

    set_up(args.data)

    from django.conf import settings

    from labeling.studies.models import Study
    from labeling.workflow.keeping.backups import restore

    with migrating():
        restore(args.file, progress_line("Restoring"))
    count = Study.objects.count()
    print(f"Restored {count} {'study' if count == 1 else 'studies'} into {settings.DATA_DIR}.")
