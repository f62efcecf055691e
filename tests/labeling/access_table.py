"""Who may do what, for every route and method. Names in braces are rows of ``tests.labeling.lab``.

Those whom a line does not admit get its ``refusal``: by default 404, as if nothing were there. Strangers get 401 from
the API, and the sign-in page from a page. The administrator here has no role in the study.
"""

import base64
import json
import re
from typing import Any, NamedTuple

from tests.awkward import awkward
from tests.labeling.lab import PASSWORD, USERNAMES

STRANGER, DEVICE = {"stranger"}, {"device"}
RATER, OTHER_RATER, SUPERVISOR, RESEARCHER = {"rater"}, {"other_rater"}, {"supervisor"}, {"researcher"}
OUTSIDER, ADMINISTRATOR = {"outsider"}, {"administrator"}
RATERS, REVIEWERS = RATER | OTHER_RATER, SUPERVISOR | RESEARCHER
MEMBERS = RATERS | REVIEWERS
SIGNED_IN = MEMBERS | OUTSIDER | ADMINISTRATOR
ANYONE = SIGNED_IN | STRANGER | DEVICE
CREATORS = RESEARCHER | OUTSIDER | ADMINISTRATOR


class Line(NamedTuple):
    request: str
    admitted: set[str]
    status: int = 200
    body: Any = None
    refusal: int = 404
    headers: dict[str, str] | None = None
    sent_away: set[str] = frozenset()  # To a page that is theirs.

    def on(self, ids):
        """The method and the address."""
        method, path = self.request.format(**ids).split()
        return method, path if path.startswith("/") else f"/api/v1/{path}"

    @property
    def someone(self):
        """One who is admitted, with as much to see as any."""
        return next(who for who in ("researcher", *USERNAMES, "device") if who in self.admitted)


def filled(body, ids):
    """``body`` with ids in place of the names in braces."""
    return json.loads(re.sub(r'"\{(\w+)\}"', lambda name: json.dumps(ids[name[1]]), json.dumps(body)))


KEY, SPAN = "12345678-1234-4234-8234-123456789abc", "?start_s=0&end_s=20"
EDIT = {"id": KEY, "changes": [{"after": {"id": "new", "kind": "onset", "time_s": 20, "value": "normal"}}]}
SIGN_IN = {"username": USERNAMES["rater"], "password": PASSWORD}
NEW_PASSWORD = {"new_password1": "another test password", "new_password2": "another test password"}
NEWCOMER = {"username": "newcomer", "password1": PASSWORD, "password2": PASSWORD}
NEW_UPLOAD = {"Upload-Length": "5", "Upload-Metadata": f"filename {base64.b64encode(b'a.csv').decode()}"}
FOLDER = {
    "table": "study.csv",
    "files": [{"path": "study.csv", "upload": "{study_file}"}, {"path": "beats.csv", "upload": "{beats_file}"}],
}

