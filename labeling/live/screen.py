"""What the monitor's page shows."""

import math
from typing import Any

import numpy as np
from django.utils import timezone

from analysis.beats import display_trace
from analysis.errors import InputError
from classifier.design import MEASURE_LABELS
from classifier.streaming.monitor import learnt_scheme
from labeling.live import feeds, watching
from labeling.live.models import Feed, LiveDrive

STRIP_S = 10
HISTORY_S = 300
MOST_READINGS = 1000
# After this long without a chunk, or this far behind the chunks, the latest reading no longer tells of now.
STALE_S = 4
# While chunks keep coming, each runs the monitor itself.
_QUIET_S = 1.5
_IDLE_ASK_S, _LEEWAY_S, _OVERDUE_ASK_S = 0.5, 0.15, 0.3
_FULL_SCALE = 1000


def idle_s(live: LiveDrive) -> float | None:
    return (timezone.now() - live.received_at).total_seconds() if live.received_at else None


def screen(live: LiveDrive, after_s: int | None) -> dict[str, Any]:
    """The readings after ``after_s``, or else the last five minutes' and every alarm. The strip comes with them."""
    problem, strip = "", None
    try:
        if (idle_s(live) or 0) > _QUIET_S and not live.stream_id:
            watching.advance(live)
        elif live.received_s - live.watched_s > STALE_S:
            watching.model_of(live)  # Raises if that is what holds the monitor up.
        if (after_s is None or live.watched_s > after_s) and live.received_s and not live.stream_id:
            strip = _strip(live)
    except InputError as error:
        problem = str(error)
    seconds = live.seconds.filter(t_s__lte=live.watched_s)
    if after_s is None:
        seconds = seconds.filter(t_s__gt=live.watched_s - HISTORY_S) | seconds.filter(alarm=True)
    else:
        seconds = seconds.filter(t_s__gt=after_s)[:MOST_READINGS] if live.watched_s > after_s else seconds.none()
    marks = live.marks.filter(withdrawn=False).values("key", "time_s", "state", "kss")
    return {
        "link": "problem" if problem else _link(live),
        "problem": problem,
        "received_s": live.received_s,
        "idle_s": idle_s(live),
        "watched_s": live.watched_s,
        "ask_in_s": _ask_in_s(live),
        "readings": list(seconds.values_list("reading", flat=True)),
        "strip": strip,
        "marks": list(marks),
    }


def _ask_in_s(live: LiveDrive) -> float:
    """Just after the next reading is due. A page then asks about once a second, and still sees it at once."""
    waited_s = idle_s(live)
    if waited_s is None or waited_s > STALE_S or live.replays_id:
        return _IDLE_ASK_S
    due_in_s = live.watched_s + 1 - live.received_s - waited_s
    # A reading may be overdue because the server is busy, and asking often would make that worse.
    return due_in_s + _LEEWAY_S if due_in_s > 0 else _OVERDUE_ASK_S


def _link(live: LiveDrive) -> str:
    if live.finished_at:
        return "finished"
    if (waited_s := idle_s(live)) is None:
        return "waiting"
    if waited_s > STALE_S:
        return "silent"
    return "behind" if live.received_s - live.watched_s > STALE_S else "current"


def _strip(live: LiveDrive) -> dict[str, Any]:
    """A little more than the page shows, for it scrolls between two answers."""
    start_s = max(live.received_s - STRIP_S - 2, 0)
    if live.feed == Feed.RR:
        times_s = feeds.beats(live, start_s, live.received_s).times_s
        beats_s = times_s[(times_s >= start_s) & (times_s <= live.received_s + 1e-6)].tolist()
        return {"start_s": start_s, "end_s": live.received_s, "rate_hz": None, "trace": [], "beats_s": beats_s}
    first = math.floor(start_s * live.rate_hz)
    with np.errstate(all="ignore"):
        trace, trace_hz = display_trace(feeds.samples(live, first, round(live.received_s * live.rate_hz)), live.rate_hz)
        lost = ~np.isfinite(trace)
        trace[lost] = 0
        # In steps, so that the picture keeps its size from one answer to the next.
        reach = 2 ** (np.ceil(2 * np.log2(max(float(np.abs(trace).max(initial=0)), 1e-12))) / 2)
    levels: list[int | None] = np.rint(trace / reach * _FULL_SCALE).astype(int).tolist()
    for at in np.flatnonzero(lost).tolist():
        levels[at] = None
    beats_s = live.monitor["tracker"]["recent_s"] if live.monitor else []
    span = {"start_s": first / live.rate_hz, "end_s": live.received_s}
    return {**span, "rate_hz": trace_hz, "trace": levels, "beats_s": beats_s}


def describe_model(live: LiveDrive) -> dict[str, Any] | None:
    """None where the model is gone."""
    try:
        model = watching.model_of(live)
    except InputError:
        return None
    scheme, known = learnt_scheme(model), live.known_as in model.known
    design = (model.known[live.known_as] if known else model.stranger).fit.design
    return {
        "recipe": model.recipe,
        "states": [{"name": state.name, "label": state.label, "colour": state.colour} for state in scheme.states],
        "measures": [{"name": name, "label": MEASURE_LABELS[name]} for name in design.supported_measures],
        "sensitive_measures": list(model.measures_of(live.known_as)),
        "knows_participant": known,
        "normalisation": design.normalisation,
        "window_s": design.window_s,
        "baseline_s": design.baseline_s,
    }
