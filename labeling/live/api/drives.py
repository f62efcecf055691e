"""Live drives, for their study's researchers and supervisors."""

import io
import uuid

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from analysis.tables.writing import write_csv
from classifier.streaming.readings import COLUMNS, Reading, as_row
from labeling.live import screen, services, watching
from labeling.live.access import find_live, unblinded
from labeling.live.api import serializers as shapes
from labeling.live.models import LiveDrive
from labeling.results.runs import run_of
from labeling.studies import audit
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated


def _detailed(live: LiveDrive, status: int = 200) -> Response:
    return Response({**shapes.LiveDriveSerializer(live).data, "model": screen.describe_model(live)}, status=status)


class LiveDrives(APIView):
    @extend_schema(responses=shapes.LiveDriveSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's live drives and replays."""
        lives = unblinded(user_of(request)).filter(study=find(Study, request, REVIEWERS, pk))
        lives = lives.select_related("replays", "stream").defer("monitor")
        return Response(shapes.LiveDriveSerializer(lives, many=True).data)

    @extend_schema(request=shapes.NewLiveDriveSerializer, responses={201: shapes.WholeLiveDriveSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Start a live drive, whose device then needs a token, or a replay."""
        study, user = find(Study, request, RESEARCHERS, pk), user_of(request)
        data = validated(shapes.NewLiveDriveSerializer, request)
        run = run_of(study, data["run"]) if "run" in data else None
        if "replays" in data:
            if drive := study.drives.filter(pk=data["replays"]).first():
                return _detailed(services.start_replay(drive=drive, run=run, user=user), 201)
            raise InputError("This study has no drive with that id. Use an id from its list of drives.")
        if participant := study.participants.filter(pk=data["participant"]).first():
            return _detailed(services.start(participant=participant, run=run, user=user, name=data["name"]), 201)
        raise InputError("This study has no participant with that id. Add the participant first.")


class OneLiveDrive(APIView):
    serializer_class = shapes.WholeLiveDriveSerializer

    def get(self, request: Request, pk: int) -> Response:
        """One live drive or replay."""
        return _detailed(find_live(request, REVIEWERS, pk))

    def delete(self, request: Request, pk: int) -> Response:
        """Remove a replay, or a live drive that has recorded nothing."""
        services.discard(live=find_live(request, RESEARCHERS, pk))
        return Response(status=204)


class DriveToken(APIView):
    @extend_schema(request=None, responses={201: shapes.DriveTokenSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Make the device's token. Any earlier one stops working."""
        token = services.issue_token(live=find_live(request, RESEARCHERS, pk), user=user_of(request))
        address = request.build_absolute_uri(reverse("api:live-chunks", args=[pk]))
        return Response({"token": token, "address": address}, status=201)


class Screen(APIView):
    @extend_schema(parameters=[shapes.ScreenQuerySerializer], responses=shapes.ScreenSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """New readings, the last seconds of signal and the marks. It answers at once, so ask again and again."""
        live, query = find_live(request, REVIEWERS, pk), validated(shapes.ScreenQuerySerializer, request)
        return Response(screen.screen(live, query.get("after_s")))


class ReadingsCsv(APIView):
    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.STR})
    def get(self, request: Request, pk: int) -> HttpResponse:
        """Every second's reading, on the signal's clock."""
        live = find_live(request, REVIEWERS, pk)
        audit.record_export(study_id=live.study_id, user=user_of(request), what=f"Readings of live drive {pk} (csv)")
        readings, text = live.seconds.values_list("reading", flat=True), io.StringIO()
        write_csv(text, COLUMNS, (as_row(Reading(**reading)) for reading in readings.iterator()))
        headers = {"Content-Disposition": f'attachment; filename="live-drive-{pk}.csv"'}
        return HttpResponse(text.getvalue(), content_type="text/csv; charset=utf-8", headers=headers)


class Replay(APIView):
    @extend_schema(request=shapes.ReplaySerializer, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """Play a replay on to a time."""
        live = find_live(request, RESEARCHERS, pk)
        services.replay_until(live=live, **validated(shapes.ReplaySerializer, request))
        watching.advance(live)
        return Response(status=204)


class Finish(APIView):
    @extend_schema(request=None, responses=shapes.WholeLiveDriveSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """End it. A worker then makes an ordinary drive of what a device has sent."""
        live = find_live(request, RESEARCHERS, pk)
        services.finish(live=live)
        return _detailed(live)


class Marks(APIView):
    @extend_schema(request=shapes.LiveMarkSerializer, responses={201: shapes.LiveMarkSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Note an onset or a KSS value that the driver called out."""
        live = find_live(request, RESEARCHERS, pk)
        mark = services.add_mark(live=live, **validated(shapes.LiveMarkSerializer, request))
        return Response(shapes.LiveMarkSerializer(mark).data, status=201)


class OneMark(APIView):
    @extend_schema(responses={204: None})
    def delete(self, request: Request, pk: int, key: uuid.UUID) -> Response:
        """Take back a called-out onset or KSS."""
        services.withdraw_mark(mark=get_object_or_404(find_live(request, RESEARCHERS, pk).marks, key=key))
        return Response(status=204)
