from labeling.jobs.kinds import Kind, watcher
from labeling.live.models import Mark
from labeling.ratings.models import SelfReport
from labeling.studies.models import Study
from labeling.studies.services import note_change

SAVE = Kind("save_live_drive", "analysis", "labeling.live.saving.save_drive")


@watcher
def move_reports_with_their_signal(study: Study) -> None:
    """Call-outs were timed against the signal. When a video later sets the drive's clock, they go where it goes."""
    marks = Mark.objects.filter(live__study=study, live__stream__isnull=False, report__isnull=False)
    moved = []
    for mark in marks.select_related("report", "live__stream").defer("live__monitor"):
        assert mark.report and mark.live.stream
        if (time_s := float(mark.live.stream.clock.to_drive(mark.time_s))) != mark.report.time_s:
            mark.report.time_s = time_s
            moved.append(mark.report)
    if moved:
        SelfReport.objects.bulk_update(moved, ["time_s"])
        note_change(study.pk)
