"""Training runs, and the study's current model."""

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from classifier.recipes import RECIPES
from classifier.settings import Settings
from labeling.results import runs
from labeling.results.api.serializers import (
    RecipeSerializer,
    RunDriveSerializer,
    RunSerializer,
    SettingsSerializer,
    TrainingSerializer,
    WholeRunSerializer,
    WindowSerializer,
)
from labeling.results.comparing import compare, runs_to_compare
from labeling.results.models import Run
from labeling.results.queries import ComparisonQuery, WindowsQuery
from labeling.results.reading import Results
from labeling.results.status import standing, standings
from labeling.studies.access import RESEARCHERS, REVIEWERS, find, user_of
from labeling.studies.models import Study
from labeling.studies.rest import validated


def _created(run: Run) -> Response:
    return Response(RunSerializer(standing(run)).data, status=201)


class Recipes(APIView):
    @extend_schema(responses=RecipeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """Every recipe, with the settings that it takes."""
        return Response([recipe.to_json() for recipe in RECIPES.values()])


class Runs(APIView):
    @extend_schema(responses=RunSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's runs, the latest first."""
        study = find(Study, request, REVIEWERS, pk)
        return Response(RunSerializer(standings(study, list(runs.light(study.runs.all()))), many=True).data)

    @extend_schema(request=SettingsSerializer, responses={201: RunSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Queue a run. An empty body trains the default recipe."""
        study = find(Study, request, RESEARCHERS, pk)
        return _created(runs.queue_run(study=study, settings=Settings.from_json(request.data), user=user_of(request)))


class OneRun(APIView):
    serializer_class = WholeRunSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A run's status and settings, and its report once it has finished."""
        return Response(WholeRunSerializer(standing(find(Run, request, REVIEWERS, pk))).data)


class Retrain(APIView):
    @extend_schema(request=None, responses={201: RunSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Queue a run with the same settings on today's inputs."""
        return _created(runs.retrain(run=find(Run, request, RESEARCHERS, pk), user=user_of(request)))


class Repeat(APIView):
    @extend_schema(request=None, responses={201: RunSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Queue a run with the same settings on the inputs that this one kept."""
        return _created(runs.repeat(run=find(Run, request, RESEARCHERS, pk), user=user_of(request)))


class Cancel(APIView):
    @extend_schema(request=None, responses=RunSerializer)
    def post(self, request: Request, pk: int) -> Response:
        """Stop a run that has not finished."""
        run = find(Run, request, RESEARCHERS, pk)
        runs.cancel(run=run)
        return Response(RunSerializer(standing(run)).data)


class RunDrives(APIView):
    @extend_schema(responses=RunDriveSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The run's exact inputs, and the drives that it could not use."""
        return Response(RunDriveSerializer(find(Run, request, REVIEWERS, pk).drives, many=True).data)


class RunWindows(APIView):
    @extend_schema(parameters=[WindowsQuery], responses=WindowSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The test windows behind a matrix or one of its cells."""
        results = Results(find(Run, request, REVIEWERS, pk))
        return Response(list(results.windows(**validated(WindowsQuery, request))))


class Comparison(APIView):
    @extend_schema(parameters=[ComparisonQuery], responses=OpenApiTypes.OBJECT)
    def get(self, request: Request, pk: int) -> Response:
        """Runs side by side: the settings that differ, and balanced accuracy overall, by cohort and by participant."""
        study = find(Study, request, REVIEWERS, pk)
        return Response(compare(runs_to_compare(study, validated(ComparisonQuery, request)["run"])))


class StudyTraining(APIView):
    serializer_class = TrainingSerializer

    def get(self, request: Request, pk: int) -> Response:
        """Which run's model is current, and whether the study retrains by itself."""
        return Response(TrainingSerializer(runs.training_of(find(Study, request, REVIEWERS, pk))).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Make a model current, or have the study retrain by itself."""
        study = find(Study, request, RESEARCHERS, pk)
        data = validated(TrainingSerializer, request, True)
        if "current_id" in data:
            data["current"] = runs.run_of(study, data.pop("current_id"))
        return Response(TrainingSerializer(runs.change_training(study=study, **data)).data)
