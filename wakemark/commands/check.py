"""List the files that are missing, altered or orphaned. Exits 1 if there are any."""

import argparse
import sys

from wakemark.options import add_data_option, progress_line

MENDS = {
    "missing": "Missing files can be copied from a backup, where they lie under media/.",
    "altered": "Altered files can be copied from a backup, where they lie under media/.",
    "orphaned": "Orphaned files belong to nothing in the database, and can be deleted while the server is stopped.",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_option(parser)


def run(args: argparse.Namespace) -> int:
    from wakemark.startup import set_up_existing

    set_up_existing(args.data)

    from labeling.workflow.keeping.checking import check

    count, faults = check(progress_line("Checking"))
    for fault in faults:
        line = f"{fault.kind}: {fault.path}" + (f" ({fault.of})" if fault.of else "")
        print("".join(letter if letter.isprintable() else "?" for letter in line))
    print(f"Files checked: {count}. Faults: {len(faults) or 'none'}.")
    for kind in sorted({fault.kind for fault in faults}):
        print(MENDS[kind], file=sys.stderr)
    return int(bool(faults))
