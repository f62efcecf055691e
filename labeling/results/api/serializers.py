"""Runs as the API gives and takes them."""

from typing import Any

from rest_framework import serializers

from classifier.recipes import DEFAULT_RECIPE
from labeling.jobs.api import JobSerializer
from labeling.results.models import RunDrive, Training
from labeling.results.status import STATUSES


class OptionSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    label = serializers.CharField()  # type: ignore[assignment]
    help = serializers.CharField()
    kind = serializers.ChoiceField(("integer", "number", "boolean", "choice", "choices"))
    low = serializers.FloatField(allow_null=True)
    high = serializers.FloatField(allow_null=True)
    choices = serializers.ListField(child=serializers.CharField())
    default = serializers.JSONField()


class RecipeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField()
    title = serializers.CharField()
    summary = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    published = serializers.CharField(help_text="What its source reports, on the source's own data.")
    fewest_states = serializers.IntegerField()
    shuffles = serializers.IntegerField()
    costly = serializers.BooleanField()
    needs_ecg = serializers.BooleanField()
    options = OptionSerializer(many=True)


class SettingsSerializer(serializers.Serializer[Any]):
    """Describes the settings. The classifier checks them, as it does for the command line."""

    recipe = serializers.CharField(default=DEFAULT_RECIPE)
    protocols = serializers.ListField(child=serializers.CharField(), default=["unseen", "personal"])
    seed = serializers.IntegerField(default=0)
    shuffles = serializers.IntegerField(required=False, allow_null=True, help_text="Null for the recipe's own number.")
    hold_out_drives = serializers.BooleanField(default=False)
    options = serializers.DictField(required=False, help_text="By name; GET /recipes/ lists each recipe's.")


class RunSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField(source="run.pk")
    study = serializers.IntegerField(source="run.study_id")
    number = serializers.IntegerField(source="run.number", help_text="Counts the study's runs: the model's version.")
    status = serializers.ChoiceField(STATUSES, help_text="A run waits while drives are importing or processing.")
    out_of_date = serializers.BooleanField()
    current = serializers.BooleanField(help_text="Its model is the study's current one.")
    has_model = serializers.BooleanField(source="run.has_model")
    erased = serializers.IntegerField(source="run.erased", help_text="It learned from this many erased participants.")
    automatic = serializers.BooleanField(source="run.automatic")
    retrains = serializers.IntegerField(source="run.retrains_id", allow_null=True)
    repeats = serializers.IntegerField(source="run.repeats_id", allow_null=True)
    settings = SettingsSerializer(source="run.settings")
    summary = serializers.DictField(source="run.summary", help_text="Each protocol's headline scores.")
    job = JobSerializer(allow_null=True)
    time_left_s = serializers.FloatField(allow_null=True)
    created_at = serializers.DateTimeField(source="run.created_at")
    finished_at = serializers.DateTimeField(source="run.finished_at", allow_null=True)


class WholeRunSerializer(RunSerializer):
    changes = serializers.ListField(child=serializers.CharField(), help_text="Why it is out of date.")
    choices = serializers.DictField(source="run.choices", help_text="The overrides and exclusions that it took.")
    loss = serializers.DictField(source="run.loss", help_text="While it runs, the `step` in hand and its `curve`.")
    software = serializers.DictField(source="run.software")
    report = serializers.DictField(source="run.report", allow_null=True, help_text="Every score and matrix.")


class RunDriveSerializer(serializers.ModelSerializer[RunDrive]):
    participant = serializers.CharField(source="participant_name")
    participant_id = serializers.IntegerField(allow_null=True)
    drive = serializers.CharField(source="name")
    drive_id = serializers.IntegerField(allow_null=True)

    class Meta:
        model = RunDrive
        fields = (
            *("position", "participant", "participant_id", "drive", "drive_id", "cohort", "attributes", "unusable"),
            *("truth_version", "suggested", "onsets", "beats_fingerprint", "offset_s", "drift_ppm", "outlier_share"),
            "usable_fraction",
        )


class WindowSerializer(serializers.Serializer[Any]):
    participant = serializers.CharField()
    drive = serializers.CharField()
    drive_id = serializers.IntegerField(allow_null=True)
    start_s = serializers.FloatField()
    end_s = serializers.FloatField()
    actual = serializers.CharField()
    predicted = serializers.CharField()
    probability = serializers.FloatField(help_text="Of the predicted state.")
    fold = serializers.IntegerField(help_text="Counts folds or repetitions from 0.")


class TrainingSerializer(serializers.ModelSerializer[Training]):
    current_run = serializers.IntegerField(source="current_id", help_text="The run whose model is current.")
    quiet_s = serializers.IntegerField(min_value=0, max_value=3600, help_text="The pause in edits that it waits for.")

    class Meta:
        model = Training
        fields = ("current_run", "automatic", "quiet_s")
