"""How work and pages grow from 368 simulated drives of 30 min (92 participants) to ten times that.

Each size gets a new server on the embedded set-up. One rater has every drive in their queue. A page's time is the
median of five requests to a server with nothing else to do.
"""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
import requests

from benchmarks import generated
from benchmarks.measuring import print_table
from benchmarks.set_ups import EMBEDDED, server_on
from tests.server import Account

PEOPLE, DRIVES_EACH, DURATION_S = (92, 920), 4, 1800

FILL_QUEUE = """
from django.contrib.auth.models import User
from labeling.drives.models import Drive
from labeling.ratings.models import Rating
from labeling.studies.services import note_change

rater = User.objects.get(username="rater")
Rating.objects.bulk_create(Rating(drive=drive, rater=rater) for drive in Drive.objects.filter(study={study}))
note_change({study})
"""


def page_ms(account: Account, path: str) -> float:
    times_ms = []
    for _ in range(5):
        start_s = time.monotonic()
        answer = requests.get(account.server.url + path, cookies=account.cookies, allow_redirects=False, timeout=60)
        times_ms.append(1000 * (time.monotonic() - start_s))
        assert answer.status_code == 200, f"{path}: {answer.status_code}"
    return statistics.median(times_ms)


def peak_mb(process: psutil.Process) -> float:
    """Linux keeps a process's peak; elsewhere this is what it holds now."""
    status = Path(f"/proc/{process.pid}/status")
    if not status.exists():
        return float(process.memory_info().rss / 1e6)
    return int(status.read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e6


def measure(people: int, folder: Path) -> dict[str, float]:
    table, found = generated.write_study(folder, people, DRIVES_EACH, DURATION_S), {}
    with server_on(EMBEDDED, str(folder)) as server:
        owner = server.join("owner")
        start_s = time.monotonic()
        study = generated.import_study(owner, table)
        found["Import (s)"] = time.monotonic() - start_s
        generated.settle(owner, study)
        found["Import, beats and HRV (s)"] = time.monotonic() - start_s

        start_s = time.monotonic()
        run = generated.finished(owner, owner.post(f"studies/{study}/runs/")["id"], every_s=1)
        found["Default run (s)"] = time.monotonic() - start_s
        found["Largest worker, peak (MB)"] = max(map(peak_mb, server.workers()))
        assert len(run["report"]["protocols"]["unseen"]["participants"]) == people, "Not everyone was scored."

        rater = owner.invite(study, "rater", "rater")
        filled = server.command("manage", "shell", "-v0", "-c", FILL_QUEUE.format(study=study))
        assert filled.returncode == 0, filled.stderr
        generated.settle(owner, study)
        pages = {
            "Study page": (owner, f"/studies/{study}/"),
            "Rater's queue": (rater, "/queue/"),
            "List of runs": (owner, f"/studies/{study}/runs/"),
            "Cohort matrices": (owner, f"/runs/{run['id']}/"),
            "Table of participants": (owner, f"/runs/{run['id']}/participants/"),
            "One participant": (owner, f"/participants/{owner.get(f'studies/{study}/participants/')[0]['id']}/"),
            "Windows of a cell": (owner, f"/runs/{run['id']}/windows/?actual=drowsy&predicted=drowsy"),
            "Statistics": (owner, f"/studies/{study}/statistics/"),
        }
        return found | {f"{name} (ms)": page_ms(*page) for name, page in pages.items()}


def main() -> None:
    sizes = []
    for people in PEOPLE:
        with tempfile.TemporaryDirectory() as folder:
            sizes.append(measure(people, Path(folder)))
        print(people, sizes[-1], file=sys.stderr)
    small, large = sizes
    print_table(
        ["", *(f"{people * DRIVES_EACH:,} drives" for people in PEOPLE), "Growth"],
        ([name, f"{small[name]:.0f}", f"{large[name]:.0f}", f"{large[name] / small[name]:.1f}×"] for name in small),
    )
