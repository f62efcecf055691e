"""Backing up a whole installation, and restoring it into an empty one on either database."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from django.conf import settings
from django.contrib.auth.models import User
from django.core.exceptions import ValidationError
from django.core.management import call_command
from django.core.management.color import no_style
from django.db import DataError, IntegrityError, connection, transaction
from django.db.models import Model

from analysis.errors import InputError
from labeling.jobs.models import Job, Worker
from labeling.studies.models import SignInAttempt, Study
from labeling.workflow.jobs import EXPORT_STUDY
from labeling.workflow.keeping import archive, media
from labeling.workflow.keeping.checking import expected_files
from labeling.workflow.keeping.ownership import our_models
from labeling.workflow.keeping.schema import applied_migrations, migrate_to
from labeling.workflow.keeping.snapshot import one_moment
from labeling.workflow.keeping.tables import as_instance, insert, read_rows
from labeling.workflow.models import Disposal, Export

# An export is a second copy of what the backup holds, and the others describe this machine's last minutes.
LEFT_OUT = (Export, Disposal, Worker, SignInAttempt)


def back_up(target: Path, progress: archive.Progress) -> list[str]:
    """Returns the files that the database names, but that were missing or altered."""
    models: list[type[Model]] = [User, *our_models()]
    rows = {model: model._base_manager.all() for model in models if model not in LEFT_OUT}
    rows[Job] = Job.objects.exclude(kind=EXPORT_STUDY.name)
    with _new_file(target) as file, media.scratch_folder() as held, archive.writing(file, archive.BACKUP) as writer:
        with one_moment(lambda: media.folders_in_use(rows) | {media.SHARED}, held) as names:
            for model, own in rows.items():
                writer.add_table(model._meta.label_lower, read_rows(own))
            expected = [each for each in expected_files(held) if not each.path.startswith("exports/")]
        writer.add_media(held, names, progress)
    kept = {name.removeprefix("media/"): facts["sha256"] for name, facts in writer.contents.items()}
    return [each.path for each in expected if each.path not in kept or each.sha256 not in ("", kept[each.path])]


@contextmanager
def _new_file(target: Path) -> Iterator[BinaryIO]:
    """Only its owner can read it. An earlier backup of the same name stays until this one is whole."""
    if target.resolve().is_relative_to(media.media_root().resolve()):
        raise InputError(f"{target} lies in the media folder. Put the backup somewhere else, best on another disk.")
    if target.exists():
        try:
            with archive.reading(target, archive.BACKUP):
                pass
        except InputError:
            if not target.is_file() or target.stat().st_size:
                raise InputError(f"{target} exists, and is not an earlier backup. Give another name.") from None
    try:
        descriptor, name = tempfile.mkstemp(".part", ".wakemark-", target.parent)
        try:
            with os.fdopen(descriptor, "wb") as file:
                yield file
            Path(name).replace(target)
        finally:
            Path(name).unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{target} cannot be written: {error.strerror}. Choose another place for it.") from None


def restore(source: Path, progress: archive.Progress) -> None:
    """The rows go into tables of the backup's own version, which are then upgraded like any others."""
    with archive.reading(source, archive.BACKUP) as reader:
        migrations = [(app, name) for app, name in reader.manifest["migrations"]]
        _require_empty(migrations)
        try:
            with media.scratch_folder() as unpacked:
                reader.unpack_media(unpacked, progress)
                state = migrate_to(migrations)
                load(reader, [state.apps.get_model(label) for label in reader.tables], unpacked)
        except OSError as error:
            raise InputError(f"{source.name} cannot be unpacked: {error.strerror}. Nothing was restored.") from None
        except (DataError, IntegrityError, ValidationError, LookupError, TypeError, ValueError) as error:
            if isinstance(error, InputError):
                raise
            cause = str(error).partition("\n")[0]
            raise InputError(
                f"{source.name} has rows that the database refuses ({cause}). Use another backup."
            ) from None
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)


def _require_empty(migrations: list[tuple[str, str]]) -> None:
    tables = connection.introspection.table_names()
    scratch = media.media_root() / media.SCRATCH
    has_files = any(path.is_file() and not path.is_relative_to(scratch) for path in media.media_root().rglob("*"))
    has_rows = any(model._meta.db_table in tables and model._base_manager.exists() for model in (User, Study))
    if has_files or has_rows or not set(applied_migrations()) <= set(migrations):
        where = settings.DATA_DIR if has_files or connection.vendor == "sqlite" else "The database in DATABASE_URL"
        raise InputError(
            f"{where} already holds data, which restoring never replaces. Name a new folder with --data, "
            "and on PostgreSQL a new database."
        )


def load(reader: archive.Reader, models: list[type[Model]], unpacked: Path) -> None:
    """Put the rows into the database and the ``unpacked`` files into the media folder: all of them, or none."""
    placed = []
    try:
        with transaction.atomic(), connection.cursor() as cursor:
            for model in models:
                # A server that was started once has left its link to the first account.
                cursor.execute(f"DELETE FROM {connection.ops.quote_name(model._meta.db_table)}")
                rows = reader.rows(model._meta.label_lower)
                insert(model, (as_instance(model, row) for row in rows), keep_ids=True)
            for statement in connection.ops.sequence_reset_sql(no_style(), models):
                cursor.execute(statement)
            for folder in list(unpacked.iterdir()):
                if folder.name != media.SCRATCH:
                    placed.append(media.media_root() / folder.name)
                    shutil.rmtree(placed[-1], ignore_errors=True)
                    folder.rename(placed[-1])
    except BaseException:
        for folder in placed:
            shutil.rmtree(folder, ignore_errors=True)
        raise
