from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from labeling.drives.serializers import seconds
from labeling.ratings import marks
from labeling.ratings.models import GroundTruth, Kind, Rating, Revision
from labeling.ratings.revisions import MOST_MARKS


class OnsetSerializer(serializers.Serializer[Any]):
    onset_s = seconds()
    state = serializers.CharField(max_length=60)


class MarkSerializer(serializers.Serializer[Any]):
    id = serializers.RegexField(r"^[\w-]{1,40}$", help_text="Of your choosing; it stays with the mark.")
    kind = serializers.ChoiceField(marks.KINDS)
    time_s = seconds()
    value = serializers.JSONField(help_text="A state, an event, a comment's text, a KSS value or a level.")


class ChangeSerializer(serializers.Serializer[Any]):
    before = MarkSerializer(allow_null=True, default=None, help_text="The mark as you last saw it; null to add one.")
    after = MarkSerializer(allow_null=True, default=None, help_text="Null to delete it.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if len({mark["id"] for mark in attrs.values() if mark}) != 1:
            raise serializers.ValidationError("A change has a mark before, after or both, under one id.")
        return attrs


class EditSerializer(serializers.Serializer[Any]):
    id = serializers.UUIDField(source="edit_id", help_text="Of your choosing. An edit sent twice counts once.")
    changes = serializers.ListField(child=ChangeSerializer(), allow_empty=False, max_length=MOST_MARKS)
    force = serializers.BooleanField(default=False, help_text="Overwrite marks that have changed meanwhile.")
    note = serializers.CharField(max_length=200, allow_blank=True, default="")


@extend_schema_field(MarkSerializer(many=True))
class StoredMarks(serializers.JSONField):
    """Marks are stored as the API gives them. Passing each through its serializer would slow every save."""


class RatingSerializer(serializers.ModelSerializer[Rating]):
    """A rating as its rater may see it: nothing here tells which drive it is, or that it is a repeat."""

    practice = serializers.SerializerMethodField()
    marks = StoredMarks()

    class Meta:
        model = Rating
        fields = (
            *("id", "code", "practice", "status", "revision", "marks", "note"),
            *("mode", "shown", "position_s", "watched_s", "spent_s"),
        )

    def get_practice(self, rating: Rating) -> bool:
        return rating.kind == Kind.PRACTICE


class ReviewedRatingSerializer(serializers.ModelSerializer[Rating]):
    rater_name = serializers.CharField()
    marks = MarkSerializer(many=True)

    class Meta:
        model = Rating
        fields = (
            *("id", "drive", "code", "kind", "rater", "rater_name", "status", "revision", "marks", "note", "mode"),
            *("shown", "watched_s", "spent_s", "end_s", "opens_at", "submitted_at"),
        )


class RevisionSerializer(serializers.ModelSerializer[Revision]):
    author = serializers.CharField(source="author.username", allow_null=True)
    changes = ChangeSerializer(many=True)

    class Meta:
        model = Revision
        fields = ("number", "author", "action", "changes", "note", "created_at")


class TruthSerializer(serializers.ModelSerializer[GroundTruth]):
    author = serializers.CharField(source="author.username", allow_null=True)
    onsets = OnsetSerializer(source="given_onsets", many=True)

    class Meta:
        model = GroundTruth
        fields = (
            *("id", "version", "current", "onsets", "end_s", "source", "suggested", "signed_off"),
            *("basis", "note", "author", "created_at"),
        )
