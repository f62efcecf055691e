"""The workers' side of the current model's opinions."""

from dataclasses import replace
from typing import Any

from analysis.errors import InputError
from classifier.model import Model, load_model
from classifier.recipes import find_recipe
from labeling.jobs.running import Lease
from labeling.results import snapshot, stored
from labeling.results.inputs import DriveInput, study_inputs
from labeling.results.models import Opinion
from labeling.results.opinions import CONFIDENCE
from labeling.results.runs import current_run


def apply_model(lease: Lease) -> None:
    """Each drive's opinion is stored as it is made: it carries its fingerprint, so a late one does no harm."""
    study = lease.job.study
    if run := current_run(study):
        model = load_model(stored.model_path(run))
        # The model knows people by the names that they had when it was trained.
        known_as = dict(run.drives.values_list("participant_id", "participant_name"))
        made = set(Opinion.objects.filter(run=run).values_list("drive_id", "fingerprint"))
        drives = [each for each in study_inputs(study).drives if not each.lacks_beats]
        stale = [each for each in drives if (each.drive.pk, each.fingerprint) not in made]
        for done, given in enumerate(stale):
            lease.progress(done / len(stale), "Reading drives")
            opinion = {"run": run, "fingerprint": given.fingerprint, "onsets": [], "disagreements": []}
            opinion |= {"unable": ""} | _opinion(model, given, known_as.get(given.drive.participant_id, ""))
            Opinion.objects.update_or_create(drive=given.drive, defaults=opinion)
    with lease.finishing():
        pass


def _opinion(model: Model, given: DriveInput, known_as: str) -> dict[str, Any]:
    used, beats = snapshot.recorded(given)
    assert beats is not None
    drive = replace(snapshot.labelled(used, beats), participant=known_as)
    if find_recipe(model.recipe).needs_ecg and drive.ecg is None:
        return {"unable": "The model reads the ECG, and this drive has only beats."}
    try:
        if given.truth:
            return {"disagreements": model.disagreements(drive, confidence=CONFIDENCE)}
        onsets = model.suggest_onsets(drive)
    except InputError as error:
        return {"unable": str(error)}
    return {"onsets": onsets} if onsets else {"unable": "The signal holds no window that is usable enough."}
