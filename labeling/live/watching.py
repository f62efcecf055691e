"""Running the monitor on what has arrived. It is resumed from its row each time, so no process holds any of it."""

import math
from dataclasses import asdict
from datetime import timedelta
from functools import lru_cache

from django.db import transaction
from django.utils import timezone

from analysis.errors import InputError
from classifier.model import Model, load_model
from classifier.streaming.monitor import Monitor
from labeling.live import feeds
from labeling.live.models import Feed, LiveDrive, Second
from labeling.results import stored
from labeling.results.models import Run
from labeling.results.runs import light

# How long the chunks behind a missing one wait for it, before the monitor takes its time as lost.
PATIENCE = timedelta(seconds=2)
# Bounds the work of one request. What is left over is done in the next.
_MOST_S: dict[str, int] = {Feed.ECG: 60, Feed.RR: 600}
_LONGEST_INTERVAL_S = 5

_loaded = lru_cache(maxsize=16)(load_model)


def model_of(live: LiveDrive) -> Model:
    run = light(Run.objects.filter(pk=live.run_id or 0)).first()
    if run is None:
        raise InputError("The model of this live drive was deleted. The signal is still kept.")
    return _loaded(stored.model_path(run))


def is_behind(live: LiveDrive) -> bool:
    return live.received_s >= live.watched_s + 1


def advance(live: LiveDrive) -> None:
    """Add the readings of the whole seconds that are ready. Of two processes that try at once, one is kept."""
    if not is_behind(live):
        return
    next_number, ready_s = (0, live.received_s) if live.replays_id else _ready(live)
    until_s = min(math.floor(ready_s + 1e-9), live.watched_s + _MOST_S[live.feed])
    if until_s <= live.watched_s:
        return
    monitor = Monitor(model_of(live), rate_hz=live.rate_hz, participant=live.known_as, saved=live.monitor)
    if live.feed == Feed.ECG:
        readings = monitor.push_samples(feeds.samples(live, monitor.next_sample, math.ceil(until_s * live.rate_hz)))
    else:
        readings = monitor.push_beats(feeds.beats(live, live.watched_s - _LONGEST_INTERVAL_S, until_s), until_s)
    done = {"watched_s": monitor.t_s, "monitor": monitor.save(), "next_number": next_number, "ready_s": ready_s}
    seconds = [Second(live=live, t_s=each.t_s, alarm=each.alarm, reading=asdict(each)) for each in readings]
    with transaction.atomic():
        if kept := LiveDrive.objects.filter(pk=live.pk, watched_s=live.watched_s).update(**done):
            Second.objects.bulk_create(seconds)
    if kept:
        vars(live).update(done)
    else:
        live.refresh_from_db()


def _ready(live: LiveDrive) -> tuple[int, float]:
    """The first chunk that is still worth waiting for, and the time up to which nothing is."""
    next_number, ready_s, overdue = live.next_number, live.ready_s, timezone.now() - PATIENCE
    arrived = live.chunks.filter(number__gte=next_number).values_list("number", "end_s", "received_at")
    for number, end_s, received_at in arrived:
        if number > next_number and received_at > overdue and not live.finished_at:
            break
        next_number, ready_s = number + 1, end_s
    return next_number, ready_s