API = [
    # Accounts
    Line("GET schema/", SIGNED_IN | STRANGER),
    Line("POST sign-in/", ANYONE, 201, SIGN_IN),
    Line("GET tokens/", SIGNED_IN),
    Line("POST tokens/", SIGNED_IN, 201, {"name": "script"}),
    Line("DELETE tokens/{token}/", RATER, 204),
    Line("GET accounts/", ADMINISTRATOR, refusal=403),
    Line("POST accounts/{user}/reset-link/", ADMINISTRATOR, 201, refusal=403),
    Line("DELETE accounts/{user}/reset-link/", ADMINISTRATOR, 204, refusal=403),
    # The installation
    Line("GET schemes/", SIGNED_IN),
    Line("GET recipes/", SIGNED_IN),
    Line("GET face-model/", SIGNED_IN),
    Line("PUT face-model/", ADMINISTRATOR, 400, refusal=403),  # No file is sent.
    Line("POST face-model/download/", ADMINISTRATOR, refusal=403),
    Line("GET system/", ADMINISTRATOR, refusal=403),
    Line("POST system/jobs/{failed_job}/retry/", ADMINISTRATOR, 204, refusal=403),
    # Studies and their people
    Line("GET studies/", SIGNED_IN),
    Line("POST studies/", CREATORS, 201, {"name": "New"}, refusal=403),
    Line("POST sample-study/", CREATORS, 201, refusal=403),
    Line("GET studies/{study}/", MEMBERS),
    Line("PATCH studies/{study}/", RESEARCHER, body={"name": "New"}),
    Line("GET studies/{study}/progress/", REVIEWERS),
    Line("GET studies/{study}/audit/", RESEARCHER),
    Line("GET studies/{study}/members/", RESEARCHER),
    Line("POST studies/{study}/members/", RESEARCHER, 201, {"user": "{user}", "role": "researcher"}),
    Line("DELETE members/{member}/", RESEARCHER, 204),
    Line("GET studies/{study}/invitations/", RESEARCHER),
    Line("POST studies/{study}/invitations/", RESEARCHER, 201, {"roles": ["researcher"]}),
    Line("DELETE invitations/{invitation}/", RESEARCHER, 204),
    Line("GET studies/{study}/cohorts/", REVIEWERS),
    Line("POST studies/{study}/cohorts/", RESEARCHER, 201, {"name": "New"}),
    Line("PATCH cohorts/{cohort}/", RESEARCHER, body={"name": "New"}),
    Line("GET studies/{study}/participants/", REVIEWERS),
    Line("POST studies/{study}/participants/", RESEARCHER, 201, {"name": "New"}),
    Line("GET participants/{participant}/", REVIEWERS),
    Line("PATCH participants/{participant}/", RESEARCHER, body={"name": "New"}),
    # Jobs
    Line("GET studies/{study}/jobs/", REVIEWERS),
    Line("GET jobs/{job}/", REVIEWERS),
    Line("POST jobs/{cancelled_job}/retry/", RESEARCHER),
    Line("POST jobs/{job}/cancel/", RESEARCHER, 400),  # It has ended.
    # Uploads and recordings: a supervisor looks, and changes nothing.
    Line("POST studies/{study}/uploads/", RESEARCHER, 201, headers=NEW_UPLOAD),
    Line("GET uploads/{upload}", RESEARCHER),
    Line("PATCH uploads/{upload}", RESEARCHER, 204, b"12345", headers={"Upload-Offset": "0"}),
    Line("DELETE uploads/{upload}", RESEARCHER, 204),
    Line("POST studies/{study}/imports/preview/", RESEARCHER, body=FOLDER),
    Line("POST studies/{study}/imports/", RESEARCHER, 202, FOLDER),
    Line("GET studies/{study}/drives/", REVIEWERS),
    Line("POST studies/{study}/drives/", RESEARCHER, 201, {"participant": "{participant}"}),
    Line("GET drives/{drive}/", REVIEWERS),
    Line("PATCH drives/{drive}/", RESEARCHER, body={"kss": 5}),
    Line("POST drives/{drive}/streams/", RESEARCHER, 201, {"kind": "signal", "uploads": ["{beats_file}"]}),
    Line("GET streams/{signal}/", REVIEWERS),
    Line("PATCH streams/{signal}/", RESEARCHER, body={"offset_s": 1}),
    Line("DELETE streams/{signal}/", RESEARCHER, 204),
    Line("GET streams/{video}/video/", REVIEWERS),
    Line("GET streams/{video}/frames/", REVIEWERS),
    Line("GET streams/{video}/thumbnails/", REVIEWERS),
    Line("GET streams/{signal}/heart/" + SPAN, REVIEWERS),
    Line("GET streams/{signal}/corrections/", REVIEWERS),
    Line("POST streams/{signal}/corrections/", RESEARCHER, 201, {"action": "exclude", "time_s": 7, "to_s": 9}),
    Line("DELETE corrections/{correction}/", RESEARCHER, 204),
    Line("GET streams/{signal}/alignments/", REVIEWERS),
    Line("POST streams/{signal}/alignments/", RESEARCHER, 201, {"method": "shared_channel", "channel": "Resp"}),
    Line("GET alignments/{alignment}/", REVIEWERS),
    Line("DELETE alignments/{alignment}/", RESEARCHER, 204),
    Line("POST alignments/{alignment}/confirm/", RESEARCHER),
    Line("GET alignments/{alignment}/traces/" + SPAN, REVIEWERS),
    Line("GET drives/{drive}/cues/" + SPAN, REVIEWERS),
    Line("POST drives/{drive}/cues/", REVIEWERS, 400),  # There is no face model.
    Line("GET drives/{drive}/self-reports/", REVIEWERS),
    Line("POST drives/{drive}/self-reports/", RESEARCHER, 201, {"time_s": 9, "kss": 5}),
    Line("POST drives/{drive}/self-reports/import/", RESEARCHER, 204, {"upload": "{reports_file}"}),
    Line("DELETE self-reports/{self_report}/", RESEARCHER, 204),
    # A rater's own work: reviewers read it, and nobody else changes it.
    Line("GET queue/", SIGNED_IN),
    Line("GET ratings/{rating}/", RATER | REVIEWERS),
    Line("GET ratings/{submitted}/", OTHER_RATER | REVIEWERS),
    Line("GET ratings/{rating}/revisions/", RATER | REVIEWERS),
    Line("GET ratings/{rating}/player/", RATER),
    Line("GET ratings/{rating}/video/", RATER),
    Line("GET ratings/{rating}/frames/", RATER),
    Line("GET ratings/{rating}/thumbnails/", RATER),
    Line("GET ratings/{rating}/views/{view}/video/", RATER),
    Line("GET ratings/{rating}/views/{view}/frames/", RATER),
    Line("GET ratings/{rating}/heart/" + SPAN, RATER),
    Line("GET ratings/{rating}/cues/" + SPAN, RATER),
    Line("POST ratings/{rating}/edits/", RATER, body=EDIT),
    Line("POST ratings/{rating}/restore/", RATER, body={"revision": 1}),
    Line("POST ratings/{rating}/viewing/", RATER, 204, {"position_s": 1, "watched_s": [], "spent_s": 1}),
    Line("POST ratings/{rating}/submit/", RATER),
    Line("POST ratings/{submitted}/reopen/", OTHER_RATER),
    Line("POST ratings/{practice}/again/", RATER),
    Line("GET examples/{example}/video/", MEMBERS),
    # Running the rating: researchers assign, supervisors judge.
    Line("GET studies/{study}/rating-rules/", REVIEWERS),
    Line("PATCH studies/{study}/rating-rules/", RESEARCHER, body={"show_sound": True}),
    Line("PUT studies/{study}/scheme/", RESEARCHER, 400),  # No scheme is sent.
    Line("GET studies/{study}/raters/", REVIEWERS),
    Line("POST studies/{study}/waivers/", SUPERVISOR, 204, {"rater": "{user}"}),
    Line("GET studies/{study}/examples/", REVIEWERS),
    Line("POST drives/{drive}/examples/", REVIEWERS, 201, {"state": "normal", "start_s": 0, "duration_s": 2}),
    Line("DELETE examples/{example}/", REVIEWERS, 204),
    Line("PUT drives/{drive}/reference/", SUPERVISOR, 204),
    Line("DELETE drives/{reference}/reference/", SUPERVISOR, 204),
    Line("GET drives/{drive}/ratings/", REVIEWERS),
    Line("POST drives/{drive}/ratings/", RESEARCHER, body={"rater": "{user}"}),
    Line("POST ratings/{rating}/withdraw/", RESEARCHER),
    Line("POST ratings/{submitted}/send-back/", SUPERVISOR, body={"note": "Look again."}),
    # Agreement and ground truth
    Line("GET studies/{study}/agreement/", REVIEWERS),
    Line("GET drives/{drive}/agreement/", REVIEWERS),
    Line("GET drives/{drive}/comparison/", REVIEWERS),
    Line("GET drives/{drive}/player/", REVIEWERS),
    Line("POST drives/{drive}/draft/", REVIEWERS),
    Line("GET ratings/{draft}/", REVIEWERS),
    Line("POST ratings/{draft}/edits/", REVIEWERS, body=EDIT),
    Line("POST ratings/{draft}/submit/", set()),
    Line("POST ratings/{draft}/withdraw/", set()),
    Line("GET drives/{drive}/truths/", REVIEWERS),
    Line("POST drives/{drive}/truths/", REVIEWERS, 201),
    Line("POST drives/{drive}/labels/preview/", RESEARCHER, body={"upload": "{labels_file}"}),
    Line("POST drives/{drive}/labels/", RESEARCHER, 204, {"upload": "{labels_file}"}),
    Line("GET drives/{drive}/labels/", REVIEWERS),
    Line("GET drives/{drive}/labels/?of=ratings", REVIEWERS),
    Line("GET drives/{drive}/labels/?of=ratings&format=eaf", REVIEWERS),
    Line("GET drives/{drive}/labels/?of=ratings&format=bids", REVIEWERS),
    Line("GET studies/{study}/marks.csv", REVIEWERS),
    # Results
    Line("GET drives/{drive}/hrv/", REVIEWERS),
    Line("GET drives/{drive}/hrv.csv", REVIEWERS),
    Line("GET participants/{participant}/hrv/", REVIEWERS),
    Line("GET participants/{participant}/hrv.csv", REVIEWERS),
    Line("GET studies/{study}/hrv.csv", REVIEWERS),
    Line("GET studies/{study}/statistics/", REVIEWERS),
    Line("GET studies/{study}/statistics.csv", REVIEWERS),
    Line("GET studies/{study}/figures/statistics.svg", REVIEWERS),
    Line("GET studies/{study}/runs/", REVIEWERS),
    Line("POST studies/{study}/runs/", RESEARCHER, 201),
    Line("GET studies/{study}/training/", REVIEWERS),
    Line("PATCH studies/{study}/training/", RESEARCHER, body={"current_run": "{run}"}),
    Line("GET studies/{study}/comparison/?run={run}&run={second_run}", REVIEWERS),
    Line("GET runs/{run}/", REVIEWERS),
    Line("POST runs/{run}/retrain/", RESEARCHER, 201),
    Line("POST runs/{run}/repeat/", RESEARCHER, 201),
    Line("POST runs/{run}/cancel/", RESEARCHER, 400),  # It has ended.
    Line("GET runs/{run}/drives/", REVIEWERS),
    Line("GET runs/{run}/windows/", REVIEWERS),
    Line("GET runs/{run}/participants/", REVIEWERS),
    Line("GET runs/{run}/model.safetensors", REVIEWERS),
    Line("GET runs/{run}/tables/participants.csv", REVIEWERS),
    Line("GET runs/{run}/tables.xlsx", REVIEWERS),
    Line("GET runs/{run}/report.html", REVIEWERS),
    Line("GET runs/{run}/figures/scores.svg", REVIEWERS),
    Line("GET runs/{run}/figures/matrices.svg", REVIEWERS),
    Line("GET participants/{participant}/override/", REVIEWERS),
    Line("PUT participants/{participant}/override/", RESEARCHER),
    Line("GET participants/{participant}/reviews/", REVIEWERS),
    Line("POST participants/{participant}/reviews/", REVIEWERS, 201, {"verdict": "comment", "text": "Noisy."}),
    Line("GET studies/{study}/opinions/", REVIEWERS),
    Line("GET drives/{drive}/opinion/", REVIEWERS),
    Line("POST drives/{unrated}/opinion/adopt/", REVIEWERS, 201),
    # The bin, erasure and archives
    Line("POST studies/{study}/to-bin/", RESEARCHER, 201),
    Line("POST participants/{participant}/to-bin/", RESEARCHER, 201),
    Line("POST drives/{drive}/to-bin/", RESEARCHER, 201),
    Line("GET drives/{binned_drive}/", set()),
    Line("GET bin/", SIGNED_IN),
    Line("POST bin/empty/", RESEARCHER, 204, {"items": ["{bin_item}"]}, refusal=400),
    Line("DELETE bin/{bin_item}/", RESEARCHER, 204),
    Line("POST bin/{bin_item}/restore/", RESEARCHER, 204),
    Line("POST participants/{leaver}/erase/", RESEARCHER, body={"confirm": awkward("secret leaver")}),
    Line("GET studies/{study}/exports/", RESEARCHER),
    Line("POST studies/{study}/exports/", RESEARCHER, 202),
    Line("GET exports/{export}/", RESEARCHER),
    Line("DELETE exports/{export}/", RESEARCHER, 204),
    Line("GET exports/{export}/study.zip", RESEARCHER),
    Line("POST studies/{study}/imports/archive/", RESEARCHER, 400, {"upload": "{labels_file}"}),  # It is no archive.
    # Live drives: a device's token opens one route, and no person's does.
    Line("GET studies/{study}/live-drives/", REVIEWERS),
    Line("POST studies/{study}/live-drives/", RESEARCHER, 201, {"participant": "{participant}"}),
    Line("GET live-drives/{live}/", REVIEWERS),
    Line("DELETE live-drives/{replay}/", RESEARCHER, 204),
    Line("POST live-drives/{live}/token/", RESEARCHER, 201),
    Line("GET live-drives/{live}/chunks/", DEVICE, refusal=401),
    Line("POST live-drives/{live}/chunks/", DEVICE, 201, {"number": 0, "start_s": 0, "rr_ms": [900]}, refusal=401),
    Line("GET live-drives/{replay}/chunks/", set(), refusal=401),
    Line("GET live-drives/{live}/screen/", REVIEWERS),
    Line("GET live-drives/{live}/readings.csv", REVIEWERS),
    Line("POST live-drives/{replay}/replay/", RESEARCHER, 204, {"until_s": 1}),
    Line("POST live-drives/{live}/finish/", RESEARCHER),
    Line("POST live-drives/{live}/marks/", RESEARCHER, 201, {"key": KEY, "time_s": 2, "kss": 5}),
    Line("DELETE live-drives/{live}/marks/{mark}/", RESEARCHER, 204),
]

