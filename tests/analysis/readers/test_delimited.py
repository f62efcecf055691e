import gzip
import json
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from analysis import limits
from analysis.errors import ChoiceNeededError, InputError
from analysis.readers import companions, main_file, read_channel, read_signal
from tests.analysis.readers.making import breathing, ecg, rows, write_text
from tests.analysis.tables.saving import START, TIME_FORMS, dialects

ECG, BREATHING = ecg(250, 12), breathing(250, 12)
INDEX = np.arange(len(ECG))
TIMES = (INDEX / 250).round(3)


def assert_is_the_ecg(signal, expected=ECG):
    assert signal.rate_hz == pytest.approx(250, rel=1e-6)
    np.testing.assert_allclose(signal.samples, expected, atol=1e-6)


@pytest.fixture
def read(tmp_path):
    return lambda *lines, **options: read_signal(write_text(tmp_path / "a.csv", *lines), **options)


@settings(max_examples=40)
@given(dialects(), st.sampled_from(list(TIME_FORMS)), st.booleans())
def test_however_it_is_saved_a_table_gives_the_same_signal(tmp_path_factory, dialect, form, gzipped):
    unit, write_time = TIME_FORMS[form]
    kept = np.r_[:600, 900:1500]
    time_name, ecg_name = dialect.say({"en": ("time", "ecg"), "de": ("Zeit", "EKG"), "ko": ("시간", "심전도")})
    data = dialect.save([time_name + unit, f"{ecg_name} [mV]"], [[write_time(TIMES[i]), float(ECG[i])] for i in kept])
    path = tmp_path_factory.mktemp("table") / "a.csv"
    path.write_bytes(gzip.compress(data) if gzipped else data)
    signal = read_signal(path)
    assert signal.channel.lower() == f"{ecg_name} [mV]".lower()
    assert_is_the_ecg(signal, np.where(np.isin(INDEX, kept), ECG, np.nan)[:1500])


TABLES = {
    "unknown names": ["Var1\tVar2", *rows(TIMES, ECG, delimiter="\t")],
    "no header": rows(TIMES, BREATHING, ECG),
    "spaces": ["time (s)   ECG (mV)", *rows(TIMES, ECG, delimiter="   ")],
    "savetxt": ["# t ecg", *rows((f"{t:.18e}" for t in TIMES), ECG, delimiter=" ")],
    "an index": [",time,ecg", *rows(INDEX, TIMES, ECG)],
    "R's row names": ['"time" "ecg"', *rows((f'"{i + 1}"' for i in INDEX), TIMES, ECG, delimiter=" ")],
    "numbered columns": ["0,1", *rows(TIMES, ECG)],
    "a unit row": ["'Elapsed time','MLII'", "'seconds','mV'", *rows(TIMES, ECG)],
    "a dash for a unit": ["time,ecg", "ms,-", *rows(INDEX * 4, ECG)],
    "units in cells": ["time,ecg", *rows((f"{i * 4} ms" for i in INDEX), (f"{v} mV" for v in ECG))],
    "minutes": ["time (min),ecg", *rows(TIMES / 60, ECG)],
    "unnamed milliseconds": ["timestamp,sample", *rows(INDEX * 4 + 81_234, ECG)],
    "a stamp to a packet": ["time_s,ecg", *rows((t if i % 16 == 0 else "" for i, t in enumerate(TIMES)), ECG)],
    "text columns": ["id,time,ecg,task", *rows(["P 01"] * len(ECG), TIMES, ECG, ["rest"] * len(ECG))],
    "a counter and a rate": ["Sample rate: 250 Hz", "sample,ecg", *rows(INDEX, ECG)],
    "a rate in the heading": ["ECG (250 Hz)", *map(str, ECG)],
    "a period": ["Sampling interval = 4 ms", "Low-pass filter: 100 Hz", *map(str, ECG)],
    "one column of decimal commas": ["Abtastrate;250,0 Hertz", "", *(str(v).replace(".", ",") for v in ECG)],
    "one row": ["fs=250", ",".join(map(str, ECG))],
    "a repeated header": ["t,ecg", *rows(TIMES, ECG)[:900], "t,ecg", "# paused", *rows(TIMES, ECG)[900:]],
    "a footer": ["t,ecg", *rows(TIMES, ECG), "", "Total,12.5", "End of recording"],
    "midnight": [
        "time,ecg",
        *rows((f"{datetime(2024, 1, 1, 23, 59, 55) + timedelta(seconds=t):%T.%f}" for t in TIMES), ECG),
    ],
    "named months": ["time,ecg", *rows((f"{START + timedelta(seconds=t):%d-%b-%Y %T.%f}" for t in TIMES), ECG)],
    "spaced dates": ["time,ecg", *rows((f"{START + timedelta(seconds=t):%d %B %Y %T.%f}" for t in TIMES), ECG)],
    "PhysioNet's times": ["'Elapsed time','II'", "'hh:mm:ss.mmm','mV'", *rows((f"'0:{t:06.3f}'" for t in TIMES), ECG)],
    "PhysioNet's interval": ["'sample interval','II'", "'0.004 sec','mV'", *rows(INDEX, ECG)],
    "pandas' durations": ["time,ecg", *rows((f"0 days 00:00:{t:09.6f}" for t in TIMES), ECG)],
    "Excel's days": ["time,ecg", *rows(45_356.4 + TIMES / 86_400, ECG)],
    "the time last": ["a,b", *rows(ECG, TIMES)],
    "rows sent twice": ["t,ecg", *rows(TIMES, ECG)[:900], *rows(TIMES, ECG)[880:]],
    "a packet to a row": [
        "timestamp," + ",".join(f"sample_{number}" for number in range(8)),
        *rows(INDEX[::8] * 4, *ECG.reshape(-1, 8).T),
    ],
    "Movesense": ["# bandwidth 10 - 33 Hz", "#unit s mV", '"Elapsed time","ECG"', *rows(TIMES, ECG)],
    "AcqKnowledge": [
        *("a.acq", "4 msec/sample", "2 channels", "RSP100C", "Volts", "ECG100C", "mV"),
        *("CH1\tCH2\t", "3000\t3000\t", *rows(BREATHING, ECG, [""] * len(ECG), delimiter="\t")),
    ],
    "AcqKnowledge with times": [
        *("a.acq", "4 msec/sample", "1 channels", "ECG100C", "mV"),
        *("milliSec,CH1,", ",3000,", *rows(INDEX * 4, ECG, [""] * len(ECG))),
    ],
    "Shimmer Capture": [
        *("Shimmer\tShimmer\tShimmer", "Timestamp\tECG LL-RA\tStatus", "CAL\tCAL\tRAW", "mSecs\tmVolts\tno_units"),
        *rows(INDEX * 4, ECG, INDEX * 0, delimiter="\t"),
    ],
}


