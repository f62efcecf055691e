"""A study's jobs."""

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.jobs import services
from labeling.jobs.models import Job
from labeling.studies.access import RESEARCHERS, REVIEWERS, find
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
