"""Labels in and out: CSV or Excel, ELAN ``.eaf``, BIDS ``events.tsv``, BORIS and Label Studio, told by content.

Where a file uses the scheme's own words, :func:`read_labels` is all that is needed. A page that lets the user map
other words reads in two steps::

    found = open_labels(path)
    found.tracks                      # ("Tier A", "Tier B"): raters, tiers, subjects or annotators
    found.names("Tier A")             # {"awake": 4, "sleepy": 3, "yawn": 9}
    found.suggest(scheme)             # a first mapping, with None for the names that the scheme lacks
    found.onsets(scheme, tracks=["Tier A"], mapping={"awake": "normal", "sleepy": "drowsy", "yawn": None})

:func:`write_labels_csv`, :func:`write_eaf` and :func:`write_bids_events` write onsets by rater to a text stream.
"""

import logging
from pathlib import Path

from analysis.errors import InputError, NothingInFileError
from analysis.files import listed, read_head
from analysis.labels import boris, elan, label_studio, tabular
from analysis.labels.elan import write_eaf
from analysis.labels.marks import LabelFile
from analysis.labels.self_reports import SelfReport, read_self_reports
from analysis.labels.timeline import Start
from analysis.labels.writing import write_bids_events, write_labels_csv
from analysis.limits import MAX_TABLE_BYTES
from analysis.onsets import Onset
from analysis.schemes import Scheme
from analysis.tables.sheets import is_workbook
from analysis.tables.table import read_table
from analysis.tables.text import read_text

__all__ = [
    "LabelFile",
    "SelfReport",
    "open_labels",
    "read_labels",
    "read_onsets",
    "read_self_reports",
    "write_bids_events",
    "write_eaf",
    "write_labels_csv",
]

logger = logging.getLogger(__name__)


def open_labels(path: Path, *, started_at: Start = None, frame_rate_hz: float | None = None) -> LabelFile:
    """The tracks and names in a file of labels, in its own words.

    ``started_at`` is the wall clock at the drive's zero, for tables whose times are dates, Unix time or times of day.
    ``frame_rate_hz`` answers the :class:`ChoiceNeededError` of a Label Studio export that does not give its own.
    """
    text = "" if is_workbook(path, read_head(path, MAX_TABLE_BYTES)) else read_text(path)
    start = "".join(text[:200].split())
    if start.startswith("<"):
        found = elan.read(path.name, text)
    elif start.startswith(('{"', "[{", "[]", "{}")):
        found = label_studio.read(path.name, text, frame_rate_hz)
    elif ("behavio" in text.casefold() or not text) and boris.claims(table := read_table(path, boris.COLUMNS)):
        found = boris.read(table)
    else:
        found = tabular.read(read_table(path, tabular.COLUMNS), started_at)
    if not found.marks:
        raise NothingInFileError(f"{path.name} holds no labels. Add a time and a state, or choose another file.")
    return found


def read_labels(path: Path, scheme: Scheme | None, *, started_at: Start = None) -> dict[str, list[Onset]]:
    """The onsets of each rater, under ``""`` where the file names none.

    States get the scheme's names; without a scheme, any name is a state, in lower case. An ELAN tier that holds no
    state of the scheme, such as one of comments, is left out. What the reader decided is logged as a warning.
    """
    found = open_labels(path, started_at=started_at)
    notes, tracks = list(found.notes), found.tracks
    if scheme and found.format == "ELAN":
        known = found.suggest(scheme)
        tracks = tuple(track for track in tracks if any(known[name] for name in found.names(track))) or tracks
        if others := [track for track in found.tracks if track not in tracks]:
            notes.append(f"Left out, as they hold no states: {listed(others)}.")
    for note in notes:
        logger.warning("%s: %s", path.name, note)
    return found.onsets(scheme, tracks=tracks)


def read_onsets(path: Path, scheme: Scheme | None, *, started_at: Start = None) -> list[Onset]:
    """The one set of labels in a file."""
    by_rater = read_labels(path, scheme, started_at=started_at)
    if len(by_rater) > 1:
        raise InputError(
            f"{path.name} holds the labels of several raters ({listed(list(by_rater))}), and one set is needed here. "
            "Keep one rater's, or the agreed ones."
        )
    return next(iter(by_rater.values()))
