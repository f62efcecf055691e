import io
import re

import av
import numpy as np
import pytest
from django.urls import get_resolver

from labeling.ratings.assignment import assign
from labeling.ratings.self_reports import add_report
from tests.clips import numbered_clip, read_number
from tests.labeling.making import add_drive, client_of, work
from tests.labeling.ratings.rating import adding, get, mark, post, rate, set_rules

SECRETS = (
    "Secret person",
    "Secret cohort",
    "Secret drive",
    "secret-name",
    "otherrater",
    "Secret comment",
    "77.125",
    "33.875",
)
HEART = "heart/?start_s=0&end_s=10"


def video(user, path):
    answer = client_of(user).get(f"/api/v1/{path}")
    assert answer.status_code == 200
    return av.open(io.BytesIO(answer.getvalue()))


@pytest.fixture
def drive(filmed):
    drive = filmed("Secret person", cohort="Secret cohort", name="Secret drive", beats_s=np.arange(1, 120, 0.8))
    add_report(drive=drive, time_s=33.875, state="drowsy")
    return drive


def addresses(patterns=None, prefix="/"):
    for entry in get_resolver().url_patterns if patterns is None else patterns:
        if hasattr(entry, "url_patterns"):
            yield from addresses(entry.url_patterns, f"{prefix}{entry.pattern}")
        else:
            yield f"{prefix}{entry.pattern}"


def test_no_route_tells_a_rater_of_the_drive_or_of_anothers_marks(study, drive, rater, member, supervisor):
    mine = assign(drive=drive, rater=rater)
    theirs = rate(drive, member("otherrater", "rater"), {77.125: "drowsy"}, submit=False)
    post(theirs.rater, f"ratings/{theirs.pk}/edits/", adding(mark(3, "Secret comment", "comment")))
    post(theirs.rater, f"ratings/{theirs.pk}/submit/")
    draft = post(supervisor, f"drives/{drive.pk}/draft/")["id"]
    post(supervisor, f"drives/{drive.pk}/truths/", status=201)
    ids = {study.pk, drive.pk, drive.participant_id, drive.video.pk, drive.signal.pk, mine.pk, theirs.pk, draft}
    urls = {re.sub(r"<int:\w+>", str(pk), address) for address in addresses() for pk in ids if "schema" not in address}

    def told(user):
        client = client_of(user)
        answers = [client.get(url) for url in urls]
        text = "".join(f"{answer.headers}{answer.getvalue().decode('latin-1')}" for answer in answers)
        return {secret for secret in SECRETS if secret in text}

    assert told(supervisor) == set(SECRETS)
    assert told(rater) == set()


def test_heart_data_and_self_reports_are_given_only_where_allowed_and_recorded(study, drive, rater):
    address = f"ratings/{assign(drive=drive, rater=rater).pk}/"
    setup = get(rater, f"{address}player/")
    assert (setup["heart_url"], setup["self_reports"], setup["rating"]["shown"]) == (None, None, [])
    assert client_of(rater).get(f"/api/v1/{address}{HEART}").status_code == 404

    set_rules(study, show_heart=True, show_self_reports=True)
    assert get(rater, f"{address}player/")["self_reports"]["reports"][0]["time_s"] == 33.875
    assert get(rater, f"{address}{HEART}")["beats_s"][0] == 1
    set_rules(study, show_heart=False, show_self_reports=False)
    assert get(rater, address)["shown"] == ["heart", "self_reports"]


def test_a_researchers_own_rating_does_not_claim_to_be_blind(drive, researcher):
    assert rate(drive, researcher, {0: "normal"}).shown == ["study"]


def test_raters_get_a_copy_without_sound_unless_the_study_allows_it(study, researcher, tmp_path, member):
    drive = add_drive(study, video=numbered_clip(tmp_path / "loud.mp4", np.arange(30) / 10, size=(64, 64), sound=True))
    rater = member("rater", "rater")
    address = f"ratings/{assign(drive=drive, rater=rater).pk}/"
    assert client_of(rater).get(f"/api/v1/{address}video/").status_code == 404
    assert get(rater, "queue/")[0]["waits_for"] == "video"
    work()
    with video(rater, f"{address}video/") as silent:
        assert not silent.streams.audio
        times_s = [frame.time for frame in silent.decode(video=0)]
    assert times_s == pytest.approx(get(rater, f"{address}frames/")["frame_times_s"], abs=1e-6)
    assert get(rater, address)["shown"] == []
    set_rules(study, show_sound=True)
    with video(rater, f"{address}video/") as loud:
        assert loud.streams.audio
    assert get(rater, address)["shown"] == ["sound"]


def test_an_example_gives_raters_only_its_own_seconds(drive, filmed, rater, supervisor):
    body = {"state": "drowsy", "start_s": 50, "duration_s": 5, "caption": "Lids"}
    example = post(supervisor, f"drives/{drive.pk}/examples/", body, 201)["id"]
    other = filmed("P02")
    assert get(rater, f"ratings/{drive.ratings.get().pk}/player/")["examples"] == []
    (offered,) = get(rater, f"ratings/{other.ratings.get().pk}/player/")["examples"]
    with video(rater, offered["url"].removeprefix("/api/v1/")) as clip:
        numbers = [read_number(frame.to_ndarray(format="gray")) for frame in clip.decode(video=0)]
    assert numbers == list(range(50, 55))
    assert client_of(supervisor).delete(f"/api/v1/examples/{example}/").status_code == 204
    assert client_of(rater).get(offered["url"]).status_code == 404
