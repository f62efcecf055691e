"""What is lost when workers and servers are killed 100 times at random moments, half of them on each set-up."""

import random
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

from benchmarks.measuring import print_table
from benchmarks.set_ups import SET_UPS, server_on
from tests.faults.lab import QUICK_RUN, Lab, repeating

KILLS = {"Worker, converting": 13, "Worker, training": 12, "Server, in an upload": 12, "Server, in edits": 13}

# What a kill cost, or None where the work had ended before it, which does not count as a kill.
Outcome = list[str] | None


def kill_worker(
    lab: Lab, begin: Callable[[], int], lasts_s: float, rng: random.Random, counts: Counter[str]
) -> Outcome:
    job_id = lab.running(begin())["id"]
    time.sleep(rng.uniform(0, lasts_s))
    if not lab.kill_worker_of(job_id):
        return None
    job = lab.ended(job_id)
    counts["jobs finished"] += job["status"] == "done"
    counts["last job"] = job_id
    return [] if job["status"] == "done" else [f"job {job_id} failed: {job['error']}"]


def kill_in_upload(lab: Lab, rng: random.Random, counts: Counter[str]) -> Outcome:
    upload = lab.begin_upload(32 << 20)
    with repeating(upload.send):
        time.sleep(rng.uniform(0.02, 0.8))
        lab.kill_server()
    lab.server.start()
    if upload.acknowledged == len(upload.content):
        return None
    counts["MB acknowledged"] += upload.acknowledged >> 20
    return list(lab.uploads.pop().finish())


def kill_in_edits(lab: Lab, rng: random.Random, counts: Counter[str]) -> Outcome:
    with repeating(lab.edit, threads=4) as edits:
        time.sleep(rng.uniform(0.02, 0.8))
        lab.kill_server()
    lab.server.start()
    counts["edits acknowledged"] += len(edits)
    return list(lab.lost_marks())


def undisturbed(lab: Lab, begin: Callable[[], int]) -> tuple[int, float]:
    """A job, and how long it ran. The one before it has loaded the libraries."""
    lab.ended(begin())
    job_id = lab.running(begin())["id"]
    began_s = time.monotonic()
    lab.ended(job_id)
    return job_id, time.monotonic() - began_s


def rounds(lab: Lab, rng: random.Random, counts: Counter[str]) -> Iterator[Callable[[], Outcome]]:
    """One way to kill for each row of ``KILLS``."""
    yield partial(kill_worker, lab, lab.add_video, undisturbed(lab, lab.add_video)[1], rng, counts)

    train = partial(lab.train, QUICK_RUN | {"shuffles": 5})
    reference, lasts_s = undisturbed(lab, train)

    def kill_in_training() -> Outcome:
        losses = kill_worker(lab, train, lasts_s, rng, counts)
        if losses == [] and lab.report_of(counts["last job"]) != lab.report_of(reference):
            return [f"job {counts['last job']} has other results than a run that was left alone"]
        return losses

    yield kill_in_training
    yield partial(kill_in_upload, lab, rng, counts)
    lab.edit()
    yield partial(kill_in_edits, lab, rng, counts)


def run(set_up: str) -> list[list[str]]:
    rows = []
    counts: Counter[str] = Counter()
    with (
        tempfile.TemporaryDirectory() as folder,
        server_on(set_up, folder, WAKEMARK_LEASE_S="8", WAKEMARK_NICE="0") as server,
    ):
        lab = Lab(server, Path(folder))
        for (what, wanted), kill in zip(KILLS.items(), rounds(lab, random.Random(set_up), counts), strict=True):
            kills = 0
            losses: list[str] = []
            while kills < wanted:
                if (outcome := kill()) is not None:
                    kills, losses = kills + 1, losses + outcome
            losses += lab.losses()
            print(f"{set_up}: {what}, {kills} kills: {losses or 'nothing lost'}", file=sys.stderr)
            at_stake = ", ".join(f"{count} {name}" for name, count in counts.items() if name != "last job")
            rows.append([set_up, what, str(kills), at_stake, str(len(losses))])
            counts.clear()
    return rows


def main() -> None:
    with ThreadPoolExecutor() as pool:
        rows = [row for rows in pool.map(run, SET_UPS) for row in rows]
    print_table(["Set-up", "Killed", "Kills", "Checked afterwards", "Losses"], rows)
    sys.exit(any(row[-1] != "0" for row in rows))
