"""Print heart rate variability for a whole recording, its labelled stretches or sliding windows."""

import argparse
import sys
from collections import defaultdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.errors import InputError
from analysis.onsets import Stretch, stretches
from wakemark.options import add_signal_options, positive_number

if TYPE_CHECKING:
    from analysis.streams import Beats

_MOST_WINDOWS = 1_000_000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an ECG, or a list of beats or intervals")
    parser.add_argument("--labels", type=Path, metavar="CSV", help="onsets of states, on the recording's clock")
    parser.add_argument("--scheme", help="check the labels against this scheme (default: accept any state)")
    parser.add_argument("--window", type=positive_number, metavar="S", help="a row for each window of this length")
    parser.add_argument("--step", type=positive_number, metavar="S", help="between windows (default: their length)")
    parser.add_argument("--spectrum", choices=("fft", "lomb"), default="fft", help="how to find band powers")
    parser.add_argument("--all", action="store_true", help="add pNN50, VLF, SD1, SD2 and SD1/SD2")
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis import hrv
    from analysis.intervals import clean_intervals
    from analysis.recordings import load_beats
    from analysis.tables.writing import write_csv

    if args.step and not args.window:
        raise InputError("--step is the distance between windows. Give their length too, as in --window 60.")
    beats = load_beats(args.file, channel=args.channel, rate_hz=args.rate)
    spans = _labelled(args, beats) if args.labels else [Stretch("", beats.start_s, beats.end_s)]
    if args.window:
        spans = _windows(args, spans)
    table = hrv.measure(clean_intervals(beats), spans, window_s=args.window, spectrum=args.spectrum)
    measures = hrv.ALL_MEASURES if args.all else hrv.MEASURES
    columns = ("start_s", "end_s", *measures, "usable_fraction")
    rows = ([row["state"], *(_rounded(row[name]) for name in columns), _notes(row, measures)] for row in table.rows())
    write_csv(sys.stdout, ("state", *columns, "notes"), rows)


def _labelled(args: argparse.Namespace, beats: "Beats") -> list[Stretch]:
    from analysis.labels import read_onsets
    from analysis.readers import read_signal
    from analysis.schemes import built_in

    onsets = read_onsets(
        args.labels,
        built_in(args.scheme) if args.scheme else None,
        started_at=lambda: read_signal(args.file, channel=args.channel, rate_hz=args.rate).started_at,
    )
    if found := stretches(onsets, beats.start_s, beats.end_s):
        return found
    raise InputError(
        f"{args.labels.name} gives no ratable state to any of {args.file.name}, which runs from {beats.start_s:g} to "
        f"{beats.end_s:g} s. Check that the onsets are seconds on the recording's clock."
    )


def _windows(args: argparse.Namespace, spans: list[Stretch]) -> list[Stretch]:
    from analysis.windows import USABLE_SHARE, sliding

    lengths_s, step_s = [span.end_s - span.start_s for span in spans], args.step or args.window
    if sum(lengths_s) / step_s > _MOST_WINDOWS:
        raise InputError(f"{args.file.name} would give over {_MOST_WINDOWS:,} windows. Choose a longer --step.")
    if windows := sliding(spans, args.window, step_s):
        return windows
    raise InputError(
        f"{args.file.name} has no room for {USABLE_SHARE:.0%} of a {args.window:g} s window: its longest stretch "
        f"lasts {max(lengths_s):.1f} s. Choose a shorter --window."
    )


def _rounded(value: float | None) -> float | None:
    """To six decimals, unless that would turn a small value into zero."""
    return value and (round(value, 6) or float(f"{value:.3g}"))


def _notes(row: dict[str, Any], measures: tuple[str, ...]) -> str:
    by_reason = defaultdict(list)
    for name in measures:
        if name in row["notes"]:
            by_reason[row["notes"][name]].append(name)
    return "; ".join(
        reason if len(names) == len(measures) else f"{' and '.join(names)} {reason}"
        for reason, names in by_reason.items()
    )
