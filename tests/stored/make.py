"""Make this version's stored data, which all later versions must open: ``python -m tests.stored.make``.

It replaces the folder named after this version. The folders of released versions are never made again.
"""

import os
import shutil
import sqlite3
import tempfile
from contextlib import closing
from importlib.metadata import version
from pathlib import Path

from wakemark.startup import set_up_and_migrate


def make(target, data):
    os.environ.update(DATABASE_URL="", CELERY_BROKER_URL="", WAKEMARK_HOSTS="testserver")
    set_up_and_migrate(data)

    from django.db import connection

    from labeling.studies.models import Study
    from labeling.workflow.keeping.backups import back_up
    from labeling.workflow.keeping.binning import bin_drive
    from labeling.workflow.keeping.exporting import discard_export, start_export
    from tests.labeling.making import work
    from tests.labeling.workflow.keeping.lab import make_lab, quietly

    make_lab()
    study = Study.objects.get()
    export = start_export(study=study, with_video=True, user=None)
    work()
    shutil.rmtree(target, ignore_errors=True)
    target.mkdir()
    shutil.copy(export.path, target / "study.zip")
    discard_export(export=export)
    bin_drive(drive=study.drives.get(name="Finished"), user=None)
    work()
    back_up(target / "backup.zip", quietly)
    (target / "backup.zip").chmod(0o644)
    connection.close()
    # The smallest pages, since every table and index takes at least one.
    with closing(sqlite3.connect(data / "wakemark.sqlite3")) as database:
        database.executescript("PRAGMA journal_mode=DELETE; PRAGMA page_size=512; VACUUM")
    for unwanted in ("secret-key*", "broker.*", "*.lock"):
        for path in data.glob(unwanted):
            path.unlink()
    shutil.make_archive(target / "data", "zip", data)
    print(f"{target}: {sum(path.stat().st_size for path in target.rglob('*') if path.is_file()) / 1000:.0f} kB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        make(Path(__file__).parent / version("wakemark"), Path(folder))
