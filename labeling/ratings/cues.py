"""Face cues: the model's place, and what was found in a video, cut down to what a screen can show."""

import math
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from django.conf import settings
from django.db.models import F
from numpy.typing import NDArray

from analysis.face import model
from labeling.drives.models import Stream
from labeling.ratings import media
from labeling.studies.models import Study

FORMAT = 1


def _model_folder() -> Path:
    """In the media folder, which workers on other machines share."""
    return Path(settings.MEDIA_ROOT) / "models"


def face_model() -> Path | None:
    return model.find_model(_model_folder())


def install_face_model(upload: BinaryIO | None = None, name: str = model.FILE_NAME) -> None:
    """Take an uploaded model, or without one download it."""
    if upload is None:
        model.download_model(_model_folder())
    else:
        model.install_model(upload, _model_folder(), name=name)
    Study.objects.update(changes=F("changes") + 1)


def has_cues(video: Stream | None) -> bool:
    return video is not None and video.ready and video.derived(media.CUES).exists()


def cue_lanes(video: Stream, start_s: float, end_s: float, points: int) -> dict[str, Any]:
    """Between two times, each lane in about ``points`` steps. Blinks are left out where they outnumber those."""
    with np.load(video.derived(media.CUES)) as stored:
        kinds, spans_s, step_s = stored["kinds"], stored["spans_s"], float(stored["step_s"])
        lanes = {name: _envelope(stored[name], step_s, start_s, end_s, points) for name in ("eye_openness", "perclos")}
        face = stored["face"].round(3).tolist() or None
    shown = (spans_s[:, 1] >= start_s) & (spans_s[:, 0] <= end_s)
    if np.sum(shown & (kinds == "blink")) > points / 2:
        shown &= kinds != "blink"
    events = zip(kinds[shown].tolist(), spans_s[shown].tolist(), strict=True)
    listed = [{"kind": kind, "start_s": start, "end_s": end} for kind, (start, end) in events]
    return lanes | {"events": listed, "face": face}


def _envelope(values: NDArray[np.float32], step_s: float, start_s: float, end_s: float, points: int) -> dict[str, Any]:
    first = max(0, math.floor(start_s / step_s))
    part = values[first : max(first, math.ceil(end_s / step_s) + 1)]
    width = max(1, math.ceil(len(part) / points))
    edges = np.arange(0, len(part), width)
    low, high = (
        [None if math.isnan(value) else round(value, 2) for value in pick.reduceat(part, edges).tolist()]
        for pick in (np.fmin, np.fmax)
    )
    return {"start_s": (first + width / 2) * step_s, "step_s": width * step_s, "low": low, "high": high}