@pytest.mark.parametrize("table", TABLES)
def test_tables_that_labs_write_give_the_ecg(read, table):
    assert_is_the_ecg(read(*TABLES[table]))


def test_polar_takes_the_rate_from_the_sensor_and_the_start_from_the_phone(read):
    phone = (f"{START + timedelta(seconds=i // 73 * 0.56):%FT%T.%f}"[:-3] for i in INDEX)
    sensor_ns = 599_616_000_000_000_000 + (INDEX * 1e9 / 130.04).astype(int)
    header = "Phone timestamp;sensor timestamp [ns];timestamp [ms];ecg [uV]"
    signal = read(header, *rows(phone, sensor_ns, INDEX / 0.13004, (ECG * 1000).astype(int), delimiter=";"))
    assert signal.rate_hz == pytest.approx(130.04)
    assert (signal.channels, signal.started_at) == (("ecg [uV]",), START.replace(tzinfo=None))


def test_a_dropout_of_minutes_under_a_junk_line_stays_a_gap(read):
    stamps_ms = 1_700_000_000_000 + INDEX * 4 + 180_000 * (INDEX >= 1000)
    signal = read("Connected to sensor 00:11:22, 3", "timestamp,ecg", *rows(stamps_ms, ECG))
    assert_is_the_ecg(signal, np.insert(ECG, 1000, [np.nan] * 45_000))
    assert signal.started_at == datetime(2023, 11, 14, 22, 13, 20, tzinfo=UTC)
    assert signal.notes == ("1 dropout, 180 s in all, kept as gaps in time.",)


def test_the_timestamps_beat_a_claimed_rate_and_a_nominal_one(read):
    lines = ("Sampling rate: 251 Hz", "t,ecg", *rows(TIMES, ECG))
    assert "The header says 251 Hz" in read(*lines).notes[0]
    assert (read(*lines).rate_hz, read(*lines, rate_hz=251).rate_hz, read(*lines, rate_hz=500).rate_hz) == (
        250,
        250,
        500,
    )


def test_a_time_that_rises_by_one_could_be_a_counter_so_the_rate_is_asked(read):
    with pytest.raises(ChoiceNeededError, match="sampling rate"):
        read("time,ecg", *rows(INDEX, ECG))


def test_two_numbers_or_a_decimal_comma_is_asked_by_row_and_column(read):
    with pytest.raises(InputError, match="row 1, column 1: '512,498' could be two numbers"):
        read(*["512,498", "510,503", "515,497"] * 20, rate_hz=250)


