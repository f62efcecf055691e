from typing import Any

from rest_framework import serializers

from labeling.drives.models import MOST_VIEWS, Drive, Stream, StreamKind
from labeling.studies.rest import FiniteFloat

LONGEST_S = 7 * 86400
STREAM_SETTINGS = ("channel", "rate_hz", "inverted", "outlier_share", "offset_s", "drift_ppm")


def seconds(**options: Any) -> FiniteFloat:
    return FiniteFloat(min_value=-LONGEST_S, max_value=LONGEST_S, **options)


def drift() -> FiniteFloat:
    return FiniteFloat(min_value=-50_000, max_value=50_000, required=False)


class StreamSerializer(serializers.ModelSerializer[Stream]):
    rate_hz = FiniteFloat(min_value=1, max_value=100_000, required=False, allow_null=True)
    outlier_share = FiniteFloat(min_value=0.05, max_value=1, required=False)
    offset_s = seconds(required=False, help_text="The drive time at which it starts. Giving it confirms the alignment.")
    drift_ppm = drift()
    title = serializers.CharField(read_only=True)
    ready = serializers.BooleanField(read_only=True)

    class Meta:
        model = Stream
        fields: tuple[str, ...] = ("id", "drive", "kind", "view", "title", "files", *STREAM_SETTINGS, "ready", "facts")
        read_only_fields = ("drive", "kind", "view", "files", "facts")


class NewStreamSerializer(StreamSerializer):
    kind = serializers.ChoiceField(StreamKind.choices)
    view = serializers.IntegerField(min_value=0, max_value=MOST_VIEWS - 1, default=0, help_text="0 is the main video.")
    uploads = serializers.ListField(
        child=serializers.UUIDField(), allow_empty=False, max_length=200, help_text="Finished uploads, in order."
    )

    class Meta(StreamSerializer.Meta):
        fields = ("kind", "view", "uploads", *STREAM_SETTINGS)
        validators = ()


class DriveSerializer(serializers.ModelSerializer[Drive]):
    participant = serializers.IntegerField(source="participant_id")
    name = serializers.CharField(max_length=200, required=False)
    position = serializers.IntegerField(min_value=0, max_value=10**9, required=False)
    attributes = serializers.DictField(child=serializers.CharField(max_length=200, allow_blank=True), required=False)
    kss = serializers.IntegerField(min_value=1, max_value=9, required=False, allow_null=True)
    duration_s = serializers.FloatField(read_only=True, allow_null=True)
    streams = StreamSerializer(source="current_streams", many=True, read_only=True)

    class Meta:
        model = Drive
        fields = ("id", "study", "participant", "name", "position", "attributes", "kss", "duration_s", "streams")
        read_only_fields = ("study",)
        validators = ()


class FramesSerializer(serializers.Serializer[Any]):
    frame_times_s = serializers.ListField(child=serializers.FloatField(), help_text="When each frame starts.")
    duration_s = serializers.FloatField()


class SpanSerializer(serializers.Serializer[Any]):
    start_s = FiniteFloat(min_value=-2 * LONGEST_S, max_value=2 * LONGEST_S)
    end_s = FiniteFloat(min_value=-2 * LONGEST_S, max_value=2 * LONGEST_S)
    points = serializers.IntegerField(min_value=10, max_value=4000, default=1500)


class HeartLanesSerializer(serializers.Serializer[Any]):
    ecg = serializers.DictField(allow_null=True, help_text="start_s, step_s, and each step's low and high sample.")
    beats_s = serializers.ListField(child=serializers.FloatField(), allow_null=True, help_text="Null where too many.")
    ibi = serializers.DictField(allow_null=True, help_text="The lists time_s, ibi_ms and kept.")
    usable_s = serializers.ListField(child=serializers.ListField(child=serializers.FloatField()))
