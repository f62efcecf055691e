"""Find the heartbeats in ECG files and write them as beats files."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

from analysis.errors import InputError
from analysis.replacing import replacing
from wakemark.options import add_signal_options

if TYPE_CHECKING:
    from analysis.streams import Beats


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="an ECG, or a list of beats or intervals")
    parser.add_argument("--out", type=Path, metavar="DIR", help="write DIR/<stem>.csv for each file")
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.recordings import load_beats

    if args.out is None:
        if len(args.files) > 1:
            raise InputError("Only one file's beats can be printed. Give --out DIR to get a beats file for each.")
        _write(sys.stdout, load_beats(args.files[0], channel=args.channel, rate_hz=args.rate))
        return

    # One bad file must not cost the rest of a batch.
    targets, problems = _targets(args.files, args.out), []
    for target, source in targets.items():
        try:
            beats = load_beats(source, channel=args.channel, rate_hz=args.rate)
        except InputError as error:
            problems.append(str(error))
            continue
        _save(target, beats)
        print(f"{target}: {len(beats.times_s)} beats, {beats.usable_fraction:.0%} usable", file=sys.stderr)
    if problems:
        raise InputError(" ".join(problems))


def _targets(sources: Sequence[Path], folder: Path) -> dict[Path, Path]:
    """The source of each file to write. Refuses, before any work, to overwrite an input or another result."""
    inputs = {source.resolve(): source for source in sources}
    targets: dict[Path, Path] = {}
    taken: dict[str, Path] = {}
    for source in inputs.values():
        target = folder / f"{source.stem}.csv"
        # Many file systems ignore letter case.
        if (other := taken.setdefault(target.name.casefold(), source)) != source:
            raise InputError(
                f"{other} and {source} would both be written to {target}. Rename one, or give each its own --out."
            )
        if target.resolve() in inputs:
            raise InputError(f"Writing {target} would replace a file that is being read. Choose another --out.")
        targets[target] = source
    return targets


def _save(target: Path, beats: "Beats") -> None:
    try:
        with replacing(target) as partial, partial.open("w", encoding="utf-8", newline="") as stream:
            _write(stream, beats)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}. Give --out a writable folder.") from None


def _write(stream: TextIO, beats: "Beats") -> None:
    from analysis.tables.writing import write_csv

    write_csv(stream, ["beat_s"], ([f"{time_s:.6f}"] for time_s in beats.times_s.tolist()))
