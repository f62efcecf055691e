"""These fail when an app gains a model, a kind of job or a media folder that keeping data knows nothing of."""

import re
from pathlib import Path

from django.db.models import CASCADE, SET_NULL

import labeling
from labeling.drives.models import Drive
from labeling.jobs import kinds
from labeling.studies.models import Participant, Study
from labeling.workflow.keeping import media
from labeling.workflow.keeping.ownership import JOB_TARGETS, our_models, references, rows_of

OF_THE_INSTALLATION = {"Token", "ResetLink", "SignInAttempt", "Worker", "Disposal"}


def test_every_model_belongs_to_a_study_or_is_known_not_to():
    outside = {model.__name__ for model in our_models() if model not in rows_of(Study(pk=1))}
    assert outside == OF_THE_INSTALLATION


def test_whatever_outlives_a_participant_while_pointing_at_them_is_known_to_erasure():
    theirs = rows_of(Participant(pk=1))
    pointing = {
        model.__name__
        for model in our_models()
        if model not in theirs and any(field.related_model in theirs for field in references(model))
    }
    assert pointing == {"RunDrive"}


def test_nothing_can_hold_up_a_deletion():
    owned = rows_of(Study(pk=1))
    rules = {f.remote_field.on_delete for model in our_models() for f in references(model) if f.related_model in owned}
    assert rules == {CASCADE, SET_NULL}


def test_every_bare_id_is_known_to_importing():
    bare = {
        f"{model.__name__}.{field.name}"
        for model in our_models()
        for field in model._meta.concrete_fields
        if field.name.endswith("_id") and "Integer" in field.get_internal_type()
    }
    assert bare == {"Job.target_id", "AuditEntry.drive_id"}


def test_every_kind_of_job_has_its_target():
    kinds.watchers()
    assert {name for name, kind in kinds._kinds.items() if kind.handler.startswith("labeling.")} == set(JOB_TARGETS)


def test_every_folder_that_the_code_names_under_the_media_folder_has_an_owner():
    code = "".join(path.read_text() for path in Path(labeling.__file__).parent.rglob("*.py"))
    named = set(re.findall(r'MEDIA_ROOT\)? / f?"([^"/]+)', code))
    assert named == {area.name for area in media.AREAS} | {media.SHARED, media.SCRATCH}


def test_the_lab_has_rows_of_every_model_that_a_participant_can_own(lab):
    empty = {model.__name__ for model, rows in rows_of(lab.person).items() if not rows.exists()}
    assert empty == {"Reference", "ImportedRow", "BinItem"}
    assert rows_of(lab.person)[Drive].count() == 2
