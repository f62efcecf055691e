"""Simulated studies of any size, as files, and their way through a real server."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from analysis.onsets import Onset
from analysis.schemes import DROWSINESS
from analysis.simulate.heart import simulate_beats
from tests.server import Account, wait_for

LONGEST_WAIT_S = 3600


def write_labels(path: Path, onsets: list[Onset]) -> Path:
    path.write_text("onset_s,state\n" + "".join(f"{onset_s:.2f},{state}\n" for onset_s, state in onsets))
    return path


def onsets_of(person: int, drive: int, duration_s: float) -> list[Onset]:
    """Five stretches of uneven length, in which the driver rallies once."""
    normal, fighting, drowsy = DROWSINESS.names
    lengths = np.random.default_rng([person, drive]).uniform(0.7, 1.3, 5)
    starts_s = (np.cumsum(lengths) - lengths) / lengths.sum() * duration_s
    return list(map(Onset, starts_s.round(2).tolist(), (normal, fighting, normal, fighting, drowsy)))


def write_study(folder: Path, people: int, drives_each: int, duration_s: float) -> Path:
    """Beats and labels for each drive, in two cohorts. Returns the study file."""
    rows = ["participant,cohort,drive,signal,labels"]
    for person, drive in np.ndindex(people, drives_each):
        name, onsets = f"{person}-{drive}", onsets_of(person, drive, duration_s)
        beats = simulate_beats(onsets, duration_s, scheme=DROWSINESS, seed=person, drive=drive)
        np.savetxt(folder / f"{name}.csv", beats.times_s, fmt="%.4f", header="beat_s", comments="")
        write_labels(folder / f"{name}-labels.csv", onsets)
        rows.append(f"P{person:04},cohort {person % 2 + 1},drive {drive + 1},{name}.csv,{name}-labels.csv")
    (folder / "study.csv").write_text("\n".join(rows))
    return folder / "study.csv"


def import_study(owner: Account, table: Path) -> int:
    """With the ``import`` command. Returns the study's id without waiting for the workers."""
    imported = owner.server.command("import", table, "--study", "Simulated")
    found = re.match(r"Study (\d+)", imported.stdout)
    assert found, imported.stderr
    return int(found[1])


def settle(owner: Account, study: int) -> None:
    wait_for(lambda: not owner.get(f"studies/{study}/")["busy"], LONGEST_WAIT_S)


def finished(owner: Account, run: int, every_s: float = 0.2) -> dict[str, Any]:
    """The run with its report, once it has one."""

    def ended() -> Any:
        found = owner.get(f"runs/{run}/")
        return found["status"] in ("done", "failed", "cancelled") and found

    found: dict[str, Any] = wait_for(ended, LONGEST_WAIT_S, every_s=every_s)
    assert found["status"] == "done", found
    return found
