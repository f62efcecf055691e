"""Signals among the nested variables of a MATLAB or HDF5 file.

Arrays of one length that stand side by side make a grid. Its rate, and the names of a matrix's columns, are looked for
beside them first and then further out, under the names that toolboxes and people use.
"""

from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.readers.grid import Column, Grid
from analysis.readers.grid_signals import to_source
from analysis.readers.source import Source, merge
from analysis.tables.body import Body
from analysis.tables.headers import heading, is_time, plain, seconds_in, words

Scope = Mapping[str, Any]

_RATES = words(
    "fs sr srate sfreq fsample fsamp rate hz samplerate samplingrate sample_frequency sampling_frequency sample_freq "
    "sampling_freq samp_freq samp_rate samples_per_second frequency freq abtastrate"
)
_PERIODS = words("isi dt ts interval sample_interval sampling_interval sample_period sampling_period")
_NAMES = words(
    "label labels title titles name names channels channel_names ch_names chanlocs chantype signal_labels leads"
)
_UNITS = words("unit units")
_SHORTEST = 20
_MOST_COLUMNS = 512
_DEEPEST = 6
_START = 100_000


def from_variables(name: str, form: str, variables: Scope) -> Source:
    groups = list(_labchart(variables) if "datastart" in variables else _groups(variables, "", (), 0))
    sources = {str(number): to_source(_grid(name, form, *group)) for number, group in enumerate(groups)}
    if not sources:
        raise InputError(
            f"{name} holds no array of samples. Save the signal and its rate as plain variables, not in a table."
        )
    merged = merge(sources)
    channels = [channel for source in sources.values() for channel in source.channels]
    # Beats stand in only where nothing is long enough to be the signal that they came from.
    has_signal = any(source.channels and not source.beats for source in sources.values())
    return Source(form, channels, None if has_signal else merged.beats)


Vector = tuple[str, np.ndarray, str]
"""A name, its values, and their unit."""
Group = tuple[list[Vector], float | None]


def _grid(name: str, form: str, vectors: list[Vector], rate_hz: float | None) -> Grid:
    columns = []
    for position, (title, values, unit) in enumerate(vectors):
        own = heading(title.rpartition(".")[2])
        columns.append(Column(position, own._replace(text=title, unit=unit or own.unit), values[:_START].astype(float)))
    return Grid(name, form, columns, partial(_body, vectors), rate_hz, small=False)


def _body(vectors: list[Vector], wanted: dict[int, type[np.floating[Any]]]) -> Body:
    return Body({position: vectors[position][1].astype(precision) for position, precision in wanted.items()})


def _numeric(value: Any) -> np.ndarray | None:
    if isinstance(value, np.ndarray | np.number | int | float) and np.asarray(value).dtype.kind in "iuf":
        return np.squeeze(value)
    return None


def _groups(scope: Scope, path: str, outer: tuple[Scope, ...], depth: int) -> Iterator[Group]:
    # Settings often sit one level down, in a struct such as `header` or `info`.
    near = (scope, *(value for value in scope.values() if isinstance(value, Mapping) and not _has_arrays(value)))
    by_length: dict[int, list[Vector]] = {}
    inner: list[tuple[str, Scope]] = []
    for key, value in scope.items():
        title = ".".join(filter(None, (path, str(key))))
        if isinstance(value, list) and len(value) == 1:
            value = value[0]
        if (array := _numeric(value)) is not None and array.ndim in (1, 2) and max(array.shape) >= _SHORTEST:
            by_length.setdefault(max(array.shape), []).extend(_vectors(title, array, near))
        elif isinstance(value, Mapping):
            inner += [(f"{title}{suffix}", struct) for suffix, struct in _structs(value)]
        elif isinstance(value, list) and not _texts(value):
            cells = enumerate(value[:_MOST_COLUMNS], 1)
            inner += [(f"{title}{{{n}}}", cell if isinstance(cell, Mapping) else {"": cell}) for n, cell in cells]
    for vectors in filter(None, by_length.values()):
        vectors.sort(key=lambda vector: not is_time(heading(vector[0].rpartition(".")[2])))
        yield vectors, _rate_hz((*near, *outer), [title for title, _, _ in vectors])
    for title, struct in inner if depth < _DEEPEST else ():
        yield from _groups(struct, title, (*near, *outer), depth + 1)


