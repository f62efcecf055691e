"""Write all studies, accounts and files to one archive. The server may be running."""

import argparse
import sys
from pathlib import Path

from wakemark.options import add_data_option, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="the ZIP file to write")
    add_data_option(parser)


def run(args: argparse.Namespace) -> int:
    from wakemark.startup import set_up_existing

    set_up_existing(args.data)

    from analysis.limits import size_text
    from labeling.workflow.keeping.backups import back_up

    unsound = back_up(args.file, progress_line("Backing up"))
    print(f"Backed up to {args.file} ({size_text(args.file.stat().st_size)}).")
    if unsound:
        print(
            f"wakemark: files were already missing or altered ({len(unsound)}, such as {unsound[0]}), and the backup "
            "has them as they are. Run 'wakemark check', and keep your earlier backups.",
            file=sys.stderr,
        )
    return int(bool(unsound))
