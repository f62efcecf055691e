import json
from functools import partial

import pympi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from analysis.errors import ChoiceNeededError, InputError
from analysis.labels import open_labels, read_labels, write_bids_events, write_eaf, write_labels_csv
from analysis.onsets import Onset
from analysis.schemes import DROWSINESS

WRITERS = {
    "csv": write_labels_csv,
    "eaf": partial(write_eaf, duration_s=4000, scheme=DROWSINESS, video_name="face 1.mp4"),
    "bids": partial(write_bids_events, duration_s=4000),
}
ONSETS = st.dictionaries(
    st.integers(-30, 100_000).map(lambda frame: frame * 1001 / 30_000),
    st.sampled_from([state.name for state in DROWSINESS.markable]),
    min_size=1,
).map(lambda found: sorted(Onset(*pair) for pair in found.items()))
RATERS = st.sampled_from(["", "R 1", "=1+1", '<b a="1">&amp;', "평가자; 2", "-x, y", "state"])


def export(path, form, by_rater):
    with path.open("w", encoding="utf-8") as stream:
        WRITERS[form](stream, by_rater)
    return path


@pytest.mark.parametrize("form", WRITERS)
@given(by_rater=st.dictionaries(RATERS, ONSETS, min_size=1, max_size=3))
def test_an_export_reads_back_to_the_same_onsets(tmp_path_factory, form, by_rater):
    assert read_labels(export(tmp_path_factory.mktemp("out") / "labels", form, by_rater), DROWSINESS) == by_rater


def test_an_eaf_opens_in_pympi_and_edits_made_there_come_back(tmp_path):
    path = export(tmp_path / "a.eaf", "eaf", {"A": [Onset(0.0, "normal"), Onset(33.36667, "drowsy")]})
    document = pympi.Eaf(str(path))
    assert document.get_annotation_data_for_tier("A") == [(0, 33_367, "normal"), (33_367, 4_000_000, "drowsy")]
    assert len(document.get_cv_entries("states")) == 4
    for tier, value in (("B", "Fighting-off"), ("comments", "looks away")):
        document.add_tier(tier, "state")
        document.add_annotation(tier, 5000, 9000, value)
    document.to_file(str(tmp_path / "b.eaf"))
    assert read_labels(tmp_path / "b.eaf", DROWSINESS) == {
        "A": [(0, "normal"), (33.36667, "drowsy")],
        "B": [(5, "fighting_off"), (9, "unratable")],
    }


def test_bids_events_have_real_durations(tmp_path):
    path = export(tmp_path / "a.tsv", "bids", {"": [Onset(0.0, "normal"), Onset(90.5, "drowsy")]})
    assert path.read_text() == "onset\tduration\ttrial_type\tuntil_end\n0.0\t90.5\tnormal\t0\n90.5\t3909.5\tdrowsy\t1\n"


@pytest.mark.parametrize("name", ["elan-short.eaf", "elan-vocabularies.eaf"])
def test_real_elan_tiers_match_pympi(real_data, name):
    found, oracle = open_labels(real_data / "labels" / name), pympi.Eaf(str(real_data / "labels" / name))
    assert set(found.tracks) == set(oracle.get_tier_names())
    aligned = {name: row for tier in oracle.tiers.values() for name, row in tier[0].items()}
    referring = {name: row for tier in oracle.tiers.values() for name, row in tier[1].items()}

    def span(name):
        return [oracle.timeslots[slot] for slot in aligned[name][:2]] if name in aligned else span(referring[name][0])

    for tier in found.tracks:
        marks = [(round(m.start_s * 1000), round(m.end_s * 1000), m.name) for m in found.marks if m.track == tier]
        values = {name: row[2] for name, row in oracle.tiers[tier][0].items()}
        values |= {name: row[1] for name, row in oracle.tiers[tier][1].items()}
        assert marks == [(*span(name), value.strip()) for name, value in values.items() if value]


@pytest.mark.parametrize("entity", ['"normal"', 'SYSTEM "{other}"'])
def test_xml_entities_are_never_expanded(tmp_path, entity):
    (tmp_path / "other.txt").write_text("normal")
    path = export(tmp_path / "a.eaf", "eaf", {"": [Onset(0.0, "normal")]})
    declaration = f"?><!DOCTYPE a [<!ENTITY e {entity.format(other=tmp_path / 'other.txt')}>]>"
    path.write_text(path.read_text().replace("?>", declaration).replace(">normal<", ">&e;<"))
    with pytest.raises(InputError, match="declares a document type"):
        open_labels(path)


