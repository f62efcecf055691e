"""Changes to a study, its people and its participants."""

from collections.abc import Iterable

from django.contrib.auth.models import User
from django.db import transaction
from django.db.models import F, QuerySet

from analysis.errors import InputError
from analysis.schemes import Scheme
from labeling.studies import audit
from labeling.studies.models import AuditAction, Cohort, Member, Participant, Role, Study


def note_change(study_id: int) -> None:
    """Say that something in the study has changed, so that the tick looks for work that has gone stale."""
    Study.objects.filter(pk=study_id).update(changes=F("changes") + 1)


def lock(study: Study) -> None:
    """Until the transaction ends, keep out others who check a name or a count in this study and then write."""
    # Without no_key, PostgreSQL would also hold up every new row that refers to the study, which can deadlock.
    Study.with_binned.select_for_update(no_key=True).get(pk=study.pk)


@transaction.atomic
def create_study(*, name: str, scheme: Scheme, owners: Iterable[User], simulated: bool = False) -> Study:
    study = Study.objects.create(name=name, scheme_json=scheme.to_json(), simulated=simulated)
    for owner in owners:
        add_owner(study=study, user=owner)
    return study


def add_owner(*, study: Study, user: User) -> None:
    """An owner is no rater, or drives would be handed to them before the raters join. The sample is theirs to rate."""
    roles = Role.values if study.simulated else (Role.RESEARCHER, Role.SUPERVISOR)
    add_member(study=study, user=user, roles=roles, by=user)


def rename_study(*, study: Study, name: str) -> None:
    study.name = name
    study.save(update_fields=["name"])


@transaction.atomic
def add_member(*, study: Study, user: User, roles: Iterable[str], by: User | None = None) -> None:
    for role in roles:
        if Member.objects.get_or_create(study=study, user=user, role=role)[1]:
            detail = f"Gave {user.username} the {role} role"
            audit.record(study_id=study.pk, user=by, action=AuditAction.ROLES, detail=detail)
    note_change(study.pk)


@transaction.atomic
def remove_member(*, member: Member, by: User | None = None) -> None:
    lock(member.study)
    if not member.study.members.filter(role=Role.RESEARCHER).exclude(pk=member.pk).exists():
        raise InputError("A study needs a researcher. Invite another before removing the last one.")
    member.delete()
    if member.role == Role.RESEARCHER:
        # Or they could come back through a link of their own.
        member.study.invitations.filter(made_by=member.user, used_at=None).delete()
    detail = f"Took the {member.role} role from {member.user.username}"
    audit.record(study_id=member.study_id, user=by, action=AuditAction.ROLES, detail=detail)
    note_change(member.study_id)


@transaction.atomic
def save_cohort(*, cohort: Cohort, name: str) -> Cohort:
    lock(cohort.study)
    _require_unused(name, cohort.study.cohorts.exclude(pk=cohort.pk), "cohort")
    cohort.name = name
    cohort.save()
    note_change(cohort.study_id)
    return cohort


@transaction.atomic
def save_participant(*, participant: Participant, name: str, cohort: str) -> Participant:
    """Add or change a participant. ``cohort`` is a name, made if it is new, or empty for none."""
    study = participant.study
    lock(study)
    _require_unused(name, study.participants.exclude(pk=participant.pk), "participant")
    participant.name = name
    participant.cohort = study.cohorts.get_or_create(name=cohort)[0] if cohort else None
    participant.save()
    note_change(study.pk)
    return participant


def _require_unused(name: str, others: QuerySet[Cohort] | QuerySet[Participant], what: str) -> None:
    if others.filter(name=name).exists():
        raise InputError(f"This study already has a {what} called '{name}'. Choose another name.")
