from typing import Any

from django.shortcuts import get_object_or_404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.jobs import services, system
from labeling.jobs.models import Job, Status
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, require_administrator
from labeling.studies.models import Study


class JobSerializer(serializers.ModelSerializer[Job]):
    class Meta:
        model = Job
        fields = (
            *("id", "kind", "target_id", "title", "status", "progress", "step", "error"),
            *("attempts", "queued_at", "started_at", "finished_at"),
        )


class Jobs(APIView):
    @extend_schema(responses=JobSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's background jobs."""
        return Response(JobSerializer(find(Study, request, REVIEWERS, pk).jobs, many=True).data)


class OneJob(APIView):
    serializer_class = JobSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A job's status and progress, or why it failed."""
        return Response(JobSerializer(find(Job, request, REVIEWERS, pk)).data)


class Retry(APIView):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Queue a failed or cancelled job again."""
        return Response(JobSerializer(services.retry(job=find(Job, request, RESEARCHERS, pk))).data)


class Cancel(APIView):
    @extend_schema(request=None, responses=JobSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop a queued or running job."""
        return Response(JobSerializer(services.cancel(job=find(Job, request, RESEARCHERS, pk))).data)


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
