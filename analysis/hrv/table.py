"""Tables of measures, in which a missing value is NaN and has a reason."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.hrv.bands import HF, LF, VLF, band_powers
from analysis.hrv.time_domain import NO_VARIATION_MS, Floats, Indices, time_measures
from analysis.intervals import Intervals
from analysis.onsets import Stretch
from analysis.windows import SLACK, USABLE_SHARE

MEASURES = ("mean_ibi_ms", "sdnn_ms", "rmssd_ms", "lf_ms2", "hf_ms2", "lf_hf")
ALL_MEASURES = (*MEASURES, "pnn50", "vlf_ms2", "sd1_ms", "sd2_ms", "sd1_sd2")
SPECTRA = ("fft", "lomb")

# The measures that need a span of some length: two cycles of their lowest frequency.
SHORTEST_WINDOW_S = {band.name: band.shortest_s for band in (VLF, LF, HF)} | {"lf_hf": LF.shortest_s}
_STEADY_LF_S = 120
_RATIO_DIVISORS = {"lf_hf": ("lf_ms2", "hf_ms2"), "sd1_sd2": ("sd1_ms", "sd2_ms")}


@dataclass(frozen=True, eq=False)
class HrvTable:
    """One row for each span.

    ``usable_fraction`` is the share of the span (or of the full window) that kept intervals cover, and a row
    ``counts`` from 80%. ``notes`` say why a measure is missing, or that a value which is there came from a short span.
    """

    spans: Sequence[Stretch]
    usable_fraction: Floats
    counts: NDArray[np.bool_]
    values: dict[str, Floats]
    notes: list[dict[str, str]]

    def rows(self) -> list[dict[str, Any]]:
        """JSON-safe rows, with None for a missing measure."""
        return [
            {"state": span.state, "start_s": float(span.start_s), "end_s": float(span.end_s)}
            | {"usable_fraction": usable, "counts": counts, **cells}
            for span, usable, counts, cells in zip(
                self.spans,
                self.usable_fraction.tolist(),
                self.counts.tolist(),
                _cells(self.values, self.notes),
                strict=True,
            )
        ]


def measure(
    intervals: Intervals, spans: Sequence[Stretch], *, window_s: float | None = None, spectrum: str = "fft"
) -> HrvTable:
    """All measures of each span, from the intervals that lie wholly inside it.

    With ``window_s`` the spans are windows of that length, and one that does not count has no measures. Without it
    they are stretches of any length, measured over whatever is usable in them.
    """
    start_s, end_s = _edges(spans)
    usable = _share(intervals.kept_s(start_s, end_s), window_s or end_s - start_s)
    counts = usable >= USABLE_SHARE
    values, notes = _pooled(intervals, start_s, end_s, np.arange(len(spans)), spectrum)
    if window_s:
        for column in values.values():
            column[~counts] = np.nan
        for row in np.flatnonzero(~counts):
            notes[row] = dict.fromkeys(ALL_MEASURES, f"under {USABLE_SHARE:.0%} of the window is usable")
    return HrvTable(spans, usable, counts, values, notes)


def by_state(intervals: Intervals, stretches: Sequence[Stretch], *, spectrum: str = "fft") -> list[dict[str, Any]]:
    """One JSON-safe row for each state, in order of appearance. No difference or spectrum joins two stretches."""
    states = {state: row for row, state in enumerate(dict.fromkeys(stretch.state for stretch in stretches))}
    row = np.array([states[stretch.state] for stretch in stretches], dtype=np.intp)
    start_s, end_s = _edges(stretches)
    duration_s = np.bincount(row, end_s - start_s)
    usable = _share(np.bincount(row, intervals.kept_s(start_s, end_s)), duration_s)
    cells = _cells(*_pooled(intervals, start_s, end_s, row, spectrum))
    return [
        {"state": state, "duration_s": float(duration_s[at]), "usable_fraction": float(usable[at]), **cells[at]}
        for state, at in states.items()
    ]


def _edges(spans: Sequence[Stretch]) -> tuple[Floats, Floats]:
    return np.array([span.start_s for span in spans], float), np.array([span.end_s for span in spans], float)


def _share(part_s: NDArray, whole_s: NDArray | float) -> Floats:
    return np.clip(part_s / np.maximum(whole_s, SLACK), 0, 1).round(8)


def _pooled(
    intervals: Intervals, start_s: Floats, end_s: Floats, row: Indices, spectrum: str
) -> tuple[dict[str, Floats], list[dict[str, str]]]:
    if spectrum not in SPECTRA:
        raise ValueError(f"The spectrum must be one of {SPECTRA}, not {spectrum!r}.")
    if not len(row):
        return {name: np.empty(0) for name in ALL_MEASURES}, []
    first = np.searchsorted(intervals.start_s, start_s - SLACK)
    stop = np.maximum(first, np.searchsorted(intervals.end_s, end_s + SLACK))
    values = time_measures(intervals, first, stop, row)
    values |= band_powers(intervals, first, stop, end_s - start_s, row, spectrum)
    values["lf_hf"] = values["lf_ms2"] / np.where(values["hf_ms2"] > NO_VARIATION_MS**2, values["hf_ms2"], np.nan)
    longest_s = np.zeros(row.max() + 1)
    np.maximum.at(longest_s, row, (end_s - start_s) * (1 + SLACK))
    return {name: values[name] for name in ALL_MEASURES}, _notes(values, longest_s)


def _notes(values: dict[str, Floats], longest_s: Floats) -> list[dict[str, str]]:
    notes: list[dict[str, str]] = [{} for _ in longest_s]

    def note(name: str, where: NDArray[np.bool_], reason: str) -> None:
        for row in np.flatnonzero(where).tolist():
            notes[row].setdefault(name, reason)

    for name in ALL_MEASURES:
        missing = np.isnan(values[name])
        if name in _RATIO_DIVISORS:
            above, below = _RATIO_DIVISORS[name]
            note(name, missing & ~np.isnan(values[above] + values[below]), "no variation to divide by")
        if shortest_s := SHORTEST_WINDOW_S.get(name):
            note(name, longest_s < shortest_s, f"too short: needs {math.ceil(shortest_s)} s")
            note(name, missing, f"too damaged: needs {math.ceil(shortest_s)} s of nearly unbroken beats")
        else:
            note(name, missing, "too few usable beats")
        if name in ("lf_ms2", "lf_hf"):
            note(name, longest_s < _STEADY_LF_S, f"short: taken from under {_STEADY_LF_S} s")
    return notes


def _cells(values: dict[str, Floats], notes: list[dict[str, str]]) -> list[dict[str, Any]]:
    columns = {name: [None if math.isnan(x) else x for x in column.tolist()] for name, column in values.items()}
    return [{name: cells[row] for name, cells in columns.items()} | {"notes": note} for row, note in enumerate(notes)]
