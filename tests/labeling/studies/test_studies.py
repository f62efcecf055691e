from labeling.studies.access import roles_of
from labeling.studies.models import Study
from tests.labeling.making import client_of


def test_a_researcher_creates_a_study_with_a_scheme_and_a_rater_cannot(researcher, rater):
    body = {"name": "Workload", "scheme": "load"}
    assert client_of(rater).post("/api/v1/studies/", body).status_code == 403

    study = Study.objects.get(pk=client_of(researcher).post("/api/v1/studies/", body).json()["id"])
    assert study.scheme.names == ("low", "medium", "high")
    assert roles_of(researcher, study) == {"researcher", "supervisor"}


def test_a_participant_joins_a_cohort_by_name_and_can_leave_it(study, researcher):
    client = client_of(researcher)
    made = client.post(f"/api/v1/studies/{study.pk}/participants/", {"name": "P01", "cohort": "night"}).json()
    assert [cohort["name"] for cohort in client.get(f"/api/v1/studies/{study.pk}/cohorts/").json()] == ["night"]

    assert client.patch(f"/api/v1/participants/{made['id']}/", {"name": "P02"}).json()["cohort"] == "night"
    assert client.patch(f"/api/v1/participants/{made['id']}/", {"cohort": ""}).json()["cohort"] is None


def test_a_name_is_used_once_in_a_study(study, researcher):
    client = client_of(researcher)
    for route in ("participants", "cohorts"):
        client.post(f"/api/v1/studies/{study.pk}/{route}/", {"name": "A"})
        again = client.post(f"/api/v1/studies/{study.pk}/{route}/", {"name": "A"})
        assert again.status_code == 400
        assert "called 'A'" in again.json()["detail"]


def test_removing_a_member_ends_their_access_at_once(study, researcher, supervisor):
    client = client_of(supervisor)
    assert client.get(f"/api/v1/studies/{study.pk}/drives/").status_code == 200
    client_of(researcher).delete(f"/api/v1/members/{supervisor.memberships.get().pk}/")
    assert client.get(f"/api/v1/studies/{study.pk}/drives/").status_code == 404


def test_the_last_researcher_cannot_leave(study, researcher):
    answer = client_of(researcher).delete(f"/api/v1/members/{researcher.memberships.get().pk}/")
    assert answer.status_code == 400
    assert roles_of(researcher, study) == {"researcher"}


def test_a_stranger_to_the_study_cannot_be_given_a_role(study, researcher, outsider):
    answer = client_of(researcher).post(f"/api/v1/studies/{study.pk}/members/", {"user": outsider.pk, "role": "rater"})
    assert answer.status_code == 400
    assert roles_of(outsider, study) == set()
