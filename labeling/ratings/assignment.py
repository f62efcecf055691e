"""Giving drives to raters."""

import random
from collections import Counter, defaultdict
from datetime import timedelta

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from labeling.drives.models import Drive, Stream, StreamKind
from labeling.ratings import revisions
from labeling.ratings.models import Action, GroundTruth, Kind, Rating, Reference, Rules, Source, Status
from labeling.ratings.rules import rules_of
from labeling.ratings.truth import follow_only_rating
from labeling.studies.models import Role, Study
from labeling.studies.services import lock, note_change


@transaction.atomic
def assign(*, drive: Drive, rater: User) -> Rating:
    """Give a drive to any member of its study. Doing so again changes nothing."""
    lock(drive.study)
    if not drive.study.members.filter(user=rater).exists():
        raise InputError("That person is not a member of this study. Invite them first.")
    practice = drive.ratings.filter(rater=rater, kind=Kind.PRACTICE)
    if practice.filter(status=Status.SUBMITTED).exists():
        raise InputError(f"{rater.username} has seen this drive's labels in practice. Choose another rater.")
    practice.update(status=Status.WITHDRAWN)
    rating, _ = drive.ratings.get_or_create(rater=rater, kind=Kind.BLIND)
    revisions.hold(rating)
    rating.automatic = False
    if rating.status == Status.WITHDRAWN:
        rating.status = Status.OPEN if rating.marks else Status.ASSIGNED
    rating.save()
    note_change(drive.study_id)
    return rating


@transaction.atomic
def withdraw(*, rating: Rating, user: User) -> None:
    """Take a rating out of use. Its marks are kept, and the drive is not given to that rater again by itself."""
    lock(rating.drive.study)
    revisions.hold(rating)
    if rating.status != Status.WITHDRAWN:
        rating.status = Status.WITHDRAWN
        revisions.append(rating, author=user, action=Action.WITHDRAW)
        follow_only_rating(rating.drive)
        note_change(rating.drive.study_id)


def main_videos(study: Study) -> dict[int, Stream]:
    """The videos that are ready to rate, by drive id."""
    streams = Stream.objects.filter(drive__study=study, kind=StreamKind.VIDEO, view=0, removed_at=None)
    return {stream.drive_id: stream for stream in streams if stream.ready}


@transaction.atomic
def share_out(study: Study) -> None:
    """Bring the automatic assignments in line with the study's drives, raters and rules."""
    lock(study)
    rules, videos = rules_of(study), main_videos(study)
    raters = list(study.members.filter(role=Role.RATER).values_list("user_id", flat=True))
    ratings = list(Rating.objects.filter(drive__study=study).exclude(kind=Kind.DRAFT).defer("marks", "watched_s"))
    settled = GroundTruth.objects.filter(drive__study=study, current=True).exclude(source=Source.RATING)
    references = set(Reference.objects.filter(drive__study=study).values_list("drive_id", flat=True))
    labelled = {r.drive_id for r in ratings if r.kind == Kind.IMPORTED and r.status != Status.WITHDRAWN}
    labelled |= set(settled.values_list("drive_id", flat=True)) | references

    loose = {(r.drive_id, r.rater_id): r.pk for r in ratings if _loose(r)}
    fixed = [rating for rating in ratings if not _loose(rating)]
    places = _plan(set(videos) - labelled, raters, rules.raters_per_drive, fixed, list(loose))
    gone = [pk for place, pk in loose.items() if place not in places]
    gone += [r.pk for r in fixed if r.kind == Kind.PRACTICE and r.drive_id not in references and _unopened(r)]
    new = [Rating(drive_id=drive, rater_id=rater, automatic=True) for drive, rater in places - set(loose)]
    met = {(rating.drive_id, rating.rater_id) for rating in fixed}
    new += [
        Rating(drive_id=drive, rater_id=rater, kind=Kind.PRACTICE)
        for drive in references & set(videos)
        for rater in raters
        if (drive, rater) not in met
    ]
    new += _repeats(fixed, raters, rules, set(videos) - references)
    if gone:
        Rating.objects.filter(pk__in=gone, status=Status.ASSIGNED).delete()
    # Shuffled, so that the ids in a rater's addresses say nothing of the drives' order.
    random.shuffle(new)
    Rating.objects.bulk_create(new)


def _unopened(rating: Rating) -> bool:
    return rating.status == Status.ASSIGNED


def _loose(rating: Rating) -> bool:
    return rating.kind == Kind.BLIND and rating.automatic and _unopened(rating)


Place = tuple[int, int | None]


def _plan(drives: set[int], raters: list[int], wanted: int, fixed: list[Rating], loose: list[Place]) -> set[Place]:
    """The pairs of drive and rater to have beside the ``fixed`` ratings, moving as few ``loose`` ones as will do."""
    met: dict[int, set[int | None]] = defaultdict(set)
    load: Counter[int | None] = Counter()
    have: Counter[int] = Counter()
    places: set[Place] = set()

    def take(drive: int, rater: int | None) -> None:
        met[drive].add(rater)
        load[rater] += 1
        have[drive] += 1

    for rating in fixed:
        met[rating.drive_id].add(rating.rater_id)
        if rating.kind == Kind.BLIND and rating.status != Status.WITHDRAWN:
            take(rating.drive_id, rating.rater_id)
    for drive, rater in loose:
        if drive in drives and rater in raters and have[drive] < wanted:
            take(drive, rater)
            places.add((drive, rater))

    def freest(drive: int) -> int | None:
        others = [rater for rater in raters if rater not in met[drive]]
        return min(others, key=lambda rater: (load[rater], random.random()), default=None)

    for drive in random.sample(sorted(drives), len(drives)):
        while have[drive] < wanted and (rater := freest(drive)) is not None:
            take(drive, rater)
            places.add((drive, rater))
    moved = True
    while moved:
        moved = False
        for drive, busy in random.sample(list(places), len(places)):
            if (rater := freest(drive)) is not None and load[busy] - load[rater] > 1:
                places ^= {(drive, busy), (drive, rater)}
                met[drive] ^= {busy, rater}
                load.update({busy: -1, rater: 1})
                moved = True
    return places


def _repeats(ratings: list[Rating], raters: list[int], rules: Rules, drives: set[int]) -> list[Rating]:
    """A random share of what each rater has submitted, to open once they have had time to forget it."""
    new = []
    for rater in raters if rules.repeat_share else ():
        own = [rating for rating in ratings if rating.rater_id == rater]
        done = [r for r in own if r.kind == Kind.BLIND and r.status == Status.SUBMITTED]
        repeated = {rating.drive_id for rating in own if rating.kind == Kind.REPEAT}
        free = [rating for rating in done if rating.drive_id in drives - repeated]
        due = int(rules.repeat_share * len(done) + 0.5) - len(repeated)
        for first in random.sample(free, max(0, min(due, len(free)))):
            opens_at = first.submitted_at and first.submitted_at + timedelta(days=rules.repeat_after_days)
            new.append(Rating(drive_id=first.drive_id, rater_id=rater, kind=Kind.REPEAT, opens_at=opens_at))
    return new
