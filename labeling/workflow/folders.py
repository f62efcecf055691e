"""Importing a folder from the browser, with a preview before its large files are sent."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from uuid import UUID

from django.contrib.auth.models import User
from django.db import transaction

from analysis.errors import InputError
from labeling.drives import uploads
from labeling.drives.storage import place, plain_name
from labeling.jobs.models import Job
from labeling.jobs.running import Lease
from labeling.jobs.services import enqueue
from labeling.studies.models import Study
from labeling.workflow.importing import files_of, import_rows, plan_import
from labeling.workflow.jobs import IMPORT_FOLDER
from labeling.workflow.keeping.media import scratch_folder
from labeling.workflow.models import FolderImport

# Each has a ``path`` in the folder, its ``bytes``, and its ``upload`` once that has been sent.
Listing = Sequence[Mapping[str, Any]]

# Headers and sidecars are smaller than this, and only they can tell which other files a recording needs.
SMALL_BYTES = 100_000


def preview(*, study: Study, table: str, files: Listing) -> dict[str, Any]:
    """The rows, their problems, and the files to send: ``needed_now`` to complete the preview, the rest to import."""
    unsent = {file["path"]: file["bytes"] for file in files if not file.get("upload")}
    with _laid_out(study, table, files) as root:
        plan = plan_import(root / table, study.scheme, root=root)

        def relative(path: Path) -> str:
            return path.resolve().relative_to(root).as_posix()

        rows = plan.file.rows
        needed = sorted({relative(path) for row in rows for path in files_of(row)} & set(unsent))
        labels = {row.row: relative(row.labels) for row in rows if row.labels}
        existing = {(p.casefold(), d.casefold()) for p, d in study.drives.values_list("participant__name", "name")}
        return {
            "rows": [
                {
                    "row": row.row,
                    "participant": row.participant,
                    "cohort": row.cohort,
                    "drive": row.drive,
                    "files": [relative(path) for path in files_of(row)],
                    "exists": (row.participant.casefold(), row.drive.casefold()) in existing,
                }
                for row in rows
            ],
            # A labels file that has yet to be sent is only its stand-in, which no reader accepts.
            "problems": [each._asdict() for each in plan.file.problems if not unsent.get(labels.get(each.row))],
            "needed_now": [path for path in needed if path in labels.values() or unsent[path] < SMALL_BYTES],
            "needed": needed,
        }


def start(*, study: Study, table: str, files: Listing, user: User) -> Job:
    seen = preview(study=study, table=table, files=files)
    if seen["problems"]:
        raise InputError("{table}, row {row}: {message}".format(table=table, **seen["problems"][0]))
    if seen["needed"]:
        raise InputError(f"{seen['needed'][0]} has not been uploaded. Upload every file that the preview needs.")
    sent = {file["path"]: str(file["upload"]) for file in files if file.get("upload")}
    with transaction.atomic():
        folder = FolderImport.objects.create(study=study, user=user, table=table, files=sent)
        return enqueue(kind=IMPORT_FOLDER, target_id=folder.pk, study_id=study.pk, title=f"Import {table}")


def import_folder(lease: Lease) -> None:
    folder = FolderImport.objects.get(pk=lease.target_id)
    files = [{"path": path, "upload": UUID(upload)} for path, upload in folder.files.items()]
    with _laid_out(folder.study, folder.table, files) as root:
        plan = plan_import(root / folder.table, folder.study.scheme, root=root)
        import_rows(
            study=folder.study, plan=plan, user=folder.user, progress=lambda done: lease.progress(done, "Importing")
        )
    with lease.finishing():
        for upload in folder.study.uploads.filter(pk__in=folder.files.values()):
            uploads.discard(upload=upload)


@contextmanager
def _laid_out(study: Study, table: str, files: Listing) -> Iterator[Path]:
    """The folder as the user has it. A file that has not been sent stands there as one byte, or none if it is empty."""
    sent = {file["path"]: file["upload"] for file in files if file.get("upload")}
    if table not in sent:
        raise InputError(f"{table} has not been uploaded. Upload the study file first.")
    contents = dict(zip(sent, uploads.finished(study=study, ids=list(sent.values())), strict=True))
    with scratch_folder() as root:
        for file in files:
            path = root.joinpath(*_parts(file["path"]))
            try:
                path.parent.mkdir(parents=True, exist_ok=True)
                # Made exclusively: writing to a name that is already linked would change that upload.
                with path.open("xb") as stand_in:
                    stand_in.write(b"?" if file.get("bytes") else b"")
            except (FileExistsError, NotADirectoryError):
                raise InputError(f"The folder lists '{file['path']}' twice, or as both file and folder.") from None
            if file["path"] in contents:
                path.unlink()
                place(contents[file["path"]].path, path)
        yield root


def _parts(path: str) -> list[str]:
    parts = path.split("/")
    if any(part in ("", ".", "..") or "\\" in part or Path(part).drive for part in parts):
        raise InputError(f"'{path}' is not a path inside the folder. Give it with '/' and without '..'.")
    for part in parts:
        plain_name(part)
    return parts
