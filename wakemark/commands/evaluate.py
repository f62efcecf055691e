"""Train and score a recipe on the drives of a study file."""

import argparse
import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.errors import ChoiceNeededError, InputError
from wakemark.options import add_scheme_option, add_signal_options

if TYPE_CHECKING:
    from classifier.settings import Settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("study", type=Path, metavar="STUDY.csv", help="the study file: a row for each drive")
    add_scheme_option(parser)
    parser.add_argument("--recipe", default="personal-ann", help="the recipe to train (default: personal-ann)")
    parser.add_argument("--protocol", default="unseen", help="unseen (the default), personal or published")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="the same seed gives the same result")
    parser.add_argument("--shuffles", type=int, metavar="N", help="runs on shuffled states for the chance level")
    parser.add_argument(
        "--hold-out-drives", action="store_true", help="test the personal protocol on whole later drives"
    )
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help="change one of the recipe's options"
    )
    parser.add_argument("--save", type=Path, metavar="MODEL", help="write the model, fitted on everyone, to this file")
    parser.add_argument("--json", action="store_true", help="print JSON in place of tables")
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.schemes import built_in
    from classifier.evaluation import evaluate
    from classifier.loading import load_study
    from classifier.text import tables

    scheme, settings = built_in(args.scheme), _settings(args)
    if args.save and (args.save.is_dir() or not args.save.parent.is_dir()):
        raise InputError(f"{args.save.name} cannot be written there. Give --save a file name in a folder that exists.")
    try:
        loaded = load_study(args.study, scheme, channel=args.channel, rate_hz=args.rate)
    except ChoiceNeededError as error:
        raise InputError(
            f"{error} A column '{error.setting}' in {args.study.name} can say it for each drive."
        ) from None
    try:
        evaluation = evaluate(loaded.drives, scheme, settings, progress=_show_progress, keep_model=bool(args.save))
    except InputError as error:
        lost = f" Drives left out: {len(loaded.skipped)}. The first: {loaded.notes[0]}" if loaded.skipped else ""
        raise InputError(f"{args.study.name}: {error}{lost}") from None
    finally:
        _show_progress(1, "")
    if args.save:
        if evaluation.model is None:
            raise InputError(
                f"{args.study.name} has too few windows of two states for a model. Label longer stretches."
            )
        evaluation.model.save(args.save)
    report = evaluation.report
    (result,) = report["protocols"].values()
    printed = {"recipe": settings.recipe, "protocol": settings.protocols[0], "seed": settings.seed} | result
    printed |= {
        "notes": loaded.notes + report["notes"] + result["notes"],
        "left_out": result["left_out"] + loaded.left_out,
        "drives_left_out": loaded.skipped,
        "methods": report["methods"],
    }
    print(json.dumps(printed, indent=2, allow_nan=False) if args.json else tables(printed))


def _settings(args: argparse.Namespace) -> "Settings":
    from classifier.settings import PROTOCOLS, Settings

    if args.protocol not in PROTOCOLS:
        raise InputError(f"There is no protocol called '{args.protocol}'. Choose one of: {', '.join(PROTOCOLS)}.")
    options = dict(map(_option, args.set))
    return Settings(args.recipe, (args.protocol,), args.seed, args.shuffles, args.hold_out_drives, options)


def _option(text: str) -> tuple[str, Any]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"--set cannot take '{text}'. Write NAME=VALUE, such as hidden=20.")
    if name == "measures":
        return name, [part.strip() for part in value.split(",")]
    try:
        return name, json.loads(value.lower())
    except ValueError:
        return name, value


def _show_progress(fraction: float, message: str) -> None:
    if sys.stderr.isatty():
        line = f"{fraction:4.0%} {message}" if message else ""
        print(f"{line:79.79}", end="\r", file=sys.stderr, flush=True)
