"""Every recipe under every protocol on both public studies, or why it cannot run there."""

import time
from collections.abc import Iterator, Sequence
from typing import Any

from analysis.errors import InputError
from analysis.schemes import SCHEMES, Scheme
from benchmarks.measuring import print_table, real_data
from classifier.drives import LabelledDrive
from classifier.evaluation import evaluate
from classifier.loading import load_study
from classifier.recipe import Recipe
from classifier.recipes import RECIPES
from classifier.settings import PROTOCOLS, Settings

STUDIES = {"study-arithmetic": "overload", "study-sleep-onset": "drowsiness"}

# Smaller than the recipes' own settings, so that one core ends the table in under ten minutes.
MOST_SHUFFLES, COSTLY_SHUFFLES = 3, 1
SMALLER: dict[str, dict[str, Any]] = {
    "five-state-ann": {"sweep": "none"},
    "knn": {"search_trials": 5, "repetitions": 5},
    "forest": {"search_trials": 3, "trees": 30, "repetitions": 5},
    "ibi-cnn": {"step_beats": 16, "epochs": 6, "max_windows": 1000},
    "scalogram-cnn": {"picture_px": 32, "width": 16, "epochs": 5},
}


def main() -> None:
    print("Balanced accuracy [95% interval], then chance and the time-only model.")
    for folder, scheme_name in STUDIES.items():
        scheme, reasons = SCHEMES[scheme_name], list[str]()
        drives = load_study(real_data() / folder / "study.csv", scheme).drives
        print(f"\n{folder} ({scheme.name})\n")
        print_table(["Recipe", *PROTOCOLS, "CPU s"], _rows(drives, scheme, reasons))
        print("", *(f"{number}. {reason}" for number, reason in enumerate(reasons, start=1)), sep="\n")


def _rows(drives: Sequence[LabelledDrive], scheme: Scheme, reasons: list[str]) -> Iterator[list[str]]:
    for recipe in RECIPES.values():
        start_s = time.process_time()
        cells = [_cell(result, reasons) for result in _results(recipe, drives, scheme)]
        yield [f"`{recipe.name}`", *cells, f"{time.process_time() - start_s:.0f}"]


def _results(recipe: Recipe, drives: Sequence[LabelledDrive], scheme: Scheme) -> Iterator[dict[str, Any]]:
    shuffles = COSTLY_SHUFFLES if recipe.costly else min(recipe.shuffles, MOST_SHUFFLES)
    for protocol in PROTOCOLS:
        settings = Settings(recipe.name, [protocol], shuffles=shuffles, options=SMALLER.get(recipe.name, {}))
        try:
            yield evaluate(drives, scheme, settings, keep_model=False).report["protocols"][protocol]
        except InputError as error:
            yield {"unsupported": str(error)}


def _cell(result: dict[str, Any], reasons: list[str]) -> str:
    if reason := result.get("unsupported"):
        if reason not in reasons:
            reasons.append(reason)
        return f"cannot run ({reasons.index(reason) + 1})"
    score, chance, time_only, *limits = (
        "none" if value is None else f"{value:.2f}"
        for value in (result["balanced_accuracy"], result["chance"], result["time_only"], *(result["interval"] or ()))
    )
    return f"**{score}** [{', '.join(limits)}] {chance}, {time_only}"
