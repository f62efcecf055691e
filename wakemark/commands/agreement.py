"""Print how far raters agree on one drive."""

import argparse
import json
from pathlib import Path
from typing import Any

from analysis.errors import InputError
from analysis.onsets import Onset
from analysis.schemes import Scheme, built_in
from wakemark.options import add_scheme_option, positive_number

_STATISTICS = {
    "cohen_kappa": "Cohen's kappa",
    "cohen_kappa_linear": "  linear weights",
    "cohen_kappa_quadratic": "  quadratic weights",
    "fleiss_kappa": "Fleiss' kappa",
    "alpha_nominal": "Alpha, nominal",
    "alpha_ordinal": "Alpha, ordinal",
    "raw_agreement": "Raw agreement",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", type=Path, nargs="+", metavar="CSV", help="labels: a file each, or a rater column")
    parser.add_argument("--duration", type=positive_number, required=True, metavar="S", help="the drive's length")
    parser.add_argument("--epoch", type=positive_number, required=True, metavar="S", help="the length of an epoch")
    add_scheme_option(parser)
    parser.add_argument("--json", action="store_true", help="print the whole report as JSON")


def run(args: argparse.Namespace) -> None:
    from analysis.agreement import agreement

    if args.epoch > args.duration:
        raise InputError(f"An epoch of {args.epoch:g} s is longer than the drive. Shorten --epoch or check --duration.")
    scheme = built_in(args.scheme)
    report = agreement(_ratings(args.files, scheme, args.duration), args.duration, scheme=scheme, epoch_s=args.epoch)
    print(json.dumps(report, indent=2) if args.json else "\n".join(_lines(report)))


def _ratings(paths: list[Path], scheme: Scheme, duration_s: float) -> dict[str, list[Onset]]:
    """A rater without a name takes their file's. A name that comes again is another rating, and gets a number."""
    from analysis.labels import read_labels

    ratings: dict[str, list[Onset]] = {}
    for path in paths:
        for rater, onsets in read_labels(path, scheme).items():
            if onsets[0].onset_s >= duration_s:
                raise InputError(
                    f"{path.name} has a rating that only starts at {onsets[0].onset_s:g} s, after the drive's end. "
                    "Check --duration, and that the onsets are in seconds."
                )
            name = rater or path.stem
            numbered = (name if number == 1 else f"{name} ({number})" for number in range(1, len(ratings) + 2))
            ratings[next(free for free in numbered if free not in ratings)] = onsets
    if len(ratings) < 2:
        raise InputError(f"{paths[0].name} holds one rater's labels. Give another rater's file, or add a rater column.")
    return ratings


def _lines(report: dict[str, Any]) -> list[str]:
    lines = [f"{len(report['raters'])} raters, {report['epochs']} epochs of {report['epoch_s']:g} s"]
    for name, label in _STATISTICS.items():
        if report[name] is None:
            lines.append(f"{label:21}undefined. {report['reasons'][name]}")
        else:
            interval = "  (95% interval {:.3f} to {:.3f})".format(*ends) if (ends := report["intervals"][name]) else ""
            lines.append(f"{label:21}{report[name]:.3f}{interval}")
    if report["epochs"]:
        lines.append(f"{'Prevalence':21}" + ", ".join(f"{k} {share:.0%}" for k, share in report["prevalence"].items()))
    for pair in report["pairs"]:
        kappa = "undefined" if pair["cohen_kappa"] is None else f"{pair['cohen_kappa']:.3f}"
        apart_s = pair["onset_differences"]["median_absolute_s"]
        apart = "no change of state in common" if apart_s is None else f"onsets a median of {apart_s:.1f} s apart"
        lines.append(f"{' and '.join(pair['raters'])}: kappa {kappa}, {apart}")
    return [*lines, *dict.fromkeys(report["interval_reasons"].values())]
