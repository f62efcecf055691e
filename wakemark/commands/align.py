"""Find the offset and drift between two recordings from a channel that both hold."""

import argparse
import json
from pathlib import Path
from typing import TYPE_CHECKING

from analysis.errors import ChoiceNeededError
from wakemark.options import add_signal_options, positive_number

if TYPE_CHECKING:
    from analysis.streams import Signal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("a", type=Path, metavar="A", help="the recording whose clock is kept")
    parser.add_argument("b", type=Path, metavar="B", help="the recording to put on A's clock")
    add_signal_options(parser)
    parser.add_argument("--channel-b", metavar="CHANNEL", help="B's name for the channel, where it differs")
    parser.add_argument("--rate-b", type=positive_number, metavar="HZ", help="B's sampling rate, where it differs")
    parser.add_argument("--json", action="store_true", help="print JSON")


def run(args: argparse.Namespace) -> None:
    from analysis.alignment import from_shared_channel

    a = _read(args.a, args.channel, args.rate)
    b = _read(args.b, args.channel_b or args.channel, args.rate_b or args.rate, like=a.channel)
    found = from_shared_channel(a, b, names=(args.a.name, args.b.name))
    result = {
        "offset_s": round(found.clock.offset_s, 6),
        "drift_ppm": round(found.clock.drift_ppm, 3),
        "confidence": round(found.confidence, 3),
        "residual_s": found.residual_s and round(found.residual_s, 6),
        "error_s": found.error_s and round(found.error_s, 6),
        "method": found.method,
    }
    print(json.dumps(result) if args.json else "\n".join(f"{key}: {value}" for key, value in result.items()))


def _read(path: Path, channel: str | None, rate_hz: float | None, like: str = "") -> "Signal":
    """One flag serves two files, so each takes only what it needs.

    The rate is for a file that has none, a file with one channel needs no name, and B defaults to A's channel.
    """
    from analysis.readers import read_channel

    given_hz, asked = None, set()
    while True:
        try:
            return read_channel(path, channel=channel, rate_hz=given_hz)
        except ChoiceNeededError as needed:
            if needed.setting in asked:
                raise
            asked.add(needed.setting)
            if needed.setting == "rate_hz" and rate_hz:
                given_hz = rate_hz
            elif needed.setting == "channel" and len(needed.choices) == 1:
                channel = needed.choices[0]
            elif needed.setting == "channel" and like and not channel:
                channel = like
            else:
                raise
