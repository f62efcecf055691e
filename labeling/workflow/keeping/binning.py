"""The bin.

Every page, queue, watcher, export and run starts from a study, and nobody reaches a binned one. So a deleted
participant or drive moves into a binned study of its own, the holder, and no other query needs to know of the bin.
Its rows keep their ids and its files stay where they are.
"""

from contextlib import suppress

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import QuerySet

from analysis.errors import InputError
from labeling.drives.models import Drive
from labeling.jobs import services as jobs
from labeling.jobs.models import BUSY, Job
from labeling.live.models import LiveDrive
from labeling.ratings.schemes import states_in_use
from labeling.results.kinds import TRAIN
from labeling.results.models import Run, RunDrive
from labeling.studies import audit
from labeling.studies.models import AuditAction, Member, Participant, Role, Study
from labeling.studies.services import lock, note_change
from labeling.workflow.keeping.exporting import discard_export
from labeling.workflow.keeping.ownership import references, rows_of
from labeling.workflow.models import BinItem, Binned


def bin_of(user: User) -> QuerySet[BinItem]:
    """What was deleted from the studies in which ``user`` is a researcher. A binned study hides its other items."""
    own = BinItem.objects.filter(study__in=Member.objects.filter(user=user, role=Role.RESEARCHER).values("study"))
    return (own.filter(study__binned=False) | own.filter(kind=Binned.STUDY)).select_related("study", "user")


@transaction.atomic
def bin_study(*, study: Study, user: User | None) -> BinItem:
    _hold(study, Study.objects.filter(pk=study.pk))
    study.invitations.all().delete()
    paused = _pause(study)
    Study.objects.filter(pk=study.pk).update(binned=True)
    item = BinItem(study=study, holder=study, kind=Binned.STUDY, title=study.name, user=user, paused=paused)
    item.save()
    record(item, user, "Moved to the bin")
    return item


@transaction.atomic
def bin_participant(*, participant: Participant, user: User | None) -> BinItem:
    _hold(participant.study, participant.study.participants.filter(pk=participant.pk))
    item = BinItem(kind=Binned.PARTICIPANT, participant=participant, cohort=participant.cohort)
    Participant.objects.filter(pk=participant.pk).update(cohort=None)
    return _put_away(item, participant, user)


@transaction.atomic
def bin_drive(*, drive: Drive, user: User | None) -> BinItem:
    _hold(drive.study, drive.study.drives.filter(pk=drive.pk))
    item = _put_away(BinItem(kind=Binned.DRIVE, participant=drive.participant), drive, user)
    stand_in = Participant.objects.create(study=item.holder, name=drive.participant.name)
    _move(drive, stand_in)
    return item


@transaction.atomic
def restore(*, item: BinItem, user: User | None) -> None:
    study = item.study
    _hold(study, BinItem.objects.filter(pk=item.pk))
    item.refresh_from_db()
    if item.erasing:
        raise InputError(f"{item} is partly erased, and cannot be restored. Delete it for good to finish that.")
    record(item, user, "Restored from the bin")
    if item.kind == Binned.STUDY:
        Study.with_binned.filter(pk=study.pk).update(binned=False)
    elif item.kind == Binned.PARTICIPANT:
        _restore_participant(item)
    else:
        _restore_drive(item)
    for job in Job.objects.filter(pk__in=item.paused):
        with suppress(InputError):
            jobs.retry(job=job)
    (item if item.kind == Binned.STUDY else item.holder).delete()
    note_change(study.pk)


def record(item: BinItem, user: User | None, done: str) -> None:
    """By id, since the audit log outlasts an erasure."""
    drive_id = item.holder.drives.get().pk if item.kind == Binned.DRIVE else None
    what = f"participant {item.participant_id}" if item.kind == Binned.PARTICIPANT else f"the {item.kind}"
    detail = f"{done}: {what}"
    audit.record(study_id=item.study_id, user=user, action=AuditAction.DATA, detail=detail, drive_id=drive_id)


def _hold(study: Study, row: QuerySet[Study] | QuerySet[Participant] | QuerySet[Drive] | QuerySet[BinItem]) -> None:
    lock(study)
    if not row.exists():
        raise InputError("Someone has just deleted or restored this. Reload the page.")


def _put_away(item: BinItem, owner: Participant | Drive, user: User | None) -> BinItem:
    study = owner.study
    item.study, item.title, item.user, item.paused = study, str(owner), user, _pause(owner)
    item.holder = Study.objects.create(name=f"The bin of study {study.pk}", scheme_json=study.scheme_json, binned=True)
    _move(owner, item.holder)
    item.save()
    record(item, user, "Moved to the bin")
    for export in study.exports.all():
        discard_export(export=export)
    _restart_runs(study, rows_of(owner)[Drive])
    note_change(study.pk)
    return item


def _move(owner: Participant | Drive, parent: Study | Participant) -> None:
    """Whichever of the owner's rows name a study, or a participant, now name ``parent``."""
    for model, rows in rows_of(owner).items():
        for field in references(model):
            if model is not BinItem and field.related_model is type(parent):
                rows.update(**{field.name: parent})


def _pause(owner: Study | Participant | Drive) -> list[int]:
    """Stop what works on the owner: its jobs, and the devices that send to it."""
    rows = rows_of(owner)
    rows[LiveDrive].update(token_digest="")
    busy = list(rows[Job].filter(status__in=BUSY))
    for job in busy:
        with suppress(InputError):
            jobs.cancel(job=job)
    return [job.pk for job in busy]


def _restart_runs(study: Study, drives: QuerySet[Drive]) -> None:
    """A run that is under way may have taken the drives already, so it starts again. A repeat cannot."""
    repeats = Run.objects.filter(repeats__in=RunDrive.objects.filter(drive__in=drives, unusable="").values("run"))
    for run in study.runs.filter(finished_at=None):
        job = jobs.job_for(TRAIN, run.pk)
        if repeats.filter(pk=run.pk).exists():
            study.jobs.filter(kind=TRAIN.name, target_id=run.pk).delete()
            run.delete()
        elif job and job.busy:
            with suppress(InputError):
                jobs.retry(job=jobs.cancel(job=job))


def _restore_participant(item: BinItem) -> None:
    person = item.holder.participants.get()
    if item.study.participants.filter(name=person.name).exists():
        raise InputError(f"The study now has another participant called '{person}'. Rename that one, then restore.")
    _require_same_states(item)
    _move(person, item.study)
    Participant.objects.filter(pk=person.pk).update(cohort=item.cohort)


def _restore_drive(item: BinItem) -> None:
    drive, person = item.holder.drives.get(), item.participant
    assert person is not None
    if person.study_id != item.study_id:
        raise InputError(f"{person} is in the bin too. Restore the participant first.")
    if person.drives.filter(name=drive.name).exists():
        raise InputError(f"{person} now has another drive called '{drive.name}'. Rename that one, then restore.")
    _require_same_states(item)
    _move(drive, person)
    _move(drive, item.study)


def _require_same_states(item: BinItem) -> None:
    """A state can be dropped from a scheme once no mark uses it, and marks in the bin do not count for that."""
    if lost := states_in_use(item.holder) & set(item.holder.scheme.names) - set(item.study.scheme.names):
        raise InputError(f"{item} has marks of the state '{min(lost)}', which the scheme has lost. Add it back first.")
