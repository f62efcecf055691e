from labeling.ratings.self_reports import add_report
from tests.labeling.making import client_of
from tests.labeling.ratings.rating import post, rate

REVIEWERS = "researcher supervisor"
# Those who may. Deletions and withdrawal come last, since they take away what the others act on.
WRITES = [
    ("PATCH", "studies/{study}/rating-rules/", "researcher"),
    ("PUT", "studies/{study}/scheme/", "researcher"),
    ("POST", "studies/{study}/waivers/", "supervisor"),
    ("POST", "drives/{drive}/ratings/", "researcher"),
    ("POST", "drives/{drive}/labels/", "researcher"),
    ("POST", "drives/{drive}/labels/preview/", "researcher"),
    ("POST", "drives/{drive}/self-reports/", "researcher"),
    ("POST", "drives/{drive}/self-reports/import/", "researcher"),
    ("POST", "drives/{drive}/draft/", REVIEWERS),
    ("POST", "drives/{drive}/truths/", REVIEWERS),
    ("POST", "drives/{drive}/examples/", REVIEWERS),
    ("POST", "drives/{drive}/cues/", REVIEWERS),
    ("PUT", "drives/{drive}/reference/", "supervisor"),
    ("POST", "ratings/{rating}/send-back/", "supervisor"),
    *(
        ("POST", f"ratings/{{rating}}/{act}/", "rater")
        for act in ("edits", "restore", "viewing", "submit", "reopen", "again")
    ),
    ("POST", "ratings/{draft}/edits/", REVIEWERS),
    ("POST", "ratings/{draft}/withdraw/", ""),
    ("PUT", "face-model/", ""),
    ("DELETE", "drives/{drive}/reference/", "supervisor"),
    ("DELETE", "self-reports/{report}/", "researcher"),
    ("POST", "ratings/{rating}/withdraw/", "researcher"),
]


def test_each_write_is_open_to_its_roles_alone(study, drive, rater, member, researcher, supervisor, outsider):
    ids = {
        "study": study.pk,
        "drive": drive.pk,
        "rating": rate(drive, rater, {0: "normal"}).pk,
        "draft": post(supervisor, f"drives/{drive.pk}/draft/")["id"],
        "report": add_report(drive=drive, time_s=0, kss=3).pk,
    }
    clients = {
        user.username: client_of(user) for user in (outsider, member("other", "rater"), rater, supervisor, researcher)
    }
    for method, route, allowed in WRITES:
        address = f"/api/v1/{route.format(**ids)}"
        admitted = {
            name for name, client in clients.items() if client.generic(method, address).status_code not in (403, 404)
        }
        assert admitted == set(allowed.split()), route
