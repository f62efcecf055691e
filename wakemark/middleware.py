"""What every page and API answer goes through: its headers, and the answer when the server fails."""

import sys
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, JsonResponse
from django.template.loader import render_to_string
from django.views import defaults

from labeling.jobs.faults import Fault, fault_of

View = Callable[[HttpRequest], HttpResponseBase]

# Plotly fills an empty style element, whose hash this is, and exports pictures through blobs. States get their
# colours from style attributes. All else comes from this server's files alone.
POLICY = (
    "default-src 'none'; script-src 'self'; connect-src 'self'; media-src 'self'; img-src 'self' data: blob:; "
    "style-src 'self' 'sha256-47DEQpj8HBSa+/TImW+5JCeuQeRkm5NMpJWZG3hSuFU='; style-src-attr 'unsafe-inline'; "
    "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
)

OUTAGES = {
    Fault.DISK: (507, "The server's disk is full. Free some space there and try again."),
    Fault.DATABASE: (503, "The server cannot reach its database just now. Try again in a moment."),
}


def private_responses(get_response: View) -> View:
    def middleware(request: HttpRequest) -> HttpResponseBase:
        response = get_response(request)
        response.headers.setdefault("Content-Security-Policy", POLICY)
        response.headers.setdefault("Cache-Control", "private, no-cache")
        return response

    return middleware


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's last resort. An outage is named, so that people and scripts know that trying again will help."""
    if (fault := fault_of(sys.exception())) not in OUTAGES:
        return defaults.server_error(request)
    status, detail = OUTAGES[fault]
    headers = {"Retry-After": "5"}
    if "text/html" in request.headers.get("Accept", ""):
        return HttpResponse(render_to_string("jobs/outage.html", {"detail": detail}), status=status, headers=headers)
    return JsonResponse({"detail": detail}, status=status, headers=headers)
