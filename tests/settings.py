"""The real settings on a throw-away data folder, with a broker that goes nowhere and a quick password hash."""

import atexit
import os
import shutil
import tempfile
from unittest import mock

_folder = tempfile.mkdtemp(prefix="wakemark-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)

with mock.patch.dict(os.environ, WAKEMARK_DATA=_folder, CELERY_BROKER_URL="memory://"):
    from wakemark.settings import *  # noqa: F403

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
