import pytest
from hypothesis import given

from analysis.errors import InputError
from analysis.study_file import StudyRow, read_study
from tests.analysis.tables.saving import dialects


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study") / "upload"
    (folder / "Day 2").mkdir(parents=True)
    for name in ("a.edf", "b.edf", "Day 2/a.edf", "100.hea", "labels.csv", "../outside.edf"):
        (folder / name).touch()
    (folder / "link.edf").symlink_to(folder.parent / "outside.edf")
    return folder


def read(folder, *lines, **options):
    (folder / "study.csv").write_text("\n".join(lines))
    return read_study(folder / "study.csv", **options)


@given(dialects())
def test_however_it_is_saved_a_study_gives_the_same_drives(folder, dialect):
    *header, cohort = dialect.say(
        {
            "en": ("participant", "cohort", "signal", "offset (ms)", "rate_hz", "kss", "age", "older, rested"),
            "de": ("Teilnehmer", "Kohorte", "Signal", "Versatz [ms]", "Abtastrate (Hz)", "KSS", "Größe", "Ältere"),
            "ko": ("참가자 번호", "집단", "신호", "오프셋 (ms)", "샘플링 주파수", "KSS", "나이", "고령자"),
        }
    )
    (folder / "saved.csv").write_bytes(dialect.save(header, [["007", cohort, "a.edf", -1500, 130.5, 7, "61"]]))
    study = read_study(folder / "saved.csv").require_clean()
    attribute = getattr(header[-1], dialect.case)()
    row = 4 if dialect.titled else 2
    assert study.rows == [
        StudyRow(row, "007", cohort, "a", folder / "a.edf", None, None, None, 130.5, -1.5, 7, {attribute: "61"})
    ]
    assert study.attribute_names == (attribute,)


def test_paths_are_found_as_windows_and_wfdb_users_write_them(folder):
    study = read(folder, "participant,signal", "P1,a.edf", "P1,.\\day 2\\A.EDF", "P2,100").require_clean()
    assert [row.signal for row in study.rows] == [folder / "a.edf", folder / "Day 2" / "a.edf", folder / "100.hea"]
    assert [row.drive for row in study.rows] == ["a", "a (2)", "100"]


def test_a_participant_is_one_person_in_one_cohort_whatever_the_case(folder):
    study = read(folder, "participant,cohort,signal", "P1,,a.edf", "p1,Young,b.edf", "P2,young,100.hea")
    assert [(row.participant, row.cohort) for row in study.rows] == [("P1", "Young"), ("P1", "Young"), ("P2", "Young")]


def test_every_problem_is_listed_by_row_and_good_rows_remain(folder):
    study = read(
        folder,
        "participant,signal,cohort,drive,kss,rate_hz,offset_s",
        "P1,a.edf,young,one,3,1 kHz,-0:12.5",
        ",gone.edf",
        "P1,b.edf,old,ONE",
        "P2,b.edf,,,12,fast,soon",
        "P3,b.edf,,,,,1,5",
        "P4,b.edf",
        "P4,b.edf",
    )
    assert [(row.row, row.rate_hz, row.offset_s) for row in study.rows] == [(2, 1000, -12.5), (7, None, None)]
    causes = [
        "no value",
        "not found",
        "one cohort",
        "Rename one",
        "not a number",
        "not a time",
        "KSS",
        "more cells",
        "repeats",
    ]
    assert [problem.row for problem in study.problems] == [3, 3, 4, 4, 5, 5, 5, 6, 8]
    assert all(cause in problem.message for cause, problem in zip(causes, study.problems, strict=True))
    with pytest.raises(InputError, match=r"study\.csv, row 3: Column 'participant'.*8 more problems"):
        study.require_clean()


@pytest.mark.parametrize(
    "path", ["../outside.edf", "../absent.edf", "{parent}/outside.edf", "C:\\a.edf", "link.edf", "LINK.edf"]
)
def test_an_upload_cannot_name_a_file_outside_its_folder(folder, path):
    study = read(folder, "participant,signal", f"P1,{path.format(parent=folder.parent)}", root=folder)
    assert study.rows == []
    assert "outside the uploaded folder" in study.problems[0].message


def test_a_study_on_disk_may_name_files_anywhere(folder):
    assert read(folder, "participant,signal", "P1,../outside.edf").problems == []


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["participant,file", "P1,a.edf"], "no 'signal' column, only 'participant', 'file'"),
        (["participant,signal"], "no drives"),
        ([""], "empty"),
    ],
)
def test_a_table_that_is_no_study_is_refused(folder, lines, message):
    with pytest.raises(InputError, match=message):
        read(folder, *lines)


@pytest.mark.parametrize(("name", "people"), [("study-arithmetic", 24), ("study-sleep-onset", 16)])
def test_the_public_studies_are_clean(real_data, name, people):
    study = read_study(real_data / name / "study.csv").require_clean()
    assert len({row.participant for row in study.rows}) == people
