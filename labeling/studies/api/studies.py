"""Studies, cohorts and participants."""

from drf_spectacular.utils import extend_schema
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from analysis.schemes import SCHEMES
from labeling.studies import services
from labeling.studies.access import MEMBERS, RESEARCHERS, REVIEWERS, find, may_create_studies, user_of, visible
from labeling.studies.models import Cohort, Participant, Study
from labeling.studies.rest import validated
from labeling.studies.serializers import (
    CohortSerializer,
    NewStudySerializer,
    ParticipantSerializer,
    SchemeSerializer,
    StudySerializer,
)


def require_study_creator(request: Request) -> None:
    if not may_create_studies(user_of(request)):
        raise PermissionDenied("Only researchers and the administrator can create a study.")


class Schemes(APIView):
    @extend_schema(responses=SchemeSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The built-in schemes."""
        return Response(SchemeSerializer(list(SCHEMES.values()), many=True).data)


class Studies(APIView):
    @extend_schema(responses=StudySerializer(many=True))
    def get(self, request: Request) -> Response:
        """The studies in which you have a role."""
        return Response(StudySerializer(visible(Study, user_of(request), MEMBERS), many=True).data)

    @extend_schema(request=NewStudySerializer, responses={201: StudySerializer})
    def post(self, request: Request) -> Response:
        """Create a study, with you as its researcher and supervisor."""
        require_study_creator(request)
        data = validated(NewStudySerializer, request)
        study = services.create_study(name=data["name"], scheme=SCHEMES[data["scheme"]], owners=[user_of(request)])
        return Response(StudySerializer(study).data, status=201)


class OneStudy(APIView):
    serializer_class = StudySerializer

    def get(self, request: Request, pk: int) -> Response:
        """A study and its scheme. Poll `busy` to wait for the workers."""
        return Response(StudySerializer(find(Study, request, MEMBERS, pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Rename a study."""
        study = find(Study, request, RESEARCHERS, pk)
        services.rename_study(study=study, name=validated(StudySerializer, request, True).get("name", study.name))
        return Response(StudySerializer(study).data)


class Cohorts(APIView):
    @extend_schema(responses=CohortSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's cohorts."""
        return Response(CohortSerializer(find(Study, request, REVIEWERS, pk).cohorts, many=True).data)

    @extend_schema(request=CohortSerializer, responses={201: CohortSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add a cohort."""
        cohort = Cohort(study=find(Study, request, RESEARCHERS, pk))
        services.save_cohort(cohort=cohort, **validated(CohortSerializer, request))
        return Response(CohortSerializer(cohort).data, status=201)


class OneCohort(APIView):
    serializer_class = CohortSerializer

    def patch(self, request: Request, pk: int) -> Response:
        """Rename a cohort."""
        cohort = find(Cohort, request, RESEARCHERS, pk)
        services.save_cohort(cohort=cohort, name=validated(CohortSerializer, request, True).get("name", cohort.name))
        return Response(CohortSerializer(cohort).data)


class Participants(APIView):
    @extend_schema(responses=ParticipantSerializer(many=True))
    def get(self, request: Request, pk: int) -> Response:
        """The study's participants."""
        participants = find(Study, request, REVIEWERS, pk).participants.select_related("cohort")
        return Response(ParticipantSerializer(participants, many=True).data)

    @extend_schema(request=ParticipantSerializer, responses={201: ParticipantSerializer})
    def post(self, request: Request, pk: int) -> Response:
        """Add a participant."""
        participant = Participant(study=find(Study, request, RESEARCHERS, pk))
        data = validated(ParticipantSerializer, request)
        services.save_participant(participant=participant, name=data["name"], cohort=data.get("cohort") or "")
        return Response(ParticipantSerializer(participant).data, status=201)


class OneParticipant(APIView):
    serializer_class = ParticipantSerializer

    def get(self, request: Request, pk: int) -> Response:
        """A participant and their cohort."""
        return Response(ParticipantSerializer(find(Participant, request, REVIEWERS, pk)).data)

    def patch(self, request: Request, pk: int) -> Response:
        """Rename a participant, or move them to another cohort."""
        participant = find(Participant, request, RESEARCHERS, pk)
        data = {**ParticipantSerializer(participant).data, **validated(ParticipantSerializer, request, True)}
        services.save_participant(participant=participant, name=data["name"], cohort=data["cohort"] or "")
        return Response(ParticipantSerializer(participant).data)
