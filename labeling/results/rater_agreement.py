"""How far each participant's raters agree."""

from collections import defaultdict
from functools import partial

from django.core.cache import cache
from django.db.models import Count

from analysis.agreement import RatedDrive, pooled_agreement
from labeling.drives.models import Drive, Stream
from labeling.jobs.kinds import fingerprint
from labeling.ratings.agreement import Submitted
from labeling.ratings.models import Rating, Status
from labeling.ratings.rules import rules_of
from labeling.studies.models import Study

_REMEMBER_S = 24 * 3600


def rater_kappas(study: Study) -> dict[int, float | None]:
    """By participant id: Cohen's kappa over those of their drives that have two submitted ratings, or more."""
    submitted = Rating.objects.counted().filter(drive__study=study, status=Status.SUBMITTED).order_by()
    shared = submitted.values("drive").annotate(raters=Count("pk")).filter(raters__gt=1).values("drive")
    ratings = submitted.filter(drive__in=shared).order_by("pk").values_list("pk", "revision", "drive__participant")
    streams = Stream.objects.filter(drive__in=shared, removed_at=None).order_by("pk")
    inputs = fingerprint(
        *(str(study.created_at), study.scheme.names, rules_of(study).epoch_s),
        *(list(ratings), list(streams.values_list("built_from", "offset_s", "drift_ppm"))),
    )
    kappas = cache.get(key := f"rater-kappas-{study.pk}-{inputs}")
    if kappas is None:
        cache.set(key, kappas := _kappas(Submitted(study, Drive.objects.filter(pk__in=shared))), _REMEMBER_S)
    return dict(kappas)


def _kappas(submitted: Submitted) -> dict[int, float | None]:
    drives = defaultdict(list)
    for drive_id, ratings in submitted.shared.items():
        drive = submitted.drives[drive_id]
        drives[drive.participant_id].append(RatedDrive(ratings, drive.duration_s or 0))
    pooled = partial(pooled_agreement, scheme=submitted.scheme, epoch_s=submitted.rules.epoch_s, intervals=False)
    return {participant_id: pooled(own)["cohen_kappa"] for participant_id, own in drives.items()}
