"""The whole installation's workers, queues and disk, for its administrator."""

from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.jobs import services, system
from labeling.jobs.models import Job, Status
from labeling.studies.access import require_administrator


class WorkerStateSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(help_text="Host and process id.")
    queues = serializers.ListField(child=serializers.CharField())
    alive = serializers.BooleanField()
    started_at = serializers.DateTimeField()
    seen_at = serializers.DateTimeField()
    job = serializers.IntegerField(allow_null=True)
    kind = serializers.CharField(allow_null=True)
    progress = serializers.FloatField(allow_null=True)


class QueueStateSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    workers = serializers.IntegerField()
    queued = serializers.IntegerField()
    running = serializers.IntegerField()
    failed = serializers.IntegerField()
    waiting_since = serializers.DateTimeField(allow_null=True)


class FailureSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    kind = serializers.CharField()
    study = serializers.IntegerField()
    cause = serializers.CharField(help_text="Its kind only. The study's researchers can read the whole message.")
    attempts = serializers.IntegerField()
    finished_at = serializers.DateTimeField()


class DiskSerializer(serializers.Serializer[Any]):
    total_bytes = serializers.IntegerField()
    free_bytes = serializers.IntegerField()
    low = serializers.BooleanField()
    used_bytes = serializers.DictField(child=serializers.IntegerField(), help_text="By what it is used for.")


class SystemSerializer(serializers.Serializer[Any]):
    database = serializers.CharField()
    broker = serializers.CharField()
    broker_reachable = serializers.BooleanField()
    workers = WorkerStateSerializer(many=True)
    queues = QueueStateSerializer(many=True)
    failed_jobs = FailureSerializer(many=True, help_text=f"The latest {system.MOST_FAILURES}.")
    disk = DiskSerializer()


class System(APIView):
    @extend_schema(responses=SystemSerializer)
    def get(self, request: Request) -> Response:
        """For administrators: workers, queues, failed jobs and disk use."""
        require_administrator(request)
        return Response(SystemSerializer(system.overview()).data)


class SystemRetry(APIView):
    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request, pk: int) -> Response:
        """For administrators: queue a failed job of any study again."""
        require_administrator(request)
        services.retry(job=get_object_or_404(Job, pk=pk, status=Status.FAILED))
        return Response(status=204)