def test_rows_in_falling_order_are_refused(read):
    with pytest.raises(InputError, match="column 'time': the times do not rise"):
        read("time,ecg", *rows(TIMES[::-1], ECG), rate_hz=250)


def test_time_that_goes_back_is_named_by_row_and_column(read):
    with pytest.raises(InputError, match="row 1003, column 'time': the time goes back"):
        read("time,ecg", "", *rows(TIMES % 4, ECG))


@pytest.mark.parametrize("at", [0, 1, 700])
def test_an_unreadable_cell_is_missing_and_named_and_shifts_nothing(read, at):
    cells = [*map(str, ECG)]
    cells[at] = "#VALUE!"
    signal = read("ecg", *cells, rate_hz=250)
    assert_is_the_ecg(signal, np.where(at == INDEX, np.nan, ECG))
    assert f"row {at + 2}, column 'ecg': '#VALUE!' is not a number" in signal.notes[0]


def test_a_stray_quote_swallows_no_rows(read):
    notes = ['"5 cm' if i in (10, 2000) else "" for i in INDEX]
    assert_is_the_ecg(read("t,ecg,remark", *rows(TIMES, ECG, notes)))


def test_a_cut_last_line_is_left_out_with_a_note(tmp_path):
    (tmp_path / "a.csv").write_text("\n".join(["t,ecg", *rows(TIMES, ECG), "1"]))
    signal = read_signal(tmp_path / "a.csv")
    assert_is_the_ecg(signal)
    assert "may have been cut off" in signal.notes[0]


def test_a_column_of_events_gives_markers(read):
    events = ["brake" if 500 <= i < 510 else "" for i in INDEX]
    assert read("t,ecg,event", *rows(TIMES, ECG, events)).markers == ((2.0, "brake"),)


def test_a_slower_channel_in_the_same_table_has_its_own_rate(tmp_path):
    sparse = (value if i % 10 == 0 else "" for i, value in enumerate(BREATHING))
    signal = read_channel(write_text(tmp_path / "a.csv", "t,ecg,resp", *rows(TIMES, ECG, sparse)), channel="resp")
    assert signal.rate_hz == 25
    np.testing.assert_allclose(signal.samples, BREATHING[::10], atol=1e-6)


def test_opensignals_sequence_numbers_show_lost_samples(read):
    about = {"sampling rate": 250, "column": ["nSeq", "A1"], "label": ["A1"], "sensor": ["ECG"], "device": "bitalino"}
    kept = (INDEX < 1000) | (INDEX >= 1005)
    lines = ("# OpenSignals Text File Format", f"# {json.dumps({'a': about})}", "# EndOfHeader")
    assert_is_the_ecg(read(*lines, *rows(INDEX[kept] % 16, ECG[kept], delimiter="\t")), np.where(kept, ECG, np.nan))


def test_bids_physio_takes_rate_and_names_from_its_description(tmp_path):
    table, about = tmp_path / "sub-01_physio.tsv.gz", tmp_path / "sub-01_physio.json"
    table.write_bytes(gzip.compress("\n".join(rows(BREATHING, ECG, delimiter="\t")).encode()))
    about.write_text(json.dumps({"SamplingFrequency": 250, "StartTime": -2.5, "Columns": ["respiratory", "cardiac"]}))
    assert (companions(table), main_file([about, table])) == ([about], table)
    signal = read_signal(table)
    assert signal.channel == "cardiac"
    assert any("-2.5 s" in note for note in signal.notes)
    assert_is_the_ecg(signal)


def test_a_file_of_many_blocks_reads_as_one(read, monkeypatch):
    monkeypatch.setattr("analysis.tables.text._BLOCK_CHARS", 20_000)
    monkeypatch.setattr("analysis.readers.delimited._SMALL_BYTES", 0)
    moments = (f"{START + timedelta(seconds=t):%d.%m.%Y %T,%f}" for t in TIMES)
    assert_is_the_ecg(read("Zeit;A;B", *rows(moments, BREATHING, ECG, delimiter=";")))


def test_gzip_that_unpacks_beyond_the_cap_is_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_UNPACKED_BYTES", 1000)
    (tmp_path / "a.gz").write_bytes(gzip.compress("\n".join(TABLES["no header"]).encode()))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_signal(tmp_path / "a.gz")


def test_heart_rate_alone_is_no_ecg(read):
    with pytest.raises(ChoiceNeededError, match="has no ECG"):
        read("time_s;HR [bpm]", *(f"{i + i % 3 / 10};{70 + i % 5}" for i in range(100)))
