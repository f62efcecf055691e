from django.contrib.auth.decorators import login_not_required
from django.db import connection
from django.http import HttpRequest, HttpResponse
from django.urls import include, path
from django.views.decorators.http import require_safe
from drf_spectacular.views import SpectacularJSONAPIView

from labeling.drives import urls as drives
from labeling.jobs import urls as jobs
from labeling.live import urls as live
from labeling.ratings import urls as ratings
from labeling.results import urls as results
from labeling.studies import urls as studies
from labeling.workflow import urls as workflow


@login_not_required
@require_safe
def healthz(request: HttpRequest) -> HttpResponse:
    with connection.cursor() as cursor:
        cursor.execute("SELECT 1")
    return HttpResponse("ok\n", content_type="text/plain")


api = [
    path("schema/", SpectacularJSONAPIView.as_view(), name="schema"),
    *studies.api,
    *jobs.api,
    *drives.api,
    *ratings.api,
    *results.api,
    *live.api,
    *workflow.api,
]

handler404 = "wakemark.middleware.not_found"
handler500 = "wakemark.middleware.server_error"

urlpatterns = [
    path("healthz", healthz, name="healthz"),
    path("api/v1/", include((api, "api"))),
    *studies.pages,
    *jobs.pages,
    *drives.pages,
    *ratings.pages,
    *results.pages,
    *live.pages,
    *workflow.pages,
]
