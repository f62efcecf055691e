"""The files that this app derives from a video. They lie in its build folder, and so go when that does."""

from pathlib import Path

from labeling.drives import derived
from labeling.drives.models import Stream
from labeling.ratings.models import Example, Rules

SILENT = "silent.mp4"
CUES = "cues.npz"


def needs_silence(stream: Stream, rules: Rules) -> bool:
    return bool(stream.facts.get("has_sound")) and not rules.show_sound


def raters_copy(stream: Stream | None, rules: Rules) -> Path | None:
    """The video that a rater may have, or None while it is being prepared."""
    if stream is None or not stream.ready:
        return None
    path = stream.derived(SILENT if needs_silence(stream, rules) else derived.VIDEO)
    return path if path.exists() else None


def example_clip(example: Example) -> Path:
    return example.stream.derived(f"example-{example.pk}.mp4")
