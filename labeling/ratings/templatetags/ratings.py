from typing import Any

from django import template

from labeling.drives.models import Drive
from labeling.ratings.truth import current_truth

register = template.Library()


@register.inclusion_tag("ratings/drive_card.html", takes_context=True)
def drive_ratings(context: template.Context, drive: Drive) -> dict[str, Any]:
    return {"drive": drive, "truth": current_truth(drive)}
