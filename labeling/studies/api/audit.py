"""A study's audit log."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.studies.access import RESEARCHERS, find
from labeling.studies.audit_log import AuditQuery, audit_page
from labeling.studies.models import AuditEntry, Study
from labeling.studies.rest import validated


class AuditEntrySerializer(serializers.ModelSerializer[AuditEntry]):
    username = serializers.CharField(help_text="Empty for the command line and the workers.")
    drive = serializers.IntegerField(source="drive_id", allow_null=True)
    last_at = serializers.DateTimeField(help_text="For video, the sitting's last request, to within a minute.")

    class Meta:
        model = AuditEntry
        fields = ("id", "at", "last_at", "username", "action", "drive", "detail")


class AuditPageSerializer(serializers.Serializer[Any]):
    page = serializers.IntegerField(source="number")
    pages = serializers.IntegerField(source="paginator.num_pages")
    entries = AuditEntrySerializer(source="object_list", many=True)


class AuditLog(APIView):
    @extend_schema(parameters=[AuditQuery], responses=AuditPageSerializer)
    def get(self, request: Request, pk: int) -> Response:
        """Who viewed video, exported, or changed ground truth, roles or accounts. No route changes an entry."""
        study = find(Study, request, RESEARCHERS, pk)
        return Response(AuditPageSerializer(audit_page(study, **validated(AuditQuery, request))).data)
