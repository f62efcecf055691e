from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from labeling.jobs.api import JobSerializer
from labeling.results.progress import training_progress
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.api.studies import require_study_creator
from labeling.studies.models import Study
from labeling.studies.rest import validated
from labeling.studies.serializers import StudySerializer
from labeling.workflow.progress import STAGES, places
from labeling.workflow.sample import start_sample


class FolderFileSerializer(serializers.Serializer[Any]):
    path = serializers.CharField(max_length=1000, trim_whitespace=False, help_text="Inside the folder, with '/'.")
    bytes = serializers.IntegerField(min_value=0, default=1)
    upload = serializers.UUIDField(required=False, allow_null=True, help_text="Once the file has been uploaded.")


class FolderSerializer(serializers.Serializer[Any]):
    table = serializers.CharField(max_length=1000, trim_whitespace=False, help_text="The study file's path.")
    files = serializers.ListField(child=FolderFileSerializer(), max_length=20_000)


class PreviewSerializer(serializers.Serializer[Any]):
    rows = serializers.ListField(child=serializers.DictField())
    problems = serializers.ListField(child=serializers.DictField(), help_text="Each has a row and a message.")
    needed_now = serializers.ListField(child=serializers.CharField(), help_text="Upload these and preview again.")
    needed = serializers.ListField(child=serializers.CharField(), help_text="Upload these before importing.")


class PlaceSerializer(serializers.Serializer[Any]):
    drive = serializers.IntegerField(source="drive.pk")
    stage = serializers.ChoiceField((*STAGES, "done"))
    holding = serializers.CharField()
    job = JobSerializer(allow_null=True)


class ImportPreview(APIView):
    @extend_schema(request=FolderSerializer, responses=PreviewSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Check a folder that holds a study file. Nothing is changed."""
        from labeling.workflow import folders  # It loads every reader, which an idle web process does without.

        study = find(Study, request, RESEARCHERS, pk)
        return Response(folders.preview(study=study, **validated(FolderSerializer, request)))


class Imports(APIView):
    @extend_schema(request=FolderSerializer, responses={202: JobSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Import an uploaded folder. Drives that the study already has are updated, never doubled."""
        from labeling.workflow import folders

        study = find(Study, request, RESEARCHERS, pk)
        job = folders.start(study=study, user=user_of(request), **validated(FolderSerializer, request))
        return Response(JobSerializer(job).data, status=202)


class Sample(APIView):
    @extend_schema(request=None, responses={201: StudySerializer})
    def post(self, request: Request) -> Response:
        """Create a study of simulated drivers, process it and train on it."""
        require_study_creator(request)
        return Response(StudySerializer(start_sample(owners=[user_of(request)])).data, status=201)


class Progress(APIView):
    @extend_schema(responses=PlaceSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """Each drive's stage, and what is holding it there."""
        study = find(Study, request, REVIEWERS, pk)
        return Response(PlaceSerializer(places(study, training_progress(study)), many=True).data)
