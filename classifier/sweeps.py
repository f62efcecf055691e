"""Tables that score a range of designs. They describe; the headline never comes from picking their best row."""

from dataclasses import replace
from typing import Any

from classifier.design import TIME_MEASURES, Design
from classifier.metrics import scores
from classifier.profiles import under
from classifier.progress import Progress
from classifier.protocols import BY_NAME
from classifier.study import Study, UnsupportedError
from classifier.trials import confusions, learning_answers, run_trial

_IBI, _SDNN, _RMSSD = TIME_MEASURES
SWEEPS: dict[str, tuple[str, list[dict[str, Any]]]] = {
    "hidden": ("Hidden units", [{"hidden": size} for size in range(5, 31, 5)]),
    "beats": ("Intervals per picture", [{"beats": count} for count in range(16, 48)]),
    "table": (
        "Normalisation and measures",
        [
            {"normalisation": normalisation, "measures": measures}
            for normalisation in ("none", "baseline", "range", "baseline_range")
            for measures in ([_IBI], [_IBI, _SDNN], [_IBI, _RMSSD], [_IBI, _SDNN, _RMSSD])
        ],
    ),
}
_MOST_SHUFFLES = 3


def sweep(study: Study, protocol: str, progress: Progress) -> dict[str, Any]:
    """A row for each design, with its own chance level from at most three shuffles."""
    title, variants = SWEEPS[study.design.sweep]
    settings = replace(study.settings, shuffles=min(study.settings.shuffle_count, _MOST_SHUFFLES))
    rows, found = [], dict[Design, dict[str, Any]]()
    for changes, part in zip(variants, progress.parts([1] * len(variants)), strict=True):
        design = under(protocol, study.design.changed(changes | {"search_trials": 0}))
        if design not in found:
            found[design] = _row(replace(study, settings=settings, design=design), protocol, part)
        fallback = (
            design.normalisation if design.normalisation != changes.get("normalisation", design.normalisation) else None
        )
        rows.append({"options": changes, "fell_back_to": fallback, **found[design]})
    return {"title": title, "varies": list(variants[0]), "shuffles": settings.shuffles, "rows": rows}


def _row(study: Study, protocol: str, progress: Progress) -> dict[str, Any]:
    try:
        trial = run_trial(BY_NAME[protocol](study), progress)
    except UnsupportedError as reason:
        return {"unsupported": str(reason)}
    tested, learnt = (
        scores(confusions(answers).sum(axis=0), study.learnt.names)
        for answers in (trial.tested, learning_answers(trial, progress.part(1, 1)))
    )
    kept = {name: tested[name] for name in ("windows", "accuracy", "balanced_accuracy")}
    return kept | {"learning_accuracy": learnt["accuracy"], "chance": trial.chance}
