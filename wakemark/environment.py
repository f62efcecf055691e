"""Reading the settings that come from the environment. A bad value gets one line that says how to mend it."""

import math
import os
from typing import Any
from urllib.parse import SplitResult, urlsplit

import dj_database_url

from analysis.errors import InputError


def number(name: str, default: float, low: float, high: float) -> float:
    try:
        value = float(os.environ.get(name) or default)
    except ValueError:
        value = math.nan
    if not low <= value <= high:
        raise InputError(f"{name} is '{os.environ[name]}'. Give a number from {low:g} to {high:g}, or leave it out.")
    return value


def public_address() -> SplitResult | None:
    if not (text := os.environ.get("WAKEMARK_URL", "").strip().rstrip("/")):
        return None
    try:
        address = urlsplit(text)
        if address.scheme in ("http", "https") and address.hostname and address.port != 0 and not address.path:
            return address
    except ValueError:
        pass
    raise InputError(f"WAKEMARK_URL is '{text}'. Give an address with no path, such as https://wakemark.example.org.")


def postgresql() -> dict[str, Any] | None:
    if not (url := os.environ.get("DATABASE_URL")):
        return None
    try:
        database = dict(dj_database_url.parse(url, conn_max_age=600, conn_health_checks=True))
    except ValueError:
        database = {}
    if database.get("ENGINE") != "django.db.backends.postgresql" or not database.get("NAME"):
        # Not quoted, since it holds a password.
        raise InputError("DATABASE_URL must look like postgres://USER:PASSWORD@HOST/NAME. Leave it out for SQLite.")
    given: Any = database.get("OPTIONS", {})
    options = {"connect_timeout": 5, "keepalives_idle": 30, **given}
    return database | {"ENGINE": "wakemark.postgresql", "OPTIONS": options}


def broker_url() -> str:
    url = os.environ.get("CELERY_BROKER_URL") or "embedded://localhost"
    if url.partition("://")[0] not in ("embedded", "memory", "redis", "rediss", "redis+socket"):
        raise InputError(
            "CELERY_BROKER_URL must look like redis://:PASSWORD@HOST/0. Leave it out for the embedded one."
        )
    return url
