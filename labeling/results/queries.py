"""What may stand after the question mark, for pages and the API alike."""

from typing import Any

from django.http import Http404, HttpRequest
from rest_framework import serializers

from classifier.settings import PROTOCOLS
from labeling.results.hrv import LEVELS
from labeling.results.reviewing import SORT_KEYS
from labeling.results.statistics import NORMALISATIONS


class Query(serializers.Serializer[Any]):
    pass


def _name(help_text: str) -> serializers.CharField:
    return serializers.CharField(required=False, allow_blank=True, trim_whitespace=False, help_text=help_text)


class LevelQuery(Query):
    level = serializers.ChoiceField(LEVELS, default="states", help_text="What one row covers.")


class ProtocolQuery(Query):
    protocol = serializers.ChoiceField(PROTOCOLS, default=None, help_text="By default the first that was scored.")


class MatricesQuery(ProtocolQuery):
    attribute = serializers.CharField(default=None, trim_whitespace=False, help_text="Group by this, not by cohort.")
    set = serializers.ChoiceField(("test", "learning"), default="test")


class ParticipantsQuery(ProtocolQuery):
    sort = serializers.ChoiceField([sign + key for key in SORT_KEYS for sign in ("", "-")], default="participant")


class ParticipantQuery(ProtocolQuery):
    run = serializers.IntegerField(default=None, help_text="A run's id; by default the latest that has finished.")


class WindowsQuery(ProtocolQuery):
    participant = _name("Their name in the run.")
    cohort = _name("Empty for those who have none.")
    attribute = _name("Goes with `value`.")
    value = _name("Of `attribute`.")
    actual = _name("The labelled state.")
    predicted = _name("The predicted state.")


class StatisticsQuery(Query):
    normalisation = serializers.ChoiceField(list(NORMALISATIONS), default="baseline")


class ComparisonQuery(Query):
    run = serializers.ListField(child=serializers.IntegerField(min_value=1, max_value=2**62), default=list)


def page_query(query: type[Query], request: HttpRequest) -> dict[str, Any]:
    """No link of ours leads to a page with a bad query, so there is no such page."""
    checker = query(data=request.GET)
    if not checker.is_valid():
        raise Http404
    return dict(checker.validated_data)
