from datetime import datetime, timedelta

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import InputError
from analysis.labels import SelfReport, open_labels, read_labels, read_onsets, read_self_reports
from analysis.schemes import DROWSINESS
from tests.analysis.tables.saving import START, TIME_FORMS, dialects

ONSETS = [(12.0, "normal"), (90.5, "fighting_off"), (1234.25, "drowsy"), (4000.0, "unratable")]


@pytest.fixture
def save(tmp_path):
    def save(text):
        (tmp_path / "labels.csv").write_text(text)
        return tmp_path / "labels.csv"

    return save


@given(dialects(), st.sampled_from(list(TIME_FORMS)))
def test_however_it_is_saved_a_labels_file_gives_the_same_onsets(tmp_path_factory, dialect, form):
    unit, write_time = TIME_FORMS[form]
    onset, state, rater, name = dialect.say(
        {
            "en": ("onset", "state", "rater", "R 1"),
            "de": ("Beginn", "Zustand", "Bewerter", "Prüfer Ä"),
            "ko": ("시작", "상태", "평가자", "평가자 가"),
        }
    )
    rows = [[write_time(at), getattr(text, dialect.case)(), name] for at, text in ONSETS]
    path = tmp_path_factory.mktemp("labels") / "a.csv"
    path.write_bytes(dialect.save([onset + unit, state, rater], rows))
    assert read_labels(path, DROWSINESS, started_at=START) == {name: ONSETS}


@pytest.mark.parametrize(
    "text",
    [
        "0,normal\n90.5,Fighting-off\n",
        "aloitus;tila\n0;normal\n90,5;fighting off\n",
        "sep=;\nstate;onset_s;\nfighting_off;90,500;\nnormal;0;\n",
        "onset state\n0 normal\n90.5 fighting_off",
        "onset,state\nms,\n0,normal\n# checked twice\n90500,fighting_off\n",
        "onset,state\n0 s,normal\n1m30.5s,fighting_off\n",
        "trial_type\tonset\tduration\nnormal\t0\tn/a\nfighting_off\t90.5\t0\n",
    ],
)
def test_plain_variations_give_the_same_onsets(save, text):
    assert read_onsets(save(text), DROWSINESS) == [(0, "normal"), (90.5, "fighting_off")]


def test_excel_times_are_read(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Onset", "State"], *([timedelta(seconds=at), state] for at, state in ONSETS)):
        book.active.append(row)
    book.save(tmp_path / "a.xlsx")
    assert read_onsets(tmp_path / "a.xlsx", DROWSINESS) == ONSETS


def test_time_between_intervals_becomes_unratable(save):
    onsets = read_onsets(save("start,end,state\n0,60,normal\n60.01,90,drowsy\n100,120,drowsy\n"), DROWSINESS)
    assert onsets == [(0, "normal"), (60.01, "drowsy"), (90, "unratable"), (100, "drowsy"), (120, "unratable")]


def test_without_a_scheme_any_state_is_taken_in_lower_case(save):
    assert read_onsets(save("onset_s,state\n0,Hard Task\n"), None) == [(0, "hard_task")]


def test_times_of_day_count_from_the_start_of_the_drive(save):
    path = save("time,state\n23:50:10,normal\n00:10:00,drowsy\n")
    assert read_onsets(path, DROWSINESS, started_at=datetime(2024, 3, 15, 23, 50)) == [(10, "normal"), (1200, "drowsy")]


def test_dates_without_a_known_start_count_from_the_first_and_say_so(save, caplog):
    path = save("time,state\n2024-03-15 09:30:00,normal\n2024-03-15 09:40:00,drowsy\n")
    assert read_onsets(path, DROWSINESS) == [(0, "normal"), (600, "drowsy")]
    assert "count from the first" in open_labels(path).notes[0]
    assert "labels.csv" in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("onset_s,state\n\n0,sleepy\n", "row 3, column 'state': 'sleepy' is not a state.*normal, fighting_off"),
        ('onset_s,state\n0,normal\n"1,234",drowsy\n', "row 3, column 'onset_s': '1,234' could be 1.234 or 1234"),
        ("onset_s;state\n0;normal\n450;drowsy\n1.200;normal\n", "row 4, column 'onset_s': '1.200' could have"),
        ("onset_s,state\n0,normal\n12,5,drowsy\n", "row 3: it has more cells"),
        ("onset_s,state\n00:01:02:12,normal\n", "row 2, column 'onset_s'.*counts frames"),
        ("onset (frames),state\n120,normal\n", "counts frames"),
        ("onset,state\n0,normal\n900000,drowsy\n", r"row 3.*add \(ms\)"),
        ("onset,state\n0,normal\n60000,drowsy\n", "row 3, column 'onset': '60000' could be seconds or milli"),
        ("onset_s,state\n0,normal\n900000,drowsy\n", "row 3.*over 48 h"),
        ("onset_s,state\n5,normal\n5,drowsy\n", "row 3.*overlaps"),
        ("onset_s,state\n5,\n", "row 2, column 'state': it has no value"),
        ('onset_s,state\n0,normal\n5,"drowsy\n9,normal\n', "row 3: a quote opens"),
        ("onset_s,state,State\n0,normal,drowsy\n", "two columns are called"),
        ("onset_s,rater\n0,A\n", "no 'state' column"),
        ("onset_s,state\n", "holds no labels"),
        ("onset_s,state,rater\n0,normal,A\n0,drowsy,B\n", "several raters"),
    ],
)
def test_a_fault_or_an_ambiguity_is_named_by_its_place(save, text, message):
    with pytest.raises(InputError, match=f"labels.csv.*{message}"):
        read_onsets(save(text), DROWSINESS)


@given(
    st.lists(
        st.sampled_from(
            ["onset_s", "state", "normal", "1", "1:02", ",", ",", ";", "\n", "\n", '"', "-", "é", "\0", "<", "{"]
        )
    )
)
def test_any_text_gives_onsets_or_a_one_line_message(tmp_path_factory, pieces):
    path = tmp_path_factory.mktemp("labels") / "a.csv"
    path.write_text("".join(pieces))
    try:
        assert read_onsets(path, None)
    except InputError as error:
        assert str(error).startswith("a.csv")
        assert str(error).isprintable()


def test_self_reports_hold_states_and_kss_in_time_order(save):
    path = save("Time;Called out;KSS\nafter;;8\n10:00;Drowsy;7\n00:30;;3\n05:00;fighting off;\n")
    assert read_self_reports(path, DROWSINESS) == [
        SelfReport(30, None, 3),
        SelfReport(300, "fighting_off", None),
        SelfReport(600, "drowsy", 7),
        SelfReport(None, None, 8),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,kss\n0,10\n", "row 2, column 'kss': '10' is not on the KSS"),
        ("time_s,state\n0,tired\n", "row 2, column 'state'"),
        ("time_s,kss\n,4\n", "row 2, column 'time_s'"),
        ("time_s,state\nafter,drowsy\n", "needs its time"),
        ("time_s,mood\n0,fine\n", "need time_s, and state or kss"),
        ("participant,time_s,kss\nP1,0,3\nP2,0,4\n", "more than one participant"),
        ("time,kss\n2024-03-15 09:30:00,3\n", "start is unknown"),
    ],
)
def test_faulty_self_reports_are_refused(save, text, message):
    with pytest.raises(InputError, match=message):
        read_self_reports(save(text), DROWSINESS)
