"""A study's drives by stage. For a large study the tick remembers them, so that a page reads only those it shows."""

from collections import Counter
from dataclasses import dataclass

from django.core.paginator import Page, Paginator
from django.db.models import F

from labeling.results.progress import TrainingProgress, training_progress
from labeling.studies.models import Study
from labeling.workflow.models import DriveStages
from labeling.workflow.progress import Place, places

DRIVES_A_PAGE = 100


@dataclass(frozen=True)
class Overview:
    counts: Counter[str]
    page: "Page[Place]"


def overview(study: Study, training: TrainingProgress, stage: str, number: str | None) -> Overview:
    """Page ``number`` of the drives at ``stage``, or of all if that is empty."""
    remembered = DriveStages.objects.filter(study=study, changes=F("study__changes"))
    if stages := remembered.values_list("stages", flat=True).first():
        page = Paginator([pair for pair in stages if stage in ("", pair[1])], DRIVES_A_PAGE).get_page(number)
        shown = places(study, training, only=[drive_id for drive_id, _ in page])
        # Otherwise the study has changed in this very moment.
        if _stages(shown) == list(page):
            return Overview(Counter(name for _, name in stages), Page(shown, page.number, page.paginator))
    everywhere = places(study, training)
    wanted = Paginator([place for place in everywhere if stage in ("", place.stage)], DRIVES_A_PAGE)
    return Overview(Counter(place.stage for place in everywhere), wanted.get_page(number))


def remember_stages(study: Study) -> None:
    """``study`` must have been read before its drives, so that a change in between leaves this unused."""
    unchanged = Study.objects.filter(pk=study.pk, changes=study.changes)
    if study.drives.count() > DRIVES_A_PAGE and unchanged.exists():
        stages = _stages(places(study, training_progress(study)))
        DriveStages.objects.update_or_create(study=study, defaults={"stages": stages, "changes": study.changes})


def _stages(found: list[Place]) -> list[list[int | str]]:
    return [[place.drive.pk, place.stage] for place in found]