PAGES = [
    Line("GET /healthz", ANYONE),
    Line("GET /sign-in/", ANYONE),
    Line("POST /sign-in/", ANYONE, 302, SIGN_IN),
    Line("GET /join/{invitation_secret}/", ANYONE),
    Line("POST /join/{invitation_secret}/", ANYONE, 302, NEWCOMER),
    Line("GET /reset/{reset_secret}/", ANYONE),
    Line("POST /reset/{reset_secret}/", ANYONE, 302, NEW_PASSWORD),
    Line("POST /sign-out/", SIGNED_IN, 302),
    Line("GET /account/", SIGNED_IN),
    Line("GET /account/password/", SIGNED_IN),
    Line("POST /account/password/", SIGNED_IN, 302, {"old_password": PASSWORD, **NEW_PASSWORD}),
    Line("GET /accounts/", ADMINISTRATOR, refusal=403),
    Line("GET /system/", ADMINISTRATOR, refusal=403),
    Line("GET /bin/", SIGNED_IN),
    Line("GET /api/", SIGNED_IN),
    Line("GET /", SIGNED_IN - RATERS, sent_away=RATERS),
    Line("GET /queue/", SIGNED_IN),
    Line("GET /ratings/{rating}/", RATER),
    Line("GET /ratings/{practice}/", RATER),
    Line("GET /studies/{study}/", REVIEWERS, sent_away=RATERS),
    Line("GET /studies/{study}/people/", RESEARCHER),
    Line("GET /studies/{study}/audit/", RESEARCHER),
    Line("GET /studies/{study}/participants/", REVIEWERS),
    Line("GET /studies/{study}/jobs/", REVIEWERS),
    Line("GET /studies/{study}/data/", RESEARCHER),
    Line("GET /studies/{study}/import/", RESEARCHER),
    Line("GET /studies/{study}/drives/new/", RESEARCHER),
    Line("GET /studies/{study}/rating/", REVIEWERS),
    Line("GET /studies/{study}/rating/rules/", RESEARCHER),
    Line("GET /studies/{study}/rating/scheme/", RESEARCHER),
    Line("GET /studies/{study}/agreement/", REVIEWERS),
    Line("GET /studies/{study}/runs/", REVIEWERS),
    Line("GET /studies/{study}/comparison/?run={run}&run={second_run}", REVIEWERS),
    Line("GET /studies/{study}/opinions/", REVIEWERS),
    Line("GET /studies/{study}/statistics/", REVIEWERS),
    Line("GET /studies/{study}/live/", REVIEWERS),
    Line("GET /drives/{drive}/", REVIEWERS),
    Line("GET /drives/{drive}/player/", REVIEWERS),
    Line("GET /drives/{drive}/agreement/", REVIEWERS),
    Line("GET /participants/{participant}/", REVIEWERS),
    Line("GET /runs/{run}/", REVIEWERS),
    Line("GET /runs/{run}/participants/", REVIEWERS),
    Line("GET /runs/{run}/windows/", REVIEWERS),
    Line("GET /runs/{run}/details/", REVIEWERS),
    Line("GET /live-drives/{live}/", REVIEWERS),
]

