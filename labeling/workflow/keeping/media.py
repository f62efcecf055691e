"""Which folders under the media folder belong to which rows."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.db.models import Model

from labeling.drives.models import Drive, Stream, Upload
from labeling.jobs.housekeeping import scratch
from labeling.results.models import Run
from labeling.workflow.keeping.ownership import Rows
from labeling.workflow.models import Disposal, Export

# These two belong to the installation: the face model, and the temporary files of work in hand.
SHARED, SCRATCH = "models", "scratch"


@dataclass(frozen=True)
class Area:
    """``name`` has a folder for each row of ``model``, called after ``key``. With builds, only one inside is in use."""

    name: str
    model: type[Model]
    key: str
    builds: bool = False


AREAS = (
    Area("originals", Stream, "folder"),
    Area("derived", Stream, "folder", builds=True),
    Area("uploads", Upload, "id"),
    Area("runs", Run, "id", builds=True),
    Area("run-inputs", Drive, "id"),
    Area("exports", Export, "folder"),
)


def media_root() -> Path:
    return Path(settings.MEDIA_ROOT)


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A temporary folder inside the media folder, from which files can be linked in place of copied."""
    with tempfile.TemporaryDirectory(dir=scratch()) as folder:
        yield Path(folder).resolve()


def everything() -> Rows:
    return {area.model: area.model._base_manager.all() for area in AREAS}


def folders_in_use(rows: Rows) -> set[str]:
    """Paths inside the media folder. A drive that no run has used has no folder of inputs, though it is named here."""
    found = set()
    for area in AREAS:
        if area.model in rows:
            for parts in rows[area.model].values_list(area.key, *(["build"] if area.builds else [])):
                if None not in parts:
                    found.add("/".join([area.name, *map(str, parts)]))
    return found


def files_in(folder: str) -> Iterator[str]:
    """Without drafts, and without the lock beside an upload."""
    for path in sorted((media_root() / folder).glob("*")):
        temporary = path.suffix == ".part" or path.name == "lock"
        if path.is_file() and (folder.startswith("originals/") or not temporary):
            yield f"{folder}/{path.name}"


def dispose_of_files(rows: Rows) -> None:
    """Call this in the transaction that deletes ``rows``, before it does."""
    for area in AREAS:
        if area.model in rows:
            dispose_of(*(f"{area.name}/{key}" for key in rows[area.model].values_list(area.key, flat=True)))


def dispose_of(*folders: str) -> None:
    Disposal.objects.bulk_create(Disposal(path=folder) for folder in folders)
    transaction.on_commit(sweep)


def sweep() -> None:
    """Remove the folders that are due. One that cannot be removed now stays due."""
    for disposal in list(Disposal.objects.all()):
        folder = media_root() / disposal.path
        if folder.resolve().parent.is_relative_to(media_root().resolve()):
            shutil.rmtree(folder, ignore_errors=True)
        if not folder.exists():
            Disposal.objects.filter(pk=disposal.pk).delete()
