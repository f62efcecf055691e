"""All that the player needs to start. For a rater it is built from their rating alone, and names nothing else."""

from typing import Any

from django.contrib.auth.models import User
from django.urls import reverse

from labeling.drives.alignment.status import views_in_step
from labeling.drives.models import Drive, Stream
from labeling.drives.serializers import StreamSerializer
from labeling.ratings import drafts, guidance, marks, media, practice, work
from labeling.ratings.cues import has_cues
from labeling.ratings.models import UNFINISHED, Example, Mode, Rating, Rules
from labeling.ratings.rules import rules_of, state_keys
from labeling.ratings.serializers import RatingSerializer
from labeling.studies.access import roles_of

Setup = dict[str, Any]


def raters_setup(rating: Rating, user: User) -> Setup | None:
    """None while the video is being prepared."""
    drive = rating.drive
    rules, video, signal = rules_of(drive.study), drive.video, drive.signal
    if video is None or media.raters_copy(video, rules) is None:
        return None
    work.begin(rating=rating)
    # Only while it is open, since a finished rating's record of what was shown no longer changes.
    allowed = rules.shown if rating.status in UNFINISHED else []
    reports = _self_reports(drive) if "self_reports" in allowed else None
    if reports and (reports["reports"] or reports["kss"]):
        work.note_shown(rating, "self_reports")
    return _common(rating, rules, user) | {
        "video": _video(video, "rating", rating.pk) | {"has_sound": video.facts["has_sound"] and rules.show_sound},
        "views": [
            _view(view, "rating-view", rating.pk, view.view)
            for view in views_in_step(drive)
            if media.raters_copy(view, rules)
        ],
        "heart_url": _url("rating-heart", rating.pk) if "heart" in allowed and signal and signal.build else None,
        "cues_url": _url("rating-cues", rating.pk) if "cues" in allowed and has_cues(video) else None,
        "self_reports": reports,
        "segments": _segments(rating, video.facts["duration_s"]),
        "feedback": practice.feedback(rating),
        "review": None,
    }


def reviewers_setup(drive: Drive, user: User) -> Setup | None:
    """None until the drive has a length."""
    video, signal = drive.video, drive.signal
    if drive.duration_s is None or drive.duration_s <= 0:
        return None
    in_step = views_in_step(drive)
    return _common(drafts.draft_of(drive), rules_of(drive.study), user) | {
        "video": video and _video(video, "stream", video.pk) | {"has_sound": video.facts["has_sound"]},
        "views": [
            _view(view, "stream", view.pk, aligned=view in in_step) for view in drive.videos if view.view and view.ready
        ],
        "heart_url": _url("stream-heart", signal.pk) if signal and signal.build else None,
        "cues_url": _url("drive-cues", drive.pk) if has_cues(video) else None,
        "self_reports": _self_reports(drive),
        "segments": None,
        "feedback": None,
        "review": {
            "study": drive.study_id,
            "drive": drive.pk,
            "roles": sorted(roles_of(user, drive.study)),
            "streams": StreamSerializer(drive.current_streams, many=True).data,
        },
    }


def _common(rating: Rating, rules: Rules, user: User) -> Setup:
    drive = rating.drive
    scheme = drive.study.scheme
    keys = state_keys(scheme, rules)
    # An example from this very drive would give its answer away.
    examples = Example.objects.filter(stream__drive__study=drive.study, stream__removed_at=None).exclude(
        stream__drive=drive
    )
    return {
        "user": user.pk,
        "duration_s": drive.duration_s,
        "rating": RatingSerializer(rating).data,
        "states": [
            {"name": s.name, "label": s.label, "colour": s.colour, "guidance": s.guidance, "key": keys[s.name]}
            for s in scheme.markable
        ],
        "events": marks.EVENTS,
        "kss": guidance.KSS,
        "instructions": rules.instructions,
        "examples": [
            {"state": example.state, "caption": example.caption, "url": _url("example-video", example.pk)}
            for example in examples.select_related("stream")
            if media.example_clip(example).exists()
        ],
    }


def _url(route: str, pk: int) -> str:
    return reverse(f"api:{route}", args=[pk])


def _video(stream: Stream, owner: str, pk: int) -> Setup:
    sheet = stream.facts.get("thumbnails")
    return {
        "url": _url(f"{owner}-video", pk),
        "frames_url": _url(f"{owner}-frames", pk),
        "thumbnails": sheet and sheet | {"url": _url(f"{owner}-thumbnails", pk)},
    }


def _view(stream: Stream, owner: str, *keys: int, aligned: bool = True) -> Setup:
    url, frames_url = (reverse(f"api:{owner}-{part}", args=keys) for part in ("video", "frames"))
    clock = {"offset_s": stream.offset_s, "drift_ppm": stream.drift_ppm, "aligned": aligned}
    return {"view": stream.view, "title": stream.title, "url": url, "frames_url": frames_url, **clock}


def _self_reports(drive: Drive) -> Setup:
    return {"reports": [report.to_json() for report in drive.self_reports.all()], "kss": drive.kss}


def _segments(rating: Rating, duration_s: float) -> Setup | None:
    if rating.mode == Mode.ONSETS:
        return None
    scales: dict[str, tuple[str, int, list[str]]] = {
        Mode.LEVELS: ("level", 0, [level.name for level in guidance.LEVELS]),
        Mode.KSS: ("kss", 1, list(guidance.KSS)),
    }
    kind, first, labels = scales.get(rating.mode, ("", 0, []))
    answers = enumerate(zip(labels, rating.guide, strict=True), first)
    return {
        "length_s": rating.segment_s,
        "count": work.segment_count(duration_s, rating.segment_s),
        "kind": kind,
        "answers": [{"value": value, "label": label, "state": state} for value, (label, state) in answers],
    }
