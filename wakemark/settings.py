"""Django's settings. All that differs between installations comes from the environment."""

import os
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from filelock import FileLock

from wakemark import data_folder, environment

DATA_DIR = data_folder.prepare()
MEDIA_ROOT = DATA_DIR / "media"
with FileLock(DATA_DIR / "secret-key.lock"):  # Processes that start together must end up with the same key.
    SECRET_KEY = os.environ.get("WAKEMARK_SECRET_KEY") or data_folder.secret_key(DATA_DIR)
DEBUG = False
ALLOWED_HOSTS = ["localhost", "127.0.0.1", "[::1]", *os.environ.get("WAKEMARK_HOSTS", "").replace(",", " ").split()]

_ADDRESS = environment.public_address()
PUBLIC_URL = _ADDRESS.geturl() if _ADDRESS else ""
TRUSTED_PROXY = os.environ.get("WAKEMARK_PROXY") or ("127.0.0.1" if _ADDRESS and _ADDRESS.scheme == "https" else "")
if _ADDRESS:
    ALLOWED_HOSTS.append(f"[{_ADDRESS.hostname}]" if "[" in _ADDRESS.netloc else str(_ADDRESS.hostname))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if _ADDRESS and _ADDRESS.scheme == "https":
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = True
    SECURE_SSL_HOST = _ADDRESS.netloc
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

DATABASES: dict[str, Any] = {
    "default": {
        "ENGINE": "django.db.backends.sqlite3",
        "NAME": DATA_DIR / "wakemark.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # A deferred transaction that later writes fails at once when another has written; an immediate one waits.
            "transaction_mode": "IMMEDIATE",
            "timeout": 30,
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA secure_delete=ON",
        },
    }
}
if _POSTGRESQL := environment.postgresql():
    DATABASES = {"default": _POSTGRESQL}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

EMBEDDED_BROKER = DATA_DIR / "broker.sqlite3"
CELERY_BROKER_URL = environment.broker_url()
JOB_LEASE_S = environment.number("WAKEMARK_LEASE_S", 30, 1, 3600)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "labeling.studies",
    "labeling.jobs",
    "labeling.drives",
    "labeling.ratings",
    "labeling.results",
    "labeling.live",
    "labeling.workflow",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "wakemark.middleware.private_responses",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "wakemark.middleware.AppendSlash",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "wakemark.urls"

# A wheel carries static/ and templates/ inside this package; a checkout has them beside it.
_PACKAGE = Path(__file__).resolve().parent
_ASSETS = _PACKAGE if (_PACKAGE / "templates").is_dir() else _PACKAGE.parent
_PLOTLY = Path(str(getattr(find_spec("plotly"), "origin", ""))).parent / "package_data"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
            ],
            "builtins": ["django.templatetags.static", "labeling.studies.template_tags"],
        },
    }
]
STATIC_URL = "/static/"
STATICFILES_DIRS = [_ASSETS / "static", ("plotly", _PLOTLY)]
WHITENOISE_USE_FINDERS = True
WHITENOISE_MAX_AGE = 0  # The names carry no hash, so browsers must ask whether a file has changed.

LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
SESSION_COOKIE_NAME = "wakemark_session"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("MinimumLength", "CommonPassword", "UserAttributeSimilarity")
]

LANGUAGE_CODE = "en-gb"
TIME_ZONE = "UTC"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "labeling.studies.tokens.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_PARSER_CLASSES": [
        "labeling.studies.rest.StorableJson",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "labeling.studies.rest.AlwaysNegotiates",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "labeling.studies.rest.handle_exception",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Wakemark",
    "DESCRIPTION": "Studies, drives, ratings, HRV and training runs. Get a token from POST /api/v1/sign-in/.",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    # Choices stay beside their fields: several models have a "kind" or a "status", and shared names would collide.
    "POSTPROCESSING_HOOKS": [],
}

LOG_DETAILS = os.environ.get("WAKEMARK_LOG_DETAILS") == "1"
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
