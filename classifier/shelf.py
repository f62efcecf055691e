"""Keeps the ECG of a whole study within reach without holding it in memory."""

import tempfile
import weakref
from functools import cached_property
from typing import IO

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from classifier.drives import LabelledDrive


class Shelf:
    """Each drive's ECG is resampled once into a nameless temporary file, which no killed worker leaves behind."""

    def __init__(self) -> None:
        self._places: dict[LabelledDrive, tuple[int, int]] = {}

    def window(self, drive: LabelledDrive, start_s: float, end_s: float, window_s: float) -> NDArray[np.float32]:
        """``window_s`` of samples from ``start_s``. The last one before ``end_s`` fills what is left."""
        from classifier.scalograms import RATE_HZ, resample

        if drive not in self._places:
            if drive.ecg is None:
                raise InputError(f"Drive {drive.name} of {drive.participant} has beats but no ECG. Give its ECG.")
            samples = resample(*drive.ecg(), drive.beats.start_s, drive.beats.end_s)
            self._places[drive] = (self._file.seek(0, 2), len(samples))
            self._file.write(samples.tobytes())
        offset, stored = self._places[drive]
        length = round(window_s * RATE_HZ)
        first, stop = (min(max(round((at_s - drive.beats.start_s) * RATE_HZ), 0), stored) for at_s in (start_s, end_s))
        self._file.seek(offset + 4 * first)
        window = np.frombuffer(self._file.read(4 * min(stop - first, length)), np.float32)
        return np.pad(window, (0, length - len(window)), mode="edge")

    @cached_property
    def _file(self) -> IO[bytes]:
        file = tempfile.TemporaryFile()  # noqa: SIM115
        weakref.finalize(self, file.close)
        return file
