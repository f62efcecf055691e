"""A run's files: the beats that it used, the windows that it scored and its model."""

import os
import uuid
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import numpy as np
from django.conf import settings
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.streams import Beats
from labeling.results.models import Run, RunDrive

MODEL = "model.safetensors"

_WINDOW = np.dtype(
    [
        *(("drive", "<i4"), ("start_s", "<f8"), ("end_s", "<f8")),
        *(("actual", "<i2"), ("predicted", "<i2"), ("probability", "<f8"), ("fold", "<i4")),
    ]
)


@dataclass(frozen=True)
class Windows:
    """Scored windows. In ``rows``, a drive is its position in the run and a state its place in ``states``."""

    rows: NDArray[np.void]
    states: Sequence[str]
    drives: Mapping[int, RunDrive]

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, which: slice | NDArray[np.bool_]) -> "Windows":
        return Windows(self.rows[which], self.states, self.drives)

    def __iter__(self) -> Iterator[dict[str, Any]]:
        for position, start_s, end_s, actual, predicted, probability, fold in self.rows.tolist():
            used = self.drives[position]
            yield (
                {"participant": used.participant_name, "drive": used.name, "drive_id": used.drive_id}
                | {"start_s": start_s, "end_s": end_s, "actual": self.states[actual]}
                | {"predicted": self.states[predicted], "probability": probability, "fold": fold}
            )

    def of_drives(self, positions: Sequence[int]) -> "Windows":
        return self[np.isin(self.rows["drive"], positions)]


def as_windows(predictions: Sequence[Mapping[str, Any]], states: Sequence[str], drives: Sequence[RunDrive]) -> Windows:
    position = {(used.participant_name, used.name): used.position for used in drives}
    rows = [
        (
            *(position[row["participant"], row["drive"]], row["start_s"], row["end_s"]),
            *(states.index(row["actual"]), states.index(row["predicted"]), row["probability"], row["fold"]),
        )
        for row in predictions
    ]
    ordered = np.sort(np.array(rows, _WINDOW), order=("drive", "start_s", "fold"))
    return Windows(ordered, states, {used.position: used for used in drives})


def windows_name(protocol: str) -> str:
    return f"windows-{protocol}.npy"


def read_windows(run: Run, protocol: str, drives: Sequence[RunDrive]) -> Windows:
    rows = np.load(_present(run.file(windows_name(protocol)), f"The windows of {run} are"), mmap_mode="r")
    return Windows(rows, run.summary["states"], {used.position: used for used in drives})


def model_path(run: Run) -> Path:
    if not run.has_model:
        raise InputError(f"{run} has no model. Choose a run that has finished with one.")
    return _present(run.file(MODEL), f"The model of {run} is")


def keep_beats(used: RunDrive, beats: Beats) -> None:
    """Runs share one copy for as long as a drive's beats stay the same."""
    target = _beats_path(used)
    if target.exists():
        return
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = target.with_name(f"{uuid.uuid4()}.part")
    try:
        with draft.open("wb") as file:
            np.savez(file, **asdict(beats))
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)


def kept_beats(used: RunDrive) -> Beats:
    with np.load(_present(_beats_path(used), f"The beats that were kept of {used} are")) as kept:
        return Beats(**{name: kept[name] if kept[name].ndim else kept[name].item() for name in kept})


def _beats_path(used: RunDrive) -> Path:
    return Path(settings.MEDIA_ROOT) / "run-inputs" / str(used.drive_id) / f"{used.beats_fingerprint}.npz"


def _present(path: Path, subject: str) -> Path:
    if not path.is_file():
        raise InputError(f"{subject} missing from the data folder. Restore a backup, or retrain.")
    return path
