"""Print what a model would have said of a recording each second, from the past alone."""

import argparse
import sys
from itertools import chain, dropwhile
from pathlib import Path

from analysis.errors import InputError
from wakemark.options import add_signal_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an ECG, or a list of beats or intervals")
    parser.add_argument("--model", type=Path, required=True, help="a model file, from a run or 'evaluate --save'")
    parser.add_argument("--participant", default="", help="use what the model knows of this participant")
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.readers import read_signal
    from analysis.streams import BeatFile
    from analysis.tables.writing import write_csv
    from classifier.model import load_model
    from classifier.streaming.monitor import watch
    from classifier.streaming.readings import COLUMNS, as_row

    model = load_model(args.model)
    if args.participant and args.participant not in model.known:
        raise InputError(
            f"{args.model.name} knows no participant '{args.participant}'. Leave --participant out for a new driver."
        )
    recording = read_signal(args.file, channel=args.channel, rate_hz=args.rate)
    if isinstance(recording, BeatFile) and model.design.inputs == "scalogram":
        raise InputError(f"{args.file.name} holds only beats, and the recipe {model.recipe} reads the ECG. Give that.")
    readings = dropwhile(lambda reading: reading.baseline < 1, watch(model, recording, participant=args.participant))
    if (first := next(readings, None)) is None:
        raise InputError(
            f"{args.file.name} has under {model.design.baseline_s:g} s of usable beats, which the model needs as "
            "its baseline. Give a longer recording, or check its channel and rate."
        )
    write_csv(sys.stdout, COLUMNS, map(as_row, chain([first], readings)))
