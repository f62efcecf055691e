"""Reading labels."""

import logging
from datetime import datetime
from pathlib import Path

from analysis.errors import InputError
from analysis.files import listed
from analysis.labels import tabular
from analysis.labels.marks import LabelFile
from analysis.onsets import Onset
from analysis.schemes import Scheme
from analysis.tables.table import read_table

logger = logging.getLogger(__name__)


def open_labels(path: Path, *, started_at: datetime | None = None) -> LabelFile:
    found = tabular.read(read_table(path, tabular.COLUMNS), started_at)
    if not found.marks:
        raise InputError(f"{path.name} holds no labels. Add a row with a time and a state, or choose another file.")
    return found


def read_labels(path: Path, scheme: Scheme | None, *, started_at: datetime | None = None) -> dict[str, list[Onset]]:
    """The onsets of each rater, under ``""`` where the file names none."""
    found = open_labels(path, started_at=started_at)
    for note in found.notes:
        logger.warning("%s: %s", path.name, note)
    return found.onsets(scheme)


def read_onsets(path: Path, scheme: Scheme | None, *, started_at: datetime | None = None) -> list[Onset]:
    """The one set of labels in a file."""
    by_rater = read_labels(path, scheme, started_at=started_at)
    if len(by_rater) > 1:
        raise InputError(
            f"{path.name} holds the labels of several raters ({listed(list(by_rater))}), and one set is needed here. "
            "Keep one rater's, or the agreed ones."
        )
    return next(iter(by_rater.values()))
