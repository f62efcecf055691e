"""The workers' side of a finished live drive: its chunks become the signal file of an ordinary drive."""

import logging
import tempfile
from itertools import count
from pathlib import Path

import h5py
import numpy as np
from django.db import transaction

from analysis.spans import holds
from analysis.tables.writing import write_csv
from labeling.drives.models import StreamKind
from labeling.drives.services import add_stream, create_drive
from labeling.drives.storage import Source
from labeling.jobs.running import Lease
from labeling.live import feeds, watching
from labeling.live.models import LIVE_FORMAT, Feed, LiveDrive
from labeling.live.services import report_marks
from labeling.studies.services import lock

logger = logging.getLogger(__name__)

_BLOCK = 2**16


def save_drive(lease: Lease) -> None:
    live = LiveDrive.objects.get(pk=lease.target_id)
    if live.stream_id:
        with lease.finishing():
            return
    _catch_up(live, lease)
    with tempfile.TemporaryDirectory() as folder:
        write = _write_ecg if live.feed == Feed.ECG else _write_intervals
        source = Source.of(write(live, Path(folder), lease))
        with transaction.atomic():
            # The study before the job, in the order in which the services lock them.
            lock(live.study)
            with lease.finishing():
                drive = create_drive(participant=live.participant, name=_free_name(live))
                live.stream = add_stream(drive=drive, kind=StreamKind.SIGNAL, sources=[source], user=live.user)
                live.save(update_fields=["stream"])
                report_marks(live)
                live.chunks.all().delete()


def _catch_up(live: LiveDrive, lease: Lease) -> None:
    try:
        before_s = -1
        while live.watched_s > before_s:
            before_s = live.watched_s
            lease.progress(0.5 * before_s / live.received_s, "Watching the last seconds")
            watching.advance(live)
    except Exception:  # The signal matters more than the readings.
        logger.warning("The monitor of live drive %s could not reach its end.", live.pk, exc_info=True)


def _write_ecg(live: LiveDrive, folder: Path, lease: Lease) -> Path:
    """HDF5 holds the very numbers that came, and NaN for those that never did."""
    path, length = folder / "live-ecg.h5", round(live.received_s * live.rate_hz)
    with h5py.File(path, "w") as file:
        file.attrs["wakemark_live_format"] = LIVE_FORMAT
        file["fs"] = live.rate_hz
        ecg = file.create_dataset("ECG", (length,), "<f4", chunks=(min(_BLOCK, length),), compression="gzip")
        for first in range(0, length, _BLOCK):
            lease.progress(0.5 + 0.5 * first / length, "Writing the signal")
            stop = min(first + _BLOCK, length)
            ecg[first:stop] = feeds.samples(live, first, stop)
    return path


def _write_intervals(live: LiveDrive, folder: Path, lease: Lease) -> Path:
    """A list of intervals from time zero, in which lost time is negative."""
    path, beats = folder / "live-rr.csv", feeds.beats_of(live.chunks.iterator(), live.received_s)
    times_s = np.unique(np.r_[0.0, beats.times_s])
    rr_ms = 1000 * np.diff(times_s) * np.where(holds(beats.usable_s, times_s[:-1], times_s[1:]), 1, -1)
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(file, ["rr_ms"], ([value] for value in rr_ms.round(3).tolist()))
    return path


def _free_name(live: LiveDrive) -> str:
    """Someone may have added a drive of the same name while this one was recorded."""
    taken = set(live.participant.drives.values_list("name", flat=True))
    names = (live.name if at == 1 else f"{live.name[:190]} ({at})" for at in count(1))
    return next(name for name in names if name not in taken)
