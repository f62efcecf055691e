"""The workers' side of face cues. It stands apart because it loads OpenCV."""

from pathlib import Path

import av
import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.face.cues import find_cues
from analysis.face.networks import Networks
from analysis.face.tracking import Tracker
from labeling.drives import derived
from labeling.drives.models import Stream
from labeling.jobs.running import Lease
from labeling.ratings import cues, media
from labeling.ratings.processing import result_file

_LOOKS = 5


def find_face_cues(lease: Lease) -> None:
    stream, model_path = Stream.objects.get(pk=lease.target_id), cues.face_model()
    if model_path is None:
        raise InputError("This worker has no face model. Have the administrator add it on the Rating page, then retry.")
    found = find_cues(stream.derived(derived.VIDEO), model_path, lambda done: lease.progress(done, "Watching the face"))
    with result_file(lease, stream.derived(media.CUES)) as draft:
        np.savez(
            draft,
            format=cues.FORMAT,
            face=_face_box(stream.derived(derived.VIDEO), model_path, found.duration_s),
            kinds=np.array([event.kind for event in found.events], str),
            spans_s=np.reshape([event[1:] for event in found.events], (-1, 2)),
            step_s=found.times_s[1] if len(found.times_s) > 1 else found.duration_s,
            eye_openness=found.eye_openness.astype(np.float32),
            perclos=found.perclos.astype(np.float32),
        )


def _face_box(video: Path, model_path: Path, duration_s: float) -> NDArray[np.float64]:
    """The face's usual left, top, right and bottom as shares of the picture, for the player to zoom on; or nothing."""
    networks, boxes = Networks(model_path), []
    with av.open(str(video)) as source:
        for look in range(_LOOKS):
            source.seek(int((look + 0.5) / _LOOKS * duration_s * av.time_base))
            frame = next(source.decode(video=0))
            landmarks = Tracker(networks).follow(0.0, frame.to_ndarray(format="rgb24"))
            if landmarks is not None:
                points = landmarks[:, :2] / (frame.width, frame.height)
                boxes.append([*points.min(axis=0), *points.max(axis=0)])
    return np.median(boxes, axis=0) if boxes else np.empty(0)
