"""The version of stored data, which is the set of migrations that it has had."""

import sqlite3
from collections.abc import Iterable, Sequence
from contextlib import closing
from pathlib import Path

from django.conf import settings
from django.core.management import call_command
from django.db import connection
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder
from django.db.migrations.state import ProjectState

from analysis.errors import InputError

Migration = tuple[str, str]


def applied_migrations() -> list[Migration]:
    return sorted(MigrationRecorder(connection).applied_migrations())


def refuse_newer(name: object, migrations: Iterable[Sequence[str]]) -> None:
    loader = MigrationLoader(None)
    if unknown := {tuple(each) for each in migrations} - {*loader.disk_migrations}:
        raise InputError(
            f"{name} was written by a newer Wakemark (it has the migration {'.'.join(min(unknown))}). "
            "Upgrade Wakemark to open it. Nothing was changed."
        )


def upgrade() -> Path | None:
    """Bring the database up to this version. Returns the copy that was made of an embedded one beforehand."""
    applied = applied_migrations()
    refuse_newer(f"The database of {settings.DATA_DIR}", applied)
    executor = MigrationExecutor(connection)
    if not executor.migration_plan(executor.loader.graph.leaf_nodes()):
        return None
    copy = _copy_database(len(applied)) if applied and connection.vendor == "sqlite" else None
    call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
    return copy


def migrate_to(migrations: Sequence[Migration]) -> ProjectState:
    """Apply these and no later ones. Returns the models as they were then."""
    executor = MigrationExecutor(connection)
    everything = executor.migration_plan(executor.loader.graph.leaf_nodes())
    return executor.migrate([], [step for step in everything if (step[0].app_label, step[0].name) in migrations])


def _copy_database(migrations: int) -> Path:
    # Named after the version and not the time, so that an upgrade that keeps failing does not fill the disk.
    target = Path(settings.DATA_DIR) / "backups" / f"before-upgrade-{migrations}.sqlite3"
    draft = target.with_suffix(".part")
    try:
        target.parent.mkdir(mode=0o700, exist_ok=True)
        draft.unlink(missing_ok=True)
        with closing(sqlite3.connect(draft)) as copy:
            connection.connection.backup(copy)
        return draft.replace(target)
    except (OSError, sqlite3.Error) as error:
        raise InputError(
            f"{target}: the database could not be copied there ({error}), so it was not upgraded. "
            "Free some space or mend the folder's permissions, then start again."
        ) from None
