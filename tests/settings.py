"""The real settings on a throw-away data folder, with a broker that no worker reads and a quick password hash."""

import atexit
import os
import shutil
import tempfile
from unittest import mock

from tests import services

_folder = tempfile.mkdtemp(prefix="wakemark-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

_environment = {**services.outside_environment(), **services.environment(), "WAKEMARK_DATA": _folder}
_environment["CELERY_BROKER_URL"] = _environment["CELERY_BROKER_URL"] or "memory://localhost"

with mock.patch.dict(os.environ, _environment, clear=True):
    from wakemark.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
