"""The one route that a device's token opens."""

import logging

from django.db.models import Max
from drf_spectacular.utils import OpenApiResponse, extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.errors import InputError
from labeling.live import chunks, screen, watching
from labeling.live.access import DriveTokenAuthentication
from labeling.live.api.serializers import AcknowledgementSerializer, ChunkSerializer, PositionSerializer
from labeling.live.models import LiveDrive
from labeling.studies.rest import validated

logger = logging.getLogger(__name__)

CLASH = OpenApiResponse(description="The chunk contradicts an earlier one, or the live drive has been finished.")


def _live(request: Request) -> LiveDrive:
    assert isinstance(request.auth, LiveDrive), "the authentication lets nobody else through"
    return request.auth


class Chunks(APIView):
    authentication_classes = (DriveTokenAuthentication,)
    permission_classes = ()

    @extend_schema(responses=PositionSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Where a sender that was restarted should carry on."""
        live = _live(request)
        last = live.chunks.aggregate(last=Max("number"))["last"]
        position = {"next_number": 0 if last is None else last + 1, "received_s": live.received_s}
        return Response(position | {"idle_s": screen.idle_s(live), "finished": live.finished_at is not None})

    @extend_schema(
        request=ChunkSerializer, responses={200: AcknowledgementSerializer, 201: AcknowledgementSerializer, 409: CLASH}
    )
    def post(self, request: Request, pk: int) -> Response:
        """Store a chunk. Send it again until it is acknowledged: a repeat does no harm."""
        live, chunk = _live(request), validated(ChunkSerializer, request)
        try:
            new = chunks.receive(live=live, **chunk)
        except chunks.ClashError as error:
            return Response({"detail": str(error)}, status=409)
        # Nothing that stops the monitor may stop the recording.
        try:
            watching.advance(live)
        except InputError:
            pass  # The page says why.
        except Exception:
            logger.exception("The monitor of live drive %s failed.", pk)
        return Response({"number": chunk["number"], "repeated": not new}, status=201 if new else 200)
