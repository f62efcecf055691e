"""Bringing Django up for the commands that need the database."""

import os
from pathlib import Path


def set_up(data: Path | None = None) -> None:
    """Load Django and Celery on the data folder, which child processes then inherit."""
    import django

    if data is not None:
        os.environ["WAKEMARK_DATA"] = str(data.resolve())
    os.environ["DJANGO_SETTINGS_MODULE"] = "wakemark.settings"
    django.setup()
    import wakemark.celery  # noqa: F401


def set_up_and_migrate(data: Path | None) -> None:
    set_up(data)
    from django.conf import settings
    from django.core.management import call_command
    from filelock import FileLock

    with FileLock(settings.DATA_DIR / "migrate.lock"):
        call_command("migrate", verbosity=0, interactive=False, skip_checks=True)
