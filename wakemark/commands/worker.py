"""Start a worker that takes jobs one at a time."""

import argparse
import os
import signal
import tempfile
import threading
from contextlib import suppress

from analysis.errors import InputError
from wakemark.options import add_data_option

LEAVE_WITHIN_S = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queues", help="some of media,analysis,training (default: all)")
    parser.add_argument("--until-input-ends", action="store_true", help=argparse.SUPPRESS)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.environment import number
    from wakemark.startup import set_up_and_migrate

    # Before any thread starts: on Linux a thread keeps the priority that it began with.
    niceness = round(number("WAKEMARK_NICE", 10, 0, 19))
    if hasattr(os, "nice"):
        os.nice(max(0, niceness - os.nice(0)))
    # Celery would run Django's checks, which load every view.
    os.environ["CELERY_SKIP_CHECKS"] = "1"
    set_up_and_migrate(args.data)

    from labeling.jobs import housekeeping, kinds, tick
    from wakemark.celery import app
    from wakemark.logs import keep_private

    queues = [name.strip() for name in args.queues.split(",")] if args.queues else list(kinds.QUEUES)
    if unknown := set(queues) - set(kinds.QUEUES):
        raise InputError(f"There is no queue called '{min(unknown)}'. Choose from: {', '.join(kinds.QUEUES)}.")
    keep_private()
    # Unpacked recordings stay in the data folder, where they are swept up if this process is killed.
    tempfile.tempdir = str(housekeeping.scratch())
    threading.Thread(target=tick.forever, args=[queues], daemon=True).start()
    if args.until_input_ends:
        threading.Thread(target=_leave_when_closed, args=[_take_input()], daemon=True).start()
    for stop in (signal.SIGINT, signal.SIGTERM):
        # In a thread of its own, because the job that the signal interrupts may be inside a transaction.
        signal.signal(stop, lambda *_: threading.Thread(target=_leave).start())
    worker = app.WorkController(
        queues=queues, pool_cls="solo", concurrency=1, without_gossip=True, without_mingle=True, without_heartbeat=True
    )
    worker.start()
    raise SystemExit(worker.exitcode)


def _take_input() -> int:
    """Standard input under another number. On Windows, loading a library can hang while a read waits on number 0."""
    descriptor = os.dup(0)
    with open(os.devnull, "rb") as nothing:  # noqa: PTH123
        os.dup2(nothing.fileno(), 0)
    return descriptor


def _leave_when_closed(descriptor: int) -> None:
    os.read(descriptor, 1)
    _leave()


def _leave() -> None:
    """Stop now. A job can take hours, so it goes back to its queue for another worker."""
    from labeling.jobs import presence, running

    threading.Timer(LEAVE_WITHIN_S, os._exit, [0]).start()
    with suppress(Exception):  # Without the database, the lease runs out instead.
        running.hand_back()
        presence.sign_off(os.getpid())
    os._exit(0)
