"""Run a Celery worker that takes jobs one at a time."""

import argparse
import os
import sys
import threading
import warnings

from analysis.errors import InputError
from wakemark.options import add_data_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--queues", help="some of media,analysis,training (default: all)")
    parser.add_argument("--until-input-ends", action="store_true", help=argparse.SUPPRESS)
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.startup import set_up_and_migrate

    set_up_and_migrate(args.data)

    from labeling.jobs import kinds, tick
    from wakemark.celery import app

    queues = args.queues.split(",") if args.queues else list(kinds.QUEUES)
    if unknown := set(queues) - set(kinds.QUEUES):
        raise InputError(f"There is no queue called '{min(unknown)}'. Choose from: {', '.join(kinds.QUEUES)}.")
    threading.Thread(target=tick.forever, daemon=True).start()
    if args.until_input_ends:
        threading.Thread(target=_leave_when_input_ends, daemon=True).start()
    # Celery's advice for root is a flag that this command does not have, and it would bury the first-account link.
    warnings.filterwarnings("ignore", "You're running the worker with superuser privileges")
    app.Worker(
        queues=queues,
        pool="solo",
        quiet=True,
        loglevel="WARNING",
        redirect_stdouts=False,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    ).start()


def _leave_when_input_ends() -> None:
    from labeling.jobs.running import hand_back

    os.read(sys.stdin.fileno(), 1)
    try:
        hand_back()
    finally:
        os._exit(0)
