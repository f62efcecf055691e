"""Taking a run's inputs as it starts, and handing them to the classifier."""

from functools import partial

from django.db import transaction

from analysis.clock import Clock
from analysis.errors import InputError
from analysis.readers import main_file, read_signal
from analysis.streams import Beats, Signal
from classifier.drives import LabelledDrive
from labeling.drives.derived import drive_beats
from labeling.jobs.running import Lease, LeaseLost
from labeling.results import stored
from labeling.results.inputs import DriveInput, study_inputs
from labeling.results.models import Run, RunDrive


def take_inputs(run: Run, lease: Lease) -> list[RunDrive]:
    """Record today's inputs on ``run``, or for a repeat those of the run that it repeats."""
    if earlier := run.repeats:
        drives = list(earlier.drives.all())
        run.fingerprint, run.scheme_json, run.choices = earlier.fingerprint, earlier.scheme_json, earlier.choices
    else:
        today = study_inputs(run.study)
        drives = [_kept(given, lease) for given in today.drives]
        run.fingerprint, run.scheme_json, run.choices = today.fingerprint, run.study.scheme_json, today.choices
    for position, used in enumerate(drives):
        used.pk, used.run, used.position = None, run, position
    with transaction.atomic():
        # An update, not a query: it holds the job's row until this commits, so a second worker cannot interleave.
        if not lease.row().update(step="Starting"):
            raise LeaseLost
        run.drives.all().delete()
        RunDrive.objects.bulk_create(drives)
        run.save(update_fields=["fingerprint", "scheme_json", "choices"])
    return drives


def recorded(given: DriveInput) -> tuple[RunDrive, Beats | None]:
    """An unsaved record of a drive as it is today, and its beats if it has any."""
    drive, signal, truth = given.drive, given.signal, given.truth
    used = RunDrive(drive=drive, participant=drive.participant, name=drive.name, unusable=given.unusable)
    used.participant_name, used.cohort, used.attributes = drive.participant.name, given.cohort, drive.attributes
    if truth:
        used.truth_version, used.suggested, used.onsets = truth.version, truth.suggested, given.onsets
    if signal is None or given.lacks_beats:
        return used, None
    beats = drive_beats(signal)
    used.fingerprint, used.stream, used.beats_fingerprint = given.fingerprint, signal, given.beats_fingerprint
    used.offset_s, used.drift_ppm, used.outlier_share = signal.offset_s, signal.drift_ppm, signal.outlier_share
    used.start_s, used.end_s, used.usable_fraction = float(beats.start_s), float(beats.end_s), beats.usable_fraction
    if "rate_hz" in signal.facts:
        used.reading = {"channel": signal.channel or None, "rate_hz": signal.rate_hz}
    return used, beats


def labelled(used: RunDrive, beats: Beats) -> LabelledDrive:
    assert used.outlier_share is not None
    ecg = partial(_ecg, used) if used.reading else None
    names = (used.participant_name, used.cohort, used.name)
    return LabelledDrive(*names, beats, used.labels, used.attributes, used.outlier_share, ecg)


def _kept(given: DriveInput, lease: Lease) -> RunDrive:
    lease.progress(0, "Taking the inputs")
    used, beats = recorded(given)
    if beats and not used.unusable:
        stored.keep_beats(used, beats)
    return used


def _ecg(used: RunDrive) -> tuple[Signal, Clock]:
    if used.stream is None:
        raise InputError(f"The ECG of {used} has been deleted. Retrain on today's drives instead.")
    signal = read_signal(main_file(used.stream.originals), **used.reading)
    assert isinstance(signal, Signal)
    return signal, used.clock
