import pytest

from analysis.errors import InputError
from labeling.drives.alignment.start_times import from_start_times
from labeling.drives.models import Stream


def dated(started_at, duration_s=1800):
    facts = {"started_at": started_at and f"2026-03-{started_at}", "duration_s": duration_s}
    return Stream(files=[{"name": "file"}], facts=facts)


@pytest.mark.parametrize(
    ("video", "signal", "offset_s", "words"),
    [
        (dated("02T14:00:00"), dated("02T13:58:30"), -90, "often"),
        (dated("02T14:00:00+09:00"), dated("02T05:00:20+00:00"), 20, "often"),
        (dated("02T14:00:00+09:00"), dated("02T14:00:20"), 20, "often"),
        (dated("02T05:00:00+00:00"), dated("02T14:00:20"), 20, "9 h"),
        (dated("01T22:30:00+00:00"), dated("02T03:59:00"), -60, "5.5 h"),
        (dated("02T13:00:00+00:00", 10800), dated("02T14:00:05", 10800), 5, "1 h"),
        (dated("02T14:00:00"), dated("02T11:00:00", 86400), -10800, "same time zone"),
    ],
    ids=["no zones", "two zones", "one zone", "UTC camera", "half hour", "long drive", "Holter"],
)
def test_dates_suggest_an_offset_and_say_what_was_assumed(video, signal, offset_s, words):
    found = from_start_times(video, signal)
    assert found.offset_s == offset_s
    assert words in found.note
    assert found.confidence < 0.5


@pytest.mark.parametrize(
    ("started_at", "cause"),
    [("09T14:00:00", "never ran together"), ("02T16:45:00", "never ran together"), (None, "does not say")],
)
def test_absurd_or_missing_dates_are_refused(started_at, cause):
    with pytest.raises(InputError, match=cause):
        from_start_times(dated("02T14:00:00"), dated(started_at))
