"""Label Studio's JSON and JSON-MIN exports: timeline labels in frames, and regions in seconds."""

import json
import math
import re
from collections.abc import Iterator
from typing import Any

from analysis.errors import ChoiceNeededError, InputError
from analysis.files import damaged, parsing
from analysis.labels.marks import LabelFile, Mark


def read(name: str, text: str, frame_rate_hz: float | None) -> LabelFile:
    """A track is one annotator's work on one task."""
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        raise damaged(name, f"its JSON breaks off at line {error.lineno}") from None
    except (ValueError, RecursionError):
        raise damaged(name, "it is not valid JSON") from None
    items = [item for item in (document if isinstance(document, list) else [document]) if isinstance(item, dict)]
    marks: list[Mark] = []
    with parsing(name, "a Label Studio export"):
        several = len({item.get("id") for item in items}) > 1
        for item in items:
            for annotator, regions in _annotations(item):
                track = ": ".join(filter(None, (f"task {item.get('id')}" * several, annotator)))
                while any(mark.track == track for mark in marks):
                    track += " (again)"
                marks += [
                    mark for region in regions for mark in _marks(name, track, region, frame_rate_hz or _rate(item))
                ]
    if not marks:
        raise InputError(f"{name} holds no Label Studio timeline labels. Export a project that uses TimelineLabels.")
    return LabelFile(name, "Label Studio", tuple(marks))


def _annotations(item: dict[str, Any]) -> Iterator[tuple[str, list[Any]]]:
    whole = item.get("annotations") or [
        found for found in (item.get("annotation"), item) if found and "result" in found
    ]
    for annotation in whole:
        if not annotation.get("was_cancelled"):
            yield _who(annotation.get("completed_by")), [region.get("value") for region in annotation.get("result", ())]
    if not whole:
        yield (
            _who(item.get("annotator")),
            [region for value in item.values() if isinstance(value, list) for region in value],
        )


def _who(user: Any) -> str:
    user = user.get("email") or user.get("id") if isinstance(user, dict) else user
    return f"annotator {user}" if isinstance(user, int) else str(user or "")


def _rate(item: dict[str, Any]) -> float | None:
    """The rate at which the project's Video tag counts frames. Most exports leave it out."""
    project = item.get("project")
    config = project.get("label_config", "") if isinstance(project, dict) else ""
    task = item.get("task")
    data = (task if isinstance(task, dict) else item).get("data") or item
    found = re.search(r"""framerate\s*=\s*["']([^"']+)""", config, re.IGNORECASE)
    given = (value for key, value in data.items() if key.lower().replace("_", "") in ("fps", "framerate"))
    value = (data.get(found[1][1:]) if found[1].startswith("$") else found[1]) if found else next(given, None)
    return float(value) if value else None


def _marks(name: str, track: str, region: Any, rate_hz: float | None) -> Iterator[Mark]:
    if not isinstance(region, dict):
        return
    spans = []
    if "ranges" in region:
        if not rate_hz or not 0 < rate_hz < math.inf:
            raise ChoiceNeededError(
                f"{name} counts frames, and does not say how many make a second. "
                "Give the frameRate of the project's Video tag, which is 24 where it sets none.",
                "frame_rate_hz",
            )
        # Frames count from 1, and a range includes its last.
        spans = [((float(span["start"]) - 1) / rate_hz, float(span["end"]) / rate_hz) for span in region["ranges"]]
    elif "start" in region and "end" in region and "text" not in region:
        spans = [(float(region["start"]), float(region["end"]))]
    for label in region.get("timelinelabels") or region.get("labels") or ():
        for start_s, end_s in spans:
            if not -math.inf < start_s <= end_s < math.inf:
                raise damaged(name, "one of its regions ends before it starts")
            yield Mark(track, str(label), round(start_s, 6), round(end_s, 6), f"the region at {start_s:g} s")
