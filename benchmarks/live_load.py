"""How soon 20 live drives at 500 Hz reach their screens, while raters keep working."""

import json
import os
import shutil
import tempfile
import time
import uuid
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import sync_playwright

from analysis.simulate.heart import simulate_ecg
from analysis.streams import Signal
from benchmarks.live_steps import OVERLOAD, simulated_study, stepped
from benchmarks.measuring import print_table
from labeling.live.client import Sender
from labeling.live.sources import from_file
from tests.clips import numbered_clip
from tests.server import Account, Server

DRIVES, RATE_HZ, RATERS = 20, 500, 10
BASELINE_S, MEASURED_S = 125, 60
READING, SAMPLE = "A second's reading, from its last sample", "The ECG, from the oldest sample not yet shown"
PAINTED, SAVE = "A second's reading, painted in Chromium", "A rater's save"

# Notes when each answer about the screen has been painted: the frame after the one that draws it.
WATCH_PAINTS = """
window.paints = [];
const json = Response.prototype.json;
Response.prototype.json = async function () {
  const body = await json.call(this);
  const note = () => body.readings?.forEach(({ t_s }) => window.paints.push([t_s, Date.now() / 1000]));
  requestAnimationFrame(() => requestAnimationFrame(note));
  return body;
};
"""


def study_with_model(server: Server, researcher: Account, folder: Path, people: int) -> int:
    """The id of a simulated study whose first run is of live-fast."""
    drives = simulated_study(OVERLOAD, people)
    (folder / "labels.csv").write_text("onset_s,state\n" + "".join(f"{t},{state}\n" for t, state in drives[0].onsets))
    for drive in drives:
        np.savetxt(folder / f"{drive.participant}.csv", drive.beats.times_s, "%.4f", header="beat_s", comments="")
    rows = "".join(f"{drive.participant},{drive.participant}.csv,labels.csv\n" for drive in drives)
    (folder / "study.csv").write_text("participant,signal,labels\n" + rows)
    server.command("import", folder / "study.csv", "--study", "Simulated", "--scheme", "overload").check_returncode()
    study_id: int = researcher.get("studies/")[0]["id"]
    researcher.post(f"studies/{study_id}/runs/", recipe="live-fast", protocols=["unseen"], shuffles=0)
    researcher.wait_for_jobs(study_id)
    return study_id


def ticks(start_s: float, every_s: float) -> Iterator[float]:
    """The time since ``start_s``, at that pace or as soon after as the work between allows."""
    due_s = start_s
    while due_s < start_s + MEASURED_S:
        time.sleep(max(due_s - time.time(), 0))
        due_s = time.time() + every_s
        yield time.time() - start_s


def ask(connection: HTTPConnection, account: Account, path: str, body: object = None, **headers: str) -> bytes:
    """As a page does: with the session's cookie, over a connection that stays open."""
    headers |= {"Cookie": "; ".join(f"{name}={value}" for name, value in account.cookies.items())}
    headers |= {"X-CSRFToken": account.cookies["csrftoken"], "Content-Type": "application/json"}
    connection.request("POST" if body else "GET", f"/api/v1/{path}", json.dumps(body) if body else None, headers)
    answer = connection.getresponse()
    content = answer.read()
    assert answer.status < 300, (path, answer.status, content)
    return content


