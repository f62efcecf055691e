"""Feed a live drive from standard input, or from a file at any speed."""

import argparse
import os
import sys
from pathlib import Path

from analysis.errors import InputError
from wakemark.options import add_signal_options, positive_number


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--to",
        dest="address",
        required=True,
        metavar="ADDRESS",
        help="where the live drive takes chunks, from its page",
    )
    parser.add_argument(
        "file", nargs="?", type=Path, metavar="FILE", help="an ECG or beats to replay (default: standard input)"
    )
    parser.add_argument("--token", help="the live drive's token (default: $WAKEMARK_TOKEN)")
    parser.add_argument("--rr", action="store_true", help="the lines of standard input are RR intervals in ms")
    parser.add_argument("--speed", type=positive_number, default=1.0, help="times as fast, for a file (default: 1)")
    parser.add_argument(
        "--patience", type=positive_number, default=3600.0, metavar="S", help="wait for a lost server (default: 3600)"
    )
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.streams import Signal
    from labeling.live import sources
    from labeling.live.client import Sender

    token = (args.token or os.environ.get("WAKEMARK_TOKEN", "")).strip()
    if not token:
        raise InputError("There is no token. Make one on the live drive's page, and give --token or WAKEMARK_TOKEN.")
    if args.file and args.file != Path("-"):
        from analysis.readers import read_signal

        recording = read_signal(args.file, channel=args.channel, rate_hz=args.rate)
        rate_hz = recording.rate_hz if isinstance(recording, Signal) else 0.0
        sender = Sender(args.address, token, rate_hz=rate_hz, patience_s=args.patience, tell=_tell)
        chunks = sources.from_file(recording, args.speed, sender.end_s)
    else:
        if bool(args.rate) == args.rr:
            raise InputError("Say what standard input holds: --rate HZ for ECG samples, or --rr for intervals in ms.")
        sender = Sender(args.address, token, rate_hz=args.rate or 0.0, patience_s=args.patience, tell=_tell)
        # The driver drove on while no sender was running, so that time is a gap.
        sender.end_s += sender.idle_s
        # A reader of its own: Python aborts at exit if a thread is still waiting on that of sys.stdin.
        lines = open(sys.stdin.fileno(), "rb", closefd=False)  # noqa: SIM115
        chunks = sources.from_lines(lines, sender.rate_hz, _tell, sender.end_s)
    if sender.number:
        _tell(f"Carrying on from {sender.end_s:.1f} s.")
    for values in chunks:
        sender.send(values)
    _tell(f"The live drive now holds {sender.end_s:.1f} s. Finish it on its page.")


def _tell(message: str) -> None:
    print(message, file=sys.stderr, flush=True)
