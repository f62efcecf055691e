"""Labels as tables. Like the ELAN document, each reads back to the same onsets."""

from collections.abc import Mapping, Sequence

from analysis.onsets import Onset
from analysis.tables.writing import Writable, write_csv


def write_labels_csv(stream: Writable, by_rater: Mapping[str, Sequence[Onset]]) -> None:
    """Write ``onset_s,state``, and ``rater`` unless the only rater is ``""``."""
    width = 3 if any(by_rater) else 2
    rows = ((*onset, rater)[:width] for rater, onsets in by_rater.items() for onset in sorted(onsets))
    write_csv(stream, ("onset_s", "state", "rater")[:width], rows)


def write_bids_events(stream: Writable, by_rater: Mapping[str, Sequence[Onset]], *, duration_s: float) -> None:
    """Write a BIDS ``events.tsv``, with the state as ``trial_type``.

    Each rater's last state runs to ``duration_s``, and has 1 in ``until_end`` to say that nobody marked its end.
    """
    width = 5 if any(by_rater) else 4
    rows = []
    for rater, unsorted in by_rater.items():
        onsets = sorted(unsorted)
        ends_s = [*(onset.onset_s for onset in onsets[1:]), duration_s]
        for number, ((onset_s, state), end_s) in enumerate(zip(onsets, ends_s, strict=False), 1):
            rows.append(
                (onset_s, round(max(end_s - onset_s, 0.0), 6), state, int(number == len(onsets)), rater or "n/a")
            )
    rows.sort(key=lambda row: row[0])
    header = ("onset", "duration", "trial_type", "until_end", "rater")
    write_csv(stream, header[:width], (row[:width] for row in rows), delimiter="\t")
