"""Which ratings a person can reach. Blinding rests on this: a rater's routes all start from their own rating."""

from django.contrib.auth.models import User
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.utils import timezone

from labeling.ratings.models import Kind, Qualification, Rating, Status
from labeling.studies.access import MEMBERS, REVIEWERS, user_of, visible
from labeling.studies.models import Member

VIA = "drive__study"


def given_to(user: User) -> QuerySet[Rating]:
    """A person's own ratings that are due. Those that wait for them to pass the practice are ``locked``."""
    study = OuterRef("drive__study")
    needs_pass = Q(drive__study__rating_rules__pass_kappa__isnull=False, status=Status.ASSIGNED) & ~Q(
        kind=Kind.PRACTICE
    )
    passed = Exists(Qualification.objects.filter(study=study, rater=user))
    reviews = Exists(Member.objects.filter(study=study, user=user, role__in=REVIEWERS))
    due = Rating.objects.standing().filter(Q(opens_at=None) | Q(opens_at__lte=timezone.now()), rater=user)
    return visible(due, user, MEMBERS, VIA).annotate(locked=needs_pass & ~passed & ~reviews)


def own_rating(request: HttpRequest, pk: int) -> Rating:
    return _in_hand(request, pk) or _one(_own(request), pk)


def writable_rating(request: HttpRequest, pk: int) -> Rating:
    """One's own rating, or a draft of ground truth. Nobody can write to another person's marks."""
    return _in_hand(request, pk) or _one(_own_or(request, _reviewed(request).filter(kind=Kind.DRAFT)), pk)


def readable_rating(request: HttpRequest, pk: int) -> Rating:
    return _in_hand(request, pk) or _one(_own_or(request, _reviewed(request)), pk)


def _in_hand(request: HttpRequest, pk: int) -> Rating | None:
    """One's own open rating, which is never locked. Each save and seek asks, and the whole rule is slow to build."""
    user = user_of(request)
    of_member = Rating.objects.filter(pk=pk, drive__study__members__user=user).select_related("drive__study")
    for rating in of_member.order_by():
        own = rating.rater_id == user.pk and rating.kind != Kind.DRAFT and not rating.drive.study.binned
        if own and rating.status == Status.OPEN and (rating.opens_at is None or rating.opens_at <= timezone.now()):
            return rating
    return None


def _own(request: HttpRequest) -> QuerySet[Rating]:
    return given_to(user_of(request)).filter(Q(locked=False))


def _reviewed(request: HttpRequest) -> QuerySet[Rating]:
    return visible(Rating, user_of(request), REVIEWERS, VIA)


def _own_or(request: HttpRequest, others: QuerySet[Rating]) -> QuerySet[Rating]:
    return Rating.objects.filter(Q(pk__in=_own(request)) | Q(pk__in=others))


def _one(allowed: QuerySet[Rating], pk: int) -> Rating:
    return get_object_or_404(allowed.select_related("drive__study"), pk=pk)
