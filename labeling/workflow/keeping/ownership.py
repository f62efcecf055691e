"""Which rows belong to a study, a participant or a drive. The models' own cascades say so, whatever app they are in."""

from collections.abc import Mapping
from functools import cache, reduce
from operator import or_
from typing import Any

from django.apps import apps
from django.db.models import CASCADE, ForeignKey, Model, Q, QuerySet

from labeling.drives.models import Alignment, Drive, Stream
from labeling.jobs.models import Job
from labeling.live.models import LiveDrive
from labeling.ratings.models import Example
from labeling.results.models import Run
from labeling.studies.models import Participant, Study
from labeling.workflow.models import ArchiveImport, Export, FolderImport

Rows = Mapping[type[Model], QuerySet[Any]]

# A job names its row by a bare id, which no cascade follows.
JOB_TARGETS: dict[str, type[Model]] = {
    **dict.fromkeys(("convert_video", "find_beats", "read_recorder", "silence_video", "find_cues"), Stream),
    **dict.fromkeys(("statistics", "retrain", "apply_model", "make_sample"), Study),
    "align": Alignment,
    "cut_example": Example,
    "extract_hrv": Drive,
    "train": Run,
    "save_live_drive": LiveDrive,
    "import_folder": FolderImport,
    "import_archive": ArchiveImport,
    "export_study": Export,
}


def our_models() -> list[type[Model]]:
    return [model for model in apps.get_models() if model.__module__.startswith("labeling.")]


def references(model: type[Model]) -> list["ForeignKey[Any, Any]"]:
    return [field for field in model._meta.concrete_fields if isinstance(field, ForeignKey)]


def rows_of(owner: Study | Participant | Drive) -> Rows:
    """The owner's row and all that go with it, by model. The queries are lazy, and start from the owner's id."""
    rows = {}
    for model in our_models():
        if paths := _paths(model, type(owner)):
            # Every row lies in one study, so there the first way to it is enough.
            ways = [Q(**{path: owner.pk}) for path in (paths[:1] if isinstance(owner, Study) else paths)]
            rows[model] = model._base_manager.filter(reduce(or_, ways))
    if not isinstance(owner, Study):
        theirs = [
            Q(kind=kind, target_id__in=rows[model].values("pk")) for kind, model in JOB_TARGETS.items() if model in rows
        ]
        rows[Job] = Job.objects.filter(reduce(or_, theirs))
    return rows


@cache
def _paths(model: type[Model], owner: type[Model]) -> tuple[str, ...]:
    if model is owner:
        return ("pk",)
    return tuple(
        f"{field.name}__{rest}"
        for field in references(model)
        # A live drive's readings and call-outs go with the drive that it became.
        if field.remote_field.on_delete is CASCADE or (model is LiveDrive and field.name == "stream")
        if field.related_model is not model
        for rest in _paths(field.related_model, owner)
    )