def _has_arrays(scope: Scope) -> bool:
    return any(isinstance(value, np.ndarray) and value.size > _MOST_COLUMNS for value in scope.values())


def _structs(struct: Scope) -> list[tuple[str, Scope]]:
    """An array of structs arrives as one struct of equally long lists."""
    lengths = {len(value) if isinstance(value, list) else 0 for value in struct.values()}
    if len(lengths) != 1 or not 1 < (count := lengths.pop()) <= _MOST_COLUMNS:
        return [("", struct)]
    return [(f"({index + 1})", {key: value[index] for key, value in struct.items()}) for index in range(count)]


def _texts(value: Any) -> list[str]:
    if isinstance(value, Mapping):
        return _texts(value.get("labels", value.get("label")))
    items = [value] if isinstance(value, str) else list(np.ravel(value)) if isinstance(value, np.ndarray) else value
    if not isinstance(items, list) or not all(isinstance(item, str | bytes) for item in items[:_MOST_COLUMNS]):
        return []
    return [
        (item.decode(errors="replace") if isinstance(item, bytes) else str(item)).strip()
        for item in items[:_MOST_COLUMNS]
    ]


def _described(scopes: tuple[Scope, ...], keys: frozenset[str], count: int) -> list[str]:
    found = (_texts(value) for scope in scopes for key, value in scope.items() if plain(str(key)) in keys)
    return next((texts for texts in found if len(texts) == count), [""] * count)


def _vectors(title: str, array: np.ndarray, scopes: tuple[Scope, ...]) -> list[Vector]:
    rows = np.atleast_2d(array.T if array.ndim == 2 and array.shape[0] > array.shape[1] else array)
    if len(rows) > _MOST_COLUMNS:
        return []
    if len(rows) == 1 and is_time(heading(title.rpartition(".")[2])):
        return [(title, rows[0], "")]
    names, units = _described(scopes, _NAMES, len(rows)), _described(scopes, _UNITS, len(rows))
    if len(rows) == 1:
        return [(f"{title} {names[0]}".strip(), rows[0], units[0])]
    return [(names[index] or f"{title} {index + 1}", row, units[index]) for index, row in enumerate(rows)]


def _rate_hz(scopes: tuple[Scope, ...], titles: list[str]) -> float | None:
    """``fs_ecg`` is the rate of ``ecg`` alone, and beats a plain ``fs`` beside it."""
    owners = {plain(title.rpartition(".")[2]) for title in titles} - {""}
    own = {joined for owner in owners for rate in _RATES for joined in (owner + rate, rate + owner)}
    for scope in scopes:
        arrays = {plain(str(key)): _numeric(value) for key, value in scope.items()}
        scalars = {key: float(a) for key, a in arrays.items() if a is not None and a.ndim == 0 and 0 < a < np.inf}
        for keys in (own, _RATES):
            if found := [value for key, value in scalars.items() if key in keys and value >= 1]:
                return found[0]
        if found := [value for key, value in scalars.items() if key in _PERIODS]:
            unit_s = seconds_in(str(scope.get("isi_units", ""))) or (1.0 if found[0] < 0.1 else None)
            return unit_s and round(1 / (found[0] * unit_s), 6)
    return None


def _labchart(variables: Scope) -> Iterator[Group]:
    """LabChart packs every channel of every block into one vector, and lists where each lies."""
    titles = _texts(variables["titles"])
    starts, ends, rates = (
        np.reshape(variables[key], (len(titles), -1)) for key in ("datastart", "dataend", "samplerate")
    )
    for (channel, block), start in np.ndenumerate(starts):
        if start > 0:
            title = titles[channel] + f", block {block + 1}" * (starts.shape[1] > 1)
            values = np.ravel(variables["data"])[int(start) - 1 : int(ends[channel, block])]
            yield [(title, values, "")], float(rates[channel, block])
