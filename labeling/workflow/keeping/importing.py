"""Filling an empty study from an archive. Every row gets a new id, and can refer only to rows that came with it."""

import shutil
import uuid
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from django.contrib.auth.hashers import make_password
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, transaction
from django.db.models import CASCADE, Model

from analysis.errors import InputError
from analysis.files import damaged, quoted
from analysis.schemes import Scheme
from labeling.drives import uploads
from labeling.drives.models import Stream
from labeling.jobs.models import BUSY, Job, Status
from labeling.jobs.running import Lease
from labeling.jobs.services import enqueue
from labeling.live.models import LiveDrive
from labeling.ratings.models import GroundTruth, Rating
from labeling.results.models import RunDrive, Training
from labeling.studies.models import Study
from labeling.studies.services import lock
from labeling.workflow.jobs import IMPORT_ARCHIVE
from labeling.workflow.keeping import archive, media
from labeling.workflow.keeping.exporting import job_travels, travelling
from labeling.workflow.keeping.ownership import JOB_TARGETS, references
from labeling.workflow.keeping.tables import Row, as_instance, insert
from labeling.workflow.models import ArchiveImport

_BAD_ROWS = (DataError, IntegrityError, ValidationError, LookupError, TypeError, ValueError, AttributeError)


@transaction.atomic
def start_import(*, study: Study, upload: uuid.UUID) -> Job:
    (file,) = uploads.finished(study=study, ids=[upload])
    with archive.reading(file.path, archive.STUDY, file.name):
        _require_empty(study)
    target = ArchiveImport.objects.create(study=study, upload=upload)
    return enqueue(kind=IMPORT_ARCHIVE, target_id=target.pk, study_id=study.pk, title=f"Import {file.name}")


def import_archive(lease: Lease) -> None:
    asked = ArchiveImport.objects.get(pk=lease.target_id)
    (file,) = uploads.finished(study=asked.study, ids=[asked.upload])
    with archive.reading(file.path, archive.STUDY, file.name) as reader, media.scratch_folder() as unpacked:
        reader.unpack_media(unpacked, lambda done: lease.progress(done, "Unpacking"))
        arrival = _Arrival(reader, asked.study)
        try:
            with transaction.atomic():
                lock(asked.study)
                with lease.finishing():
                    _require_empty(asked.study)
                    arrival.add_rows()
                    arrival.move_files(unpacked)
                    uploads.discard(upload=file)
        except BaseException as error:
            for folder in arrival.placed:
                shutil.rmtree(folder, ignore_errors=True)
            if isinstance(error, _BAD_ROWS) and not isinstance(error, InputError):
                raise damaged(file.name, "its tables do not fit together") from error
            raise


def _require_empty(study: Study) -> None:
    if study.participants.exists() or study.runs.exists() or study.bin_items.exists():
        raise InputError(f"The study '{study}' is not empty. Import the archive into a new study.")


class _Arrival:
    def __init__(self, reader: archive.Reader, study: Study) -> None:
        self.reader, self.study = reader, study
        self.ids: dict[type[Model], dict[int, int]] = defaultdict(dict)
        self.folders: dict[str, str] = {}
        self.placed: list[Path] = []

    def add_rows(self) -> None:
        present = travelling(self.study)
        referred_to = {field.related_model for model in present for field in references(model)} | {
            *JOB_TARGETS.values()
        }
        self._add_people()
        self._take_on_study()
        for model in present:
            if model is Study:
                continue
            present[model].delete()
            if model in referred_to:
                for old, instance in self._instances(model):
                    instance.save_base(raw=True, force_insert=True)
                    self.ids[model][old["id"]] = instance.pk
                    for area in media.AREAS:
                        if area.model is model:
                            self.folders[f"{area.name}/{old[area.key]}"] = f"{area.name}/{getattr(instance, area.key)}"
            else:
                insert(model, (instance for _, instance in self._instances(model)), keep_ids=False)

    def move_files(self, unpacked: Path) -> None:
        for old in {"/".join(name.split("/")[:2]) for name in self.reader.media} & set(self.folders):
            target = media.media_root() / self.folders[old]
            # Its id is new, so whatever is there was left by an import that never committed.
            shutil.rmtree(target, ignore_errors=True)
            target.parent.mkdir(exist_ok=True)
            self.placed.append((unpacked / old).rename(target))

    def _add_people(self) -> None:
        """The same name here may be someone else. So authors become accounts that nobody can sign in to or register."""
        for row in self.reader.rows(User._meta.label_lower):
            closed = {"is_active": False, "password": make_password(None)}
            person, _ = User.objects.get_or_create(username=f"{row['username'][:139]} (imported)", defaults=closed)
            self.ids[User][row["id"]] = person.pk

    def _take_on_study(self) -> None:
        (row,) = self.reader.rows(Study._meta.label_lower)
        scheme = Scheme.from_json(row["scheme_json"]).to_json()
        Study.objects.filter(pk=self.study.pk).update(scheme_json=scheme, simulated=bool(row["simulated"]))
        self.ids[Study][row["id"]] = self.study.pk

    def _instances(self, model: type[Model]) -> Iterator[tuple[Row, Model]]:
        """Without the rows whose owner stayed behind, such as the examples of a video."""
        fields = references(model)
        for old in self.reader.rows(model._meta.label_lower):
            row, orphaned = {name: value for name, value in old.items() if name != "id"}, False
            for field in fields:
                was = old.get(field.attname)
                row[field.attname] = None if was is None else self.ids[field.related_model].get(was)
                orphaned |= was is not None and row[field.attname] is None and field.remote_field.on_delete is CASCADE
            if not orphaned and self._settle(model, row):
                yield old, as_instance(model, row)

    def _settle(self, model: type[Model], row: Row) -> bool:
        """Change what names an id or a place without being a foreign key. False leaves the row out."""
        if model is Stream:
            row["folder"] = uuid.uuid4()
            for name in (file["name"] for file in row["files"]):
                if not archive.is_plain(name):
                    raise damaged(self.reader.name, f"{quoted(name)} is not a plain file name")
        elif model is GroundTruth:
            ratings = self.ids[Rating]
            row["basis"] = {str(ratings[int(pk)]): seen for pk, seen in row["basis"].items() if int(pk) in ratings}
        elif model is RunDrive:
            if not archive.is_plain(f"{row['beats_fingerprint']}.npz"):
                raise damaged(self.reader.name, "a run names beats outside it")
        elif model is Training:
            row |= {"today": {}, "changes": None}
        elif model is LiveDrive:
            row["token_digest"] = ""
        elif model is Job:
            if not job_travels(row["kind"]) or row["target_id"] not in self.ids[JOB_TARGETS[row["kind"]]]:
                return False
            row["target_id"] = self.ids[JOB_TARGETS[row["kind"]]][row["target_id"]]
            if row["status"] in BUSY:
                row |= {"status": Status.QUEUED, "lease": None, "attempts": 0, "progress": 0}
        return True