@pytest.mark.parametrize("name", ["elan-short.eaf", "label-studio-timeline.json"])
def test_a_cut_export_is_refused(real_data, tmp_path, name):
    (tmp_path / name).write_bytes((real_data / "labels" / name).read_bytes()[:900])
    with pytest.raises(InputError, match="cut off or damaged"):
        open_labels(tmp_path / name)


def test_boris_tabular_pairs_starts_with_stops(real_data):
    found = open_labels(real_data / "labels" / "boris-tabular.csv")
    assert (found.format, found.tracks, found.names()) == ("BORIS", ("subject1", "subject2"), {"s": 4})
    onsets = found.onsets(DROWSINESS, mapping={"s": "drowsy"}, tracks=["subject2"])
    assert onsets == {"subject2": [(38.425, "drowsy"), (46.1, "unratable")]}


def test_boris_aggregated_leaves_out_what_is_mapped_to_nothing(real_data):
    found = open_labels(real_data / "labels" / "boris-aggregated.tsv")
    assert found.suggest(DROWSINESS) == {"s": None, "p": None}
    onsets = found.onsets(DROWSINESS, mapping={"s": "drowsy", "p": None})[""]
    assert onsets[4:7] == [(26.775, "drowsy"), (31.475, "unratable"), (227.765, "drowsy")]
    with pytest.raises(InputError, match="row 2: 's' is not a state"):
        read_labels(real_data / "labels" / "boris-aggregated.tsv", DROWSINESS)


def test_boris_finds_the_state_in_a_modifier(tmp_path):
    rows = [
        "Observation id,Subject,Behavior,Modifier #1,Behavior type,Time",
        "a,,level,Drowsy,START,2",
        "a,,level,Drowsy,STOP,7",
    ]
    (tmp_path / "a.csv").write_text("\n".join(rows))
    assert read_labels(tmp_path / "a.csv", DROWSINESS) == {"": [(2, "drowsy"), (7, "unratable")]}


def test_real_bids_events_without_durations_are_onsets(real_data):
    found = open_labels(real_data / "labels" / "bids_events.tsv")
    assert found.format == "BIDS events"
    assert found.onsets(None)[""][:2] == [(18.1556, "raised_right/match_true"), (22.9922, "raised_right/match_false")]


def test_label_studio_frames_count_from_one_at_the_projects_rate(real_data):
    found = open_labels(real_data / "labels" / "label-studio-timeline.json")
    onsets = found.onsets(DROWSINESS, mapping={"Car": None, "croquet_ball": "drowsy"})
    assert onsets == {"": [(0.16, "drowsy"), (0.6, "unratable")]}
    with pytest.raises(InputError, match="overlaps"):
        found.onsets(DROWSINESS, mapping={"Car": "normal", "croquet_ball": "drowsy"})


REGIONS = [
    {"ranges": [{"start": 1, "end": 240}], "timelinelabels": ["Normal"]},
    {"ranges": [{"start": 241, "end": 480}], "timelinelabels": ["Drowsy"]},
]
RESULT = [{"value": region} for region in REGIONS]


@pytest.mark.parametrize(
    "task",
    [
        {"id": 1, "annotations": [{"completed_by": 7, "result": RESULT}, {"was_cancelled": True, "result": RESULT}]},
        {"id": 1, "annotator": 7, "videoLabels": REGIONS},
    ],
    ids=["JSON", "JSON-MIN"],
)
def test_a_label_studio_export_asks_for_its_frame_rate(tmp_path, task):
    (tmp_path / "a.json").write_text(json.dumps([task]))
    with pytest.raises(ChoiceNeededError) as asked:
        open_labels(tmp_path / "a.json")
    assert asked.value.setting == "frame_rate_hz"
    onsets = open_labels(tmp_path / "a.json", frame_rate_hz=24).onsets(DROWSINESS)
    assert onsets == {"annotator 7": [(0, "normal"), (10, "drowsy"), (20, "unratable")]}
