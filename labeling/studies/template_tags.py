"""Tags and filters that every template has without loading them."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from typing import Any

from django import template
from django.urls import reverse
from django.utils import timezone
from django.utils.html import format_html
from django.utils.timesince import timesince

from analysis.schemes import Scheme
from labeling.studies import access
from labeling.studies.models import Study

register = template.Library()

MISSING = "–"


@register.simple_tag(takes_context=True)
def roles_in(context: template.Context, study: Study) -> set[str]:
    return access.roles_of(context["user"], study)


@register.simple_tag
def state_chip(scheme: Scheme, name: str) -> str:
    """A state's colour, always with its name."""
    state = scheme.find(name) or scheme.for_training().find(name)
    if state is None:
        return name
    return format_html('<span class="state" style="--state: {}">{}</span>', state.colour, state.label)


@register.filter
def percent(fraction: float | str | None, decimals: int = 0) -> str:
    return f"{fraction:.{decimals}%}" if isinstance(fraction, int | float) else MISSING


@register.filter
def number(value: float | str | None, decimals: int = 0) -> str:
    return f"{value:.{decimals}f}" if isinstance(value, int | float) else MISSING


@register.filter
def clock(seconds: float | str | None) -> str:
    """``m:ss``, or ``h:mm:ss`` from an hour."""
    if not isinstance(seconds, int | float):
        return MISSING
    minutes, second = divmod(round(abs(seconds)), 60)
    hour, minute = divmod(minutes, 60)
    sign = "-" if round(seconds) < 0 else ""
    return f"{sign}{hour}:{minute:02}:{second:02}" if hour else f"{sign}{minute}:{second:02}"


@register.filter
def ago(moment: datetime | None) -> str:
    if moment is None:
        return MISSING
    return "just now" if timezone.now() - moment < timedelta(minutes=1) else f"{timesince(moment, depth=1)} ago"


@register.filter
def get(mapping: Mapping[Any, Any] | None, key: Any) -> Any:
    return mapping.get(key) if mapping else None


@register.simple_tag(takes_context=True)
def tab(context: template.Context, route: str, label: str, below: str = "") -> str:
    """A link of the study's bar. ``below`` names the routes of the pages that lie under it."""
    address, here = reverse(route, args=[context["study"].pk]), context["request"].resolver_match.url_name
    if here in (route, *below.split()):
        return format_html('<a href="{}" aria-current="{}">{}</a>', address, "page" if here == route else "true", label)
    return format_html('<a href="{}">{}</a>', address, label)


@register.filter
def pairs(mapping: Mapping[Any, Any]) -> list[tuple[Any, Any]]:
    """``mapping.items``, for keys that users choose: a template would take a key called "items" instead."""
    return list(mapping.items())
