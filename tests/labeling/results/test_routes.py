"""Every route of this app, as each kind of person, with bad queries, and as the study grows."""

import re

from django.db import connection
from django.test.utils import CaptureQueriesContext

from labeling.results import urls
from tests.labeling.making import client_of, work
from tests.labeling.results.simulated import add_person, queue, train

ONLY_RESEARCHERS = {"runs", "training", "run-retrain", "run-repeat", "run-cancel", "participant-override"}
BAD_QUERIES = (
    "protocol=published&run=0&level=x&sort=x&normalisation=x",
    f"attribute=%00&actual=x&page=x&run={10**30}",
    "attribute=absent&value=x&cohort=x&participant=x&run=1&run=x",
)


def routes(study, run):
    """Each route's name, address and methods."""
    drive = study.drives.first()
    ids = {"studies": study.pk, "runs": run.pk, "drives": drive.pk, "participants": drive.participant_id}
    for prefix, patterns in (("/api/v1/", urls.api), ("/", urls.pages)):
        for pattern in patterns:
            path = str(pattern.pattern).replace("<slug:table>", "about").replace("<slug:extension>", "svg")
            path = re.sub(r"(\w+)/<int:pk>", lambda found: f"{found[1]}/{ids[found[1]]}", path)
            view = getattr(pattern.callback, "view_class", None)
            methods = [name for name in ("get", "post", "put", "patch") if hasattr(view, name)] or ["get"]
            yield pattern.name, prefix + path, methods


def test_only_a_studys_researchers_and_supervisors_reach_its_results(run, study, rater, outsider, supervisor):
    clients = {who: client_of(who) for who in (None, rater, outsider, supervisor)}
    for name, path, methods in routes(study, run):
        for method in methods:
            assert getattr(clients[None], method)(path).status_code in (302, 401), path
            barred = [] if name == "recipes" else [rater, outsider]
            barred += [supervisor] if method != "get" and name in ONLY_RESEARCHERS else []
            for who in barred:
                assert getattr(clients[who], method)(path).status_code == 404, (path, method, who)


def test_no_query_and_no_unfinished_run_breaks_a_route(run, study, researcher):
    client = client_of(researcher)
    for asked, queries in ((run, BAD_QUERIES), (queue(researcher, study), [""])):
        for name, path, methods in routes(study, asked):
            slow = asked == run and name in ("run-workbook", "run-report", "run-scores", "statistics-figure")
            for query in queries if "get" in methods and not slow else ():
                assert client.get(f"{path}?{query}").status_code in (200, 302, 400, 404), (path, query)


def test_the_number_of_queries_does_not_grow_with_the_study(run, study, researcher):
    def counts(run):
        found = {}
        client = client_of(researcher)
        for _, path, _ in routes(study, run):
            if not path.startswith("/api/"):
                client.get(path)
                with CaptureQueriesContext(connection) as queries:
                    assert client.get(path).status_code == 200
                found[re.sub(r"\d+", "", path)] = len(queries)
        return found

    train(researcher, study, protocols=["personal"])
    before = counts(run)
    for number in range(3):
        add_person(study, f"Q{number}", seed=number, cohort=f"Cohort {number}")
    add_person(study, "P1", seed=9)
    larger = train(researcher, study)
    work()
    assert all(count <= before[path] for path, count in counts(larger).items()), before
