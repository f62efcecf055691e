import errno
import logging
import sys

import pytest
from django.test import RequestFactory
from django.urls import resolve

from labeling.jobs.running import current_job_id
from wakemark.logs import PrivateFormatter

NAME = "Jane Doe"


def logged(logger, message, *arguments, error=None, **extra):
    record = logging.getLogger(logger).makeRecord(
        logger, logging.ERROR, "a.py", 7, message, arguments, error, extra=extra
    )
    return PrivateFormatter().format(record)


def test_an_error_shows_its_job_types_and_lines_but_not_its_text():
    outer = current_job_id.set(12)
    try:
        try:
            raise OSError(errno.EACCES, "Permission denied", f"{NAME}.edf")
        except OSError as error:
            raise ValueError(f"row 3: {NAME}") from error
    except ValueError:
        text = logged("labeling.live.saving", "Live drive %s failed.", 4, error=sys.exc_info())
    finally:
        current_job_id.reset(outer)

    assert "[job 12]: Live drive 4 failed." in text
    assert text.index("PermissionError (EACCES)") < text.index("\nValueError")
    assert "test_logs.py" in text
    assert NAME not in text


@pytest.mark.parametrize(
    "record",
    [
        ("analysis.labels", "%s: %s", f"{NAME}.csv", "a note"),
        ("pyxdf", f"Stream {NAME} is cut off"),
        ("labeling.drives", "Could not read %s.", NAME),
        ("celery.worker", "Failed: %r", KeyError(NAME)),
        ("django.security.DisallowedHost", f"Invalid host {NAME}"),
    ],
)
def test_no_logger_can_quote_a_name(record):
    text = logged(*record)
    assert record[0] in text
    assert NAME not in text


def test_a_failed_request_is_logged_by_its_route_so_that_no_link_leaks():
    request = RequestFactory().get("/join/s3cret/")
    request.resolver_match = resolve(request.path)
    text = logged("django.request", "%s: %s", "Error", request.path, request=request, status_code=500)
    assert "500 from /join/<" in text
    assert "s3cret" not in text
