import html
import re
from urllib.parse import parse_qsl, urlsplit

import numpy as np

from analysis.onsets import Onset
from analysis.schemes import SCHEMES
from labeling.ratings.truth import set_truth
from labeling.results.display import share
from labeling.results.reading import Results
from labeling.results.timelines import timeline
from labeling.studies.services import create_study
from tests.labeling.results.simulated import QUICK, add_people, add_person, get, page, train


def matrix_of(shown, group):
    return shown.split(f'data-group="{group}"')[1].split("data-group=")[0].split('class="remarks')[0]


def cells(shown):
    """The address and the count of each cell that is a link."""
    return [(html.unescape(href), int(n)) for href, n in re.findall(r'<a href="([^"]+)"><b>(\d+)</b>', shown)]


def test_every_cell_opens_as_many_windows_as_it_counts(study, drives, researcher, supervisor):
    for drive, road in zip(drives, ("town", "town", "motorway", "town"), strict=True):
        drive.attributes |= {"road": road}
        drive.save()
    add_person(study, "P1", seed=9, gender="M", road="motorway")
    add_person(study, "P5", seed=5)
    run = train(researcher, study, protocols=["unseen", "published"], options=QUICK["options"] | {"repetitions": 3})
    for query in ({}, {"attribute": "gender"}, {"attribute": "road"}):
        found = cells(page(supervisor, f"/runs/{run.pk}/", **query))
        assert len(found) >= 15
        for href, count in found:
            assert len(Results(run).windows(**dict(parse_qsl(urlsplit(href).query, keep_blank_values=True)))) == count

    by_road = run.report["protocols"]["unseen"]["attributes"]["road"]
    assert by_road["motorway"]["participants"] == ["P1", "P3"]
    town = get(supervisor, f"runs/{run.pk}/windows/", attribute="road", value="town")
    assert {row["drive_id"] for row in town} == {drives[0].pk, drives[1].pk, drives[3].pk}
    opened = page(supervisor, f"/runs/{run.pk}/windows/", attribute="road", value="town")
    assert f'/drives/{drives[0].pk}/player/?t={town[0]["start_s"]:.2f}"' in opened


def test_protocols_and_sets_are_shown_in_order_with_their_own_counts(run, supervisor):
    unseen = run.report["protocols"]["unseen"]
    shown = page(supervisor, f"/runs/{run.pk}/")
    assert re.findall(r'data-protocol="(\w+)"', shown) == ["unseen", "personal"]
    assert f"<strong>{unseen['balanced_accuracy']:.1%}</strong>" in shown and "from 1 shuffle<" in shown
    assert "only rough" in shown and "above chance" not in shown
    learning = page(supervisor, f"/runs/{run.pk}/", set="learning")
    for text, scores in ((shown, unseen["cohorts"]["Night"]), (learning, unseen["cohorts"]["Night"]["learning"])):
        counts = [int(n) for n in re.findall(r"<b>(\d+)</b>", matrix_of(text, "Night"))]
        assert counts == np.ravel(scores["confusion"]).tolist()
    assert cells(learning) == [] and "not how well it predicts" in learning


def test_a_cohort_of_one_and_a_state_without_windows_get_no_percentages(study, drives, researcher):
    add_person(study, "P5", seed=5, cohort="Lone")
    add_person(study, "P6", seed=6, cohort="Unrated", labelled=False)
    for drive in drives[::2]:
        set_truth(drive=drive, onsets=[Onset(0, "normal"), Onset(300, "fighting_off")], user=None)
    shown = page(researcher, f"/runs/{train(researcher, study, protocols=['unseen']).pk}/")
    assert "One person only (P5)" in matrix_of(shown, "Lone")
    assert "%" not in re.sub(r"<[^>]*>", "", matrix_of(shown, "Lone"))
    drowsy_rows = re.findall(r"Drowsy(?:</span>)?</th>\s*(<td.*?)</tr>", matrix_of(shown, "Day"), re.DOTALL)
    assert [re.sub(r"<[^>]*>", "", row).strip() for row in drowsy_rows] == ["No windows"] * 2
    assert "Nobody in this cohort was scored" in matrix_of(shown, "Unrated")


def test_n_back_tasks_show_as_the_loads_that_a_researcher_grouped_them_into(researcher, client):
    study = create_study(name="Tasks", scheme=SCHEMES["nback"], owners=[researcher])
    person = add_people(study, 3)[0].participant
    client.force_login(researcher)
    body = {"grouping": ["back_1", "back_2"]}
    client.put(f"/api/v1/participants/{person.pk}/override/", body, content_type="application/json")
    run = train(researcher, study, protocols=["personal"])
    chart = timeline(Results(run), "personal", "P1")
    assert [state["name"] for state in chart["states"]] == ["low", "medium", "high"]
    assert [stretch[0] for stretch in chart["drives"][0]["labelled"]] == [0, 1, 2, 2]
    assert "Merged tasks" in page(researcher, f"/participants/{person.pk}/")


def test_a_sweep_over_two_settings_is_a_two_way_table(researcher):
    study = create_study(name="Five", scheme=SCHEMES["alertness"], owners=[researcher])
    add_people(study, 3)
    options = {"sweep": "table", "iterations": 2, "repetitions": 2}
    run = train(researcher, study, recipe="five-state-ann", protocols=["published"], shuffles=0, options=options)
    table = page(researcher, f"/runs/{run.pk}/").split('class="sweep')[1].split("</table>")[0]
    expected = [f"{row['balanced_accuracy']:.1%}" for row in run.report["protocols"]["published"]["sweep"]["rows"]]
    assert re.findall(r'class="number">([\d.]+%)', table) == expected and table.count("<tr>") == 5


def test_a_share_never_rounds_to_all_or_nothing():
    assert [share(value) for value in (0, 0.004, 0.5, 0.996, 1, None)] == ["0%", "<1%", "50%", ">99%", "100%", "–"]
