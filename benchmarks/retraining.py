"""From one changed onset to new cohort matrices, for 43 simulated drivers of 20 min and the default recipe.

On a real server, an onset of one drive is moved by 30 s and "Retrain" is pressed. The clock stops when the new run's
page has been served. The last result must equal that of a run which starts from nothing.
"""

import statistics
import tempfile
import time
from pathlib import Path

import requests

from benchmarks import generated
from benchmarks.measuring import print_table
from benchmarks.set_ups import EMBEDDED, server_on
from tests.server import Account

PEOPLE, DURATION_S, CHANGES = 43, 1200, 3


def move_onset(owner: Account, study: int, drive: int, person: int, folder: Path) -> None:
    *onsets, last = generated.onsets_of(person, 0, DURATION_S)
    labels = generated.write_labels(folder / "moved.csv", [*onsets, last._replace(onset_s=last.onset_s + 30)])
    owner.post(f"drives/{drive}/labels/", upload=owner.upload(study, labels), as_truth=True)


def main() -> None:
    with tempfile.TemporaryDirectory() as name, server_on(EMBEDDED, name) as server:
        folder, owner = Path(name), server.join("owner")
        study = generated.import_study(owner, generated.write_study(folder, PEOPLE, 1, DURATION_S))
        run = generated.finished(owner, owner.post(f"studies/{study}/runs/")["id"])
        times_s, redone = [], set()
        for person, drive in enumerate(owner.get(f"studies/{study}/drives/")[:CHANGES]):
            generated.settle(owner, study)
            before, earlier = owner.get(f"studies/{study}/jobs/"), run["report"]["protocols"]["unseen"]["confusion"]
            start_s = time.monotonic()
            move_onset(owner, study, drive["id"], person, folder)
            run = generated.finished(owner, owner.post(f"runs/{run['id']}/retrain/")["id"])
            requests.get(f"{server.url}/runs/{run['id']}/", cookies=owner.cookies, timeout=60).raise_for_status()
            times_s.append(time.monotonic() - start_s)
            assert run["report"]["protocols"]["unseen"]["confusion"] != earlier, "The change did not reach the matrix."
            jobs = [job["kind"] for job in owner.wait_for_jobs(study) if job not in before]
            redone.add(", ".join(sorted(jobs)))

        server.stop()
        server.start()
        afresh = generated.finished(owner, owner.post(f"studies/{study}/runs/")["id"])
        assert afresh["report"] == run["report"], "Retraining and training afresh gave different results."
        row = [f"{statistics.median(times_s):.1f}", f"{max(times_s):.1f}", "; ".join(sorted(redone))]
        print_table(["Median (s)", "Slowest (s)", "Jobs that ran, each once"], [row])