# Each names a row of another study, in which the researcher also holds every role.
FOREIGN = [
    ("POST studies/{study}/members/", {"user": "{foreign_user}", "role": "rater"}),
    ("POST studies/{study}/waivers/", {"rater": "{foreign_user}"}),
    ("POST drives/{drive}/ratings/", {"rater": "{foreign_user}"}),
    ("POST studies/{study}/drives/", {"participant": "{foreign_participant}"}),
    ("PATCH drives/{drive}/", {"participant": "{foreign_participant}"}),
    ("POST drives/{drive}/streams/", {"kind": "signal", "uploads": ["{foreign_file}"]}),
    ("POST drives/{drive}/labels/", {"upload": "{foreign_file}"}),
    ("POST drives/{drive}/labels/preview/", {"upload": "{foreign_file}"}),
    ("POST drives/{drive}/self-reports/import/", {"upload": "{foreign_file}"}),
    ("POST studies/{study}/imports/", {"table": "a.csv", "files": [{"path": "a.csv", "upload": "{foreign_file}"}]}),
    ("POST studies/{study}/imports/archive/", {"upload": "{foreign_file}"}),
    ("POST drives/{drive}/draft/", {"rating": "{foreign_rating}"}),
    ("PATCH studies/{study}/training/", {"current_run": "{foreign_run}"}),
    ("POST participants/{participant}/reviews/", {"verdict": "accepted", "run": "{foreign_run}"}),
    ("POST studies/{study}/live-drives/", {"participant": "{foreign_participant}"}),
    ("POST studies/{study}/live-drives/", {"participant": "{participant}", "run": "{foreign_run}"}),
    ("POST studies/{study}/live-drives/", {"replays": "{foreign_drive}"}),
    ("GET studies/{study}/comparison/?run={run}&run={foreign_run}", None),
    ("GET /participants/{participant}/?run={foreign_run}", None),
]
