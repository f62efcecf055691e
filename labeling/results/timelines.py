"""One participant's predicted states against their labelled ones, over time."""

from collections.abc import Sequence

from django.urls import reverse

from analysis.onsets import stretches
from labeling.results.hrv_display import chart_states
from labeling.results.reading import Json, Results
from labeling.results.stored import read_windows


def timeline(results: Results, protocol: str, name: str) -> Json:
    """The data of the chart "predictions", for each of the participant's drives that has scored windows."""
    run, learnt = results.run, results.scheme
    grouping = results.scored[protocol]["participants"][name]["grouping"]
    place = _places(run.scheme.for_training().names, grouping)
    own = list(run.drives.filter(participant_name=name))
    windows, drives = read_windows(run, protocol, own), []
    for used in own:
        # Repeated splits score one window many times, mostly alike.
        rows = windows.of_drives([used.position]).rows[["start_s", "end_s", "actual", "predicted"]].tolist()
        labelled = stretches(run.scheme.fold(used.labels), used.start_s, used.end_s)
        if rows:
            drives.append(
                {
                    "name": str(used.position),
                    "heading": used.name,
                    "player": reverse("player", args=[used.drive_id]) if used.drive_id else None,
                    "labelled": [(place[state], start_s, end_s) for state, start_s, end_s in labelled],
                    "windows": [(round(start, 2), round(end, 2), *states) for start, end, *states in sorted(set(rows))],
                }
            )
    return {"states": chart_states(learnt), "drives": drives}


def _places(labelled: Sequence[str], merged: Sequence[str] | None) -> dict[str, int]:
    """Each labelled state's place among the learnt ones, in which two neighbouring tasks may have merged."""
    second = labelled.index(merged[1]) if merged else len(labelled)
    return {state: at - (at >= second) for at, state in enumerate(labelled)}
