"""How soon Wakemark answers, what it holds while idle, and the sample study from a click to its matrices.

``wakemark --help`` is the median of nine whole processes. A start of ``serve`` counts until ``/healthz`` answers, with
the embedded set-up and its three workers: once on an empty data folder, then the median of three more. An idle web
process is its resident memory 3 s after the last start and one page. Then, in headless Chromium, the sample study
counts from the click on "Add the sample study" until the study's page links to the confusion matrices and those of
both cohorts are shown, in one run. Its CPU time is that of the web processes and the workers.
"""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial

import psutil
from playwright.sync_api import Page

from benchmarks.browsing import chromium, page_of
from benchmarks.measuring import print_table, timed
from tests.server import Server

COHORTS = ["Day shift", "Night shift"]


def _sample_study(page: Page) -> None:
    page.get_by_role("button", name="Add the sample study").click()
    page.get_by_role("link", name="See the confusion matrices").click(timeout=900_000)
    page.wait_for_selector("#unseen table.confusion")
    if (shown := page.locator("#unseen .matrix:has(table.confusion) h3").all_inner_texts()[1:]) != COHORTS:
        sys.exit(f"The matrices are those of {shown}.")


def _cpu_s(processes: list[psutil.Process]) -> float:
    return sum(sum(process.cpu_times()[:2]) for process in processes)


def _memory_mb(*processes: psutil.Process) -> str:
    return f"{sum(process.memory_info().rss for process in processes) / 1e6:.0f} MB"


def main() -> None:
    # As a user starts it, without the limit that the other benchmarks run under.
    os.environ.pop("OMP_NUM_THREADS", None)
    with tempfile.TemporaryDirectory() as folder:
        server = Server(folder)
        helps = [timed(partial(subprocess.check_output, [*server.program, "--help"])) for _ in range(9)]
        wall_s, cpu_s = statistics.median(run.wall_s for run in helps), statistics.median(run.cpu_s for run in helps)
        rows = [["`wakemark --help`", f"{wall_s:.2f} s", f"{cpu_s:.2f}", "0.3 s"]]
        starts = []
        try:
            for start in range(4):
                if start:
                    server.stop()
                starts.append((timed(server.start).wall_s, _cpu_s([psutil.Process(server.process.pid)])))
            for name, (wall_s, cpu_s), target in (("first", starts[0], ""), ("later", sorted(starts[1:])[1], "5 s")):
                rows.append([f"A {name} start of `serve`", f"{wall_s:.1f} s", f"{cpu_s:.1f}", target])
            with chromium() as browser, page_of(browser, server.join("owner")) as page:
                page.goto("/")
                time.sleep(3)
                webs, workers = server.web_processes(), server.workers()
                rows.append(["Each idle web process", " and ".join(map(_memory_mb, webs)), "", "150 MB"])
                rows.append(["The three idle workers together", _memory_mb(*workers), "", ""])
                before_s = _cpu_s([*webs, *workers])
                wall_s = timed(partial(_sample_study, page)).wall_s
                rows.append(
                    ["The sample study", f"{wall_s:.0f} s", f"{_cpu_s([*webs, *workers]) - before_s:.0f}", "120 s"]
                )
                rows.append(["Each web process afterwards", " and ".join(map(_memory_mb, webs)), "", ""])
        finally:
            server.stop()
    print_table(["", "Measured", "CPU s", "Target"], rows)