class Lab:
    def __init__(self, server: Server, folder: Path) -> None:
        self.server, self.researcher = server, server.join("researcher")
        self.study_id = study_with_model(server, self.researcher, folder, people=6)
        self.delays_s: dict[str, list[float]] = defaultdict(list)
        video = numbered_clip(folder / "face.mp4")
        self.rated_id = self.researcher.add_drive(self.study_id, "Rated", video=video)
        self.researcher.wait_for_jobs(self.study_id)

    def begin_drive(self, seed: int) -> tuple[int, Sender, NDArray[np.float32]]:
        """A live drive whose baseline is in, so that the model is at work throughout."""
        person = self.researcher.post(f"studies/{self.study_id}/participants/", name=f"Driver {seed}")
        pk = self.researcher.post(f"studies/{self.study_id}/live-drives/", participant=person["id"])["id"]
        sender = Sender(**self.researcher.post(f"live-drives/{pk}/token/"), rate_hz=RATE_HZ, patience_s=1, tell=print)
        beats = stepped(seed, step_s=BASELINE_S + 30, end_s=BASELINE_S + MEASURED_S)
        samples = simulate_ecg(beats, rate_hz=RATE_HZ, seed=seed).samples
        for first in range(0, BASELINE_S * RATE_HZ, 25 * RATE_HZ):
            sender.send(samples[first : first + 25 * RATE_HZ].tolist())
        return pk, sender, samples

    def send(self, sender: Sender, samples: NDArray[np.float32], start_s: float) -> None:
        """As ``wakemark stream`` does."""
        time.sleep(max(start_s - time.time(), 0))
        for values in from_file(Signal(samples, RATE_HZ, "ECG"), 1, BASELINE_S):
            sender.send(values)

    def look(self, pk: int, start_s: float) -> None:
        after_s, shown_s, zero_s = BASELINE_S, BASELINE_S, start_s - BASELINE_S
        with closing(HTTPConnection("127.0.0.1", self.server.port)) as connection:
            time.sleep(max(start_s - time.time(), 0))
            while after_s < BASELINE_S + MEASURED_S:
                screen = json.loads(ask(connection, self.researcher, f"live-drives/{pk}/screen/?after_s={after_s}"))
                now_s = time.time() - zero_s
                self.delays_s[READING] += [now_s - reading["t_s"] for reading in screen["readings"]]
                self.delays_s[SAMPLE] += [now_s - shown_s] * bool(screen["strip"])
                assert all(reading["state"] for reading in screen["readings"]), screen["readings"]
                after_s, shown_s = screen["watched_s"], screen["strip"]["end_s"] if screen["strip"] else shown_s
                assert now_s < BASELINE_S + 5 * MEASURED_S, "the monitor has fallen hopelessly behind"
                time.sleep(screen["ask_in_s"])

    def begin_rating(self, number: int) -> tuple[Account, int]:
        rater = self.researcher.invite(self.study_id, f"rater{number}", "rater")
        members = self.researcher.get(f"studies/{self.study_id}/members/")
        user_id = next(member["user"] for member in members if member["username"] == rater.username)
        self.researcher.post(f"drives/{self.rated_id}/ratings/", rater=user_id)
        return rater, rater.get("queue/")[0]["id"]

    def rate(self, rater: Account, pk: int, start_s: float) -> None:
        """An edit and a piece of video each second."""
        with closing(HTTPConnection("127.0.0.1", self.server.port)) as connection:
            for count, _ in enumerate(ticks(start_s, 1)):
                mark = {"id": uuid.uuid4().hex, "kind": "onset", "time_s": count / 10, "value": "normal"}
                edit, began_s = {"id": uuid.uuid4().hex, "changes": [{"after": mark}]}, time.time()
                ask(connection, rater, f"ratings/{pk}/edits/", edit)
                self.delays_s[SAVE].append(time.time() - began_s)
                ask(connection, rater, f"ratings/{pk}/video/", Range="bytes=1000-")


def measure(lab: Lab, page: Any) -> None:
    ratings = [lab.begin_rating(number) for number in range(RATERS)]
    drives = [lab.begin_drive(100 + number) for number in range(DRIVES)]
    page.context.add_cookies(
        [{"name": k, "value": v, "url": lab.server.url} for k, v in lab.researcher.cookies.items()]
    )
    page.add_init_script(WATCH_PAINTS)
    page.goto(f"{lab.server.url}/live-drives/{drives[0][0]}/")
    webs, load, start_s = lab.server.web_processes(), os.getloadavg()[0], time.time() + 1
    for web in webs:
        web.cpu_percent()
    with ThreadPoolExecutor(2 * DRIVES + RATERS) as pool:
        work = [pool.submit(lab.rate, *rating, start_s + at / RATERS) for at, rating in enumerate(ratings)]
        for at, (pk, sender, samples) in enumerate(drives):
            work.append(pool.submit(lab.send, sender, samples, start_s + at / DRIVES))
            work.append(pool.submit(lab.look, pk, start_s + at / DRIVES))
        for each in work:
            each.result()
    paints = page.evaluate("window.paints")
    lab.delays_s[PAINTED] = [at_s - (start_s + t_s - BASELINE_S) for t_s, at_s in paints if t_s > BASELINE_S]
    print_table(
        ["Delay", "Count", "Median", "95th percentile", "Longest"],
        (
            [
                name,
                str(len(lab.delays_s[name])),
                *(f"{s:.2f} s" for s in np.quantile(lab.delays_s[name], (0.5, 0.95, 1))),
            ]
            for name in (READING, SAMPLE, PAINTED, SAVE)
        ),
    )
    print(
        f"\n{DRIVES} drives and {RATERS} raters for {MEASURED_S} s on {os.cpu_count()} cores, load {load:.1f} "
        f"beforehand. The web processes used {' and '.join(f'{web.cpu_percent():.0f}%' for web in webs)} of a core."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server, sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"), args=["--disable-quic"])
        measure(Lab(server, Path(folder)), browser.new_page())
