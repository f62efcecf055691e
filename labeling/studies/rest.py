"""What the API views of every app share."""

import errno
import math
import re
from collections.abc import Iterable, Iterator
from typing import Any

from django.core.exceptions import RequestDataTooBig, TooManyFieldsSent, TooManyFilesSent
from django.http import Http404
from rest_framework import serializers
from rest_framework.exceptions import ParseError, ValidationError
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.parsers import JSONParser
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import exception_handler

from analysis.errors import InputError
from labeling.studies.throttle import ThrottledError

NOT_FOUND = "That does not exist, or your roles do not reach it."


class FiniteFloat(serializers.FloatField):
    """A number; unlike a plain float field it refuses "nan", which passes every comparison with a limit."""

    def to_internal_value(self, data: Any) -> float:
        value = super().to_internal_value(data)
        if not math.isfinite(value):
            self.fail("invalid")
        return value


class StorableJson(JSONParser):
    """Refuses what JSON can carry but a database or an answer cannot, in keys and free-form values too."""

    DEEPEST = 20
    UNSTORABLE = re.compile("[\0\ud800-\udfff]")

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
        except RecursionError:
            raise ParseError("The JSON is nested too deeply.") from None
        self._check([data], 0)
        return data

    def _check(self, values: Iterable[Any], depth: int) -> None:
        if depth > self.DEEPEST:
            raise ParseError("The JSON is nested too deeply.")
        for value in values:
            if isinstance(value, float):
                if not math.isfinite(value):
                    raise ParseError("A number is too large.")
            elif isinstance(value, str):
                if self.UNSTORABLE.search(value):
                    raise ParseError("Some text holds a null character or half of a character. Type it again.")
            elif isinstance(value, dict):
                self._check([*value, *value.values()], depth + 1)
            elif isinstance(value, list):
                self._check(value, depth + 1)


class AlwaysNegotiates(DefaultContentNegotiation):
    """Each route has one format, so an ``Accept: video/mp4`` or ``text/csv`` is no reason to refuse."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type


def validated(serializer: type[serializers.Serializer[Any]], request: Request, partial: bool = False) -> dict[str, Any]:
    """The checked body of ``request``, or its query for a GET."""
    checker = serializer(data=request.query_params if request.method == "GET" else request.data, partial=partial)
    checker.is_valid(raise_exception=True)
    return dict(checker.validated_data)


def handle_exception(error: Exception, context: dict[str, Any]) -> Response | None:
    """Every refusal has a ``detail`` that can be shown as it is."""
    if isinstance(error, ValidationError):
        return Response({"detail": " ".join(_sentences(error.detail)), "fields": error.detail}, status=400)
    if isinstance(error, Http404):
        return Response({"detail": NOT_FOUND}, status=404)
    if isinstance(error, InputError):
        return Response({"detail": str(error)}, status=400)
    if isinstance(error, RequestDataTooBig | TooManyFieldsSent | TooManyFilesSent):
        return Response({"detail": "This request holds too much. Send it as JSON, or in smaller parts."}, status=400)
    if isinstance(error, ThrottledError):
        return Response({"detail": str(error)}, status=429, headers={"Retry-After": str(error.wait_s)})
    if isinstance(error, OSError) and error.errno == errno.ENOSPC:
        return Response({"detail": "The server's disk is full. Free some space there and try again."}, status=507)
    return exception_handler(error, context)


def _sentences(errors: Any, field: str = "") -> Iterator[str]:
    """Nested errors, each after the name of its innermost field."""
    if isinstance(errors, str):
        yield f"{field.replace('_', ' ')}: {errors}" if field else errors
        return
    for key, inner in errors.items() if isinstance(errors, dict) else enumerate(errors):
        yield from _sentences(inner, field if isinstance(key, int) or key == "non_field_errors" else key)
