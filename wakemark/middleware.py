"""What every page and API answer goes through: its headers, and the answer when no view gives one."""

import sys
from collections.abc import Callable

from django.http import HttpRequest, HttpResponse, HttpResponseBase, HttpResponsePermanentRedirect, JsonResponse
from django.middleware.common import CommonMiddleware
from django.template.loader import render_to_string
from django.views import defaults

from labeling.jobs.faults import Fault, fault_of

View = Callable[[HttpRequest], HttpResponseBase]

API = "/api/v1/"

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


class _SameRequest(HttpResponsePermanentRedirect):
    status_code = 308


class AppendSlash(CommonMiddleware):
    """After the usual 301, a client would repeat a POST as a GET and take the list it gets for success."""

    response_redirect_class = _SameRequest


def not_found(request: HttpRequest, exception: Exception) -> HttpResponse:
    if request.path.startswith(API):
        return JsonResponse({"detail": "There is no such route. /api/ lists them all."}, status=404)
    return defaults.page_not_found(request, exception)


def server_error(request: HttpRequest) -> HttpResponse:
    """Django's last resort. An outage is named, so that people and scripts know that trying again will help."""
    if (fault := fault_of(sys.exception())) not in OUTAGES:
        if request.path.startswith(API):
            return JsonResponse({"detail": "Something unexpected went wrong. The server's log says where."}, status=500)
        return defaults.server_error(request)
    status, detail = OUTAGES[fault]
    headers = {"Retry-After": "5"}
    if "text/html" in request.headers.get("Accept", ""):
        return HttpResponse(render_to_string("jobs/outage.html", {"detail": detail}), status=status, headers=headers)
    return JsonResponse({"detail": detail}, status=status, headers=headers)
