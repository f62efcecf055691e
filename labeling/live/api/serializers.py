from typing import Any

import numpy as np
from drf_spectacular.utils import extend_schema_field
from numpy.typing import NDArray
from rest_framework import serializers

from analysis.beats import LOWEST_RATE_HZ
from analysis.limits import MAX_SIGNAL_S
from classifier.streaming.readings import Status
from labeling.live.models import LiveDrive, Mark
from labeling.studies.rest import FiniteFloat

HIGHEST_RATE_HZ = 10_000
MOST_VALUES = 100_000
LARGEST_ID = 2**31 - 2
_LARGEST_VALUE = 1e15


def seconds(**options: Any) -> FiniteFloat:
    return FiniteFloat(min_value=0, max_value=MAX_SIGNAL_S, **options)


def identifier(**options: Any) -> serializers.IntegerField:
    return serializers.IntegerField(min_value=0, max_value=LARGEST_ID, **options)


@extend_schema_field(
    {"type": "array", "items": {"type": "number", "nullable": True}, "minItems": 1, "maxItems": MOST_VALUES}
)
class Numbers(serializers.Field[Any, Any, Any, Any]):
    """Checked as one array: a field for each sample would cost more than the monitor does."""

    def to_internal_value(self, data: Any) -> NDArray[np.float64]:
        if not isinstance(data, list) or not 0 < len(data) <= MOST_VALUES:
            raise serializers.ValidationError(f"Give a list of 1 to {MOST_VALUES:,} numbers.")
        if (
            not set(map(type, data)) <= {int, float, type(None)}
            or max(map(abs, filter(None, data)), default=0) > _LARGEST_VALUE
        ):
            raise serializers.ValidationError(f"Give numbers up to {_LARGEST_VALUE:g}, with null for a lost sample.")
        return np.array(data, np.float64)


class ChunkSerializer(serializers.Serializer[Any]):
    number = identifier(help_text="Counts the chunks from 0.")
    start_s = seconds(help_text="The time of the first sample, or of the beat that begins the first interval.")
    rate_hz = FiniteFloat(min_value=LOWEST_RATE_HZ, max_value=HIGHEST_RATE_HZ, required=False)
    samples = Numbers(required=False, help_text="ECG in any unit, with null for a lost sample.")
    rr_ms = Numbers(required=False, help_text="RR intervals. A negative one is lost time.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if attrs.keys() - {"number", "start_s"} not in ({"samples", "rate_hz"}, {"rr_ms"}):
            raise serializers.ValidationError("A chunk has either samples with their rate_hz, or rr_ms.")
        values = attrs.pop("samples" if "samples" in attrs else "rr_ms")
        return attrs | {"values": values}


class AcknowledgementSerializer(serializers.Serializer[Any]):
    number = serializers.IntegerField()
    repeated = serializers.BooleanField()


class PositionSerializer(serializers.Serializer[Any]):
    next_number = serializers.IntegerField(help_text="One more than the highest that has come.")
    received_s = serializers.FloatField(help_text="Where that chunk ends.")
    idle_s = serializers.FloatField(allow_null=True, help_text="How long ago it came.")
    finished = serializers.BooleanField()


class NewLiveDriveSerializer(serializers.Serializer[Any]):
    participant = identifier(required=False, help_text="Whom a device will record.")
    replays = identifier(required=False, help_text="Or the stored drive to replay.")
    run = identifier(required=False, help_text="Whose model watches; by default the study's current one.")
    name = serializers.CharField(max_length=200, allow_blank=True, default="")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if ("participant" in attrs) == ("replays" in attrs):
            raise serializers.ValidationError("Give either a participant, or a drive that it replays.")
        return attrs


class LiveDriveSerializer(serializers.ModelSerializer[LiveDrive]):
    replays = serializers.IntegerField(source="replays.drive_id", allow_null=True, help_text="The drive replayed.")
    drive = serializers.IntegerField(source="stream.drive_id", allow_null=True, help_text="The drive that it became.")

    class Meta:
        model = LiveDrive
        fields = (
            *("id", "study", "participant", "name", "run", "replays", "drive", "feed", "rate_hz"),
            *("received_s", "watched_s", "created_at", "finished_at"),
        )


class WholeLiveDriveSerializer(LiveDriveSerializer):
    model = serializers.JSONField(read_only=True, help_text="Its states, measures and normalisation.")

    class Meta(LiveDriveSerializer.Meta):
        fields = (*LiveDriveSerializer.Meta.fields, "model")  # type: ignore[assignment]


class DriveTokenSerializer(serializers.Serializer[Any]):
    token = serializers.CharField(help_text="Shown this once.")
    address = serializers.CharField(help_text="The one route that it opens.")


class ReplaySerializer(serializers.Serializer[Any]):
    until_s = seconds()


class LiveMarkSerializer(serializers.ModelSerializer[Mark]):
    key = serializers.UUIDField(help_text="Of your choosing. A mark sent twice counts once.")
    time_s = seconds()
    kss = serializers.IntegerField(min_value=1, max_value=9, allow_null=True, default=None)

    class Meta:
        model = Mark
        fields = ("key", "time_s", "state", "kss")


class ScreenQuerySerializer(serializers.Serializer[Any]):
    after_s = identifier(required=False, help_text="Without it: the last five minutes, and every alarm.")


class ReadingSerializer(serializers.Serializer[Any]):
    t_s = serializers.IntegerField()
    status = serializers.ChoiceField([status.value for status in Status])
    quality = serializers.FloatField()
    baseline = serializers.FloatField()
    heart_rate_bpm = serializers.FloatField(allow_null=True)
    state = serializers.CharField(allow_null=True)
    probability = serializers.FloatField(allow_null=True)
    warning = serializers.BooleanField()
    alarm = serializers.BooleanField()
    probabilities = serializers.DictField(child=serializers.FloatField())
    measures = serializers.DictField(child=serializers.FloatField(allow_null=True))


class StripSerializer(serializers.Serializer[Any]):
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    rate_hz = serializers.FloatField(allow_null=True)
    trace = serializers.ListField(child=serializers.IntegerField(allow_null=True), help_text="From -1000 to 1000.")
    beats_s = serializers.ListField(child=serializers.FloatField())


class ScreenSerializer(serializers.Serializer[Any]):
    link = serializers.ChoiceField(
        ("waiting", "current", "behind", "silent", "problem", "finished"),
        help_text="The latest reading tells of now only while this is `current`.",
    )
    problem = serializers.CharField()
    received_s = serializers.FloatField()
    idle_s = serializers.FloatField(allow_null=True)
    watched_s = serializers.IntegerField()
    ask_in_s = serializers.FloatField(help_text="When the next reading is due.")
    readings = ReadingSerializer(many=True)
    strip = StripSerializer(allow_null=True, help_text="Null where there is no new reading.")
    marks = LiveMarkSerializer(many=True)
