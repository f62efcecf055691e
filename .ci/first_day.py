"""Take an installed Wakemark from an empty data folder to the sample study's cohort matrices.

    python first_day.py PATH/TO/wakemark

It needs only the standard library, so it adds nothing to the environment that it checks.
"""

import json
import re
import subprocess
import sys
import tempfile
import time
from http.cookiejar import CookieJar
from typing import Any
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

PASSWORD = "a long test password"
PATIENCE_S = 900


class Visitor:
    """A browser's session, without its scripts. Any answer but success raises."""

    def __init__(self, link: str) -> None:
        self.link, self.cookies = link, CookieJar()
        self.opener = build_opener(HTTPCookieProcessor(self.cookies), ProxyHandler({}))
        self.get(link)
        self.post(link, username="first", password1=PASSWORD, password2=PASSWORD)

    def get(self, path: str) -> bytes:
        return bytes(self.opener.open(urljoin(self.link, path), timeout=120).read())

    def post(self, path: str, **form: str) -> bytes:
        token = next(cookie.value for cookie in self.cookies if cookie.name == "csrftoken")
        request = Request(urljoin(self.link, path), urlencode(form).encode(), {"X-CSRFToken": token or ""})
        return bytes(self.opener.open(request, timeout=120).read())

    def api(self, path: str) -> Any:
        return json.loads(self.get(f"/api/v1/{path}"))

    def page(self, path: str) -> str:
        """The page, once every static file that it names has loaded."""
        html = self.get(path).decode()
        files = set(re.findall(r'"(/static/[^"]+)"', html))
        assert files and all(map(self.get, files)), path
        return html


def run_the_sample_study(visitor: Visitor) -> None:
    study = json.loads(visitor.post("/api/v1/sample-study/"))["id"]
    deadline = time.monotonic() + PATIENCE_S
    while visitor.api(f"studies/{study}/")["busy"]:
        assert time.monotonic() < deadline, "The workers did not finish."
        time.sleep(1)
    unfinished = [job for job in visitor.api(f"studies/{study}/jobs/") if job["status"] != "done"]
    assert not unfinished, unfinished

    run = visitor.api(f"studies/{study}/runs/")[0]["id"]
    scores = visitor.api(f"runs/{run}/")["report"]["protocols"]["unseen"]
    cohorts = [cohort["name"] for cohort in visitor.api(f"studies/{study}/cohorts/")]
    assert len(cohorts) > 1 and scores["balanced_accuracy"] > scores["chance"], scores
    shown, report = visitor.page(f"/runs/{run}/"), visitor.get(f"/api/v1/runs/{run}/report.html").decode()
    for name in cohorts:
        confusion = scores["cohorts"][name]["confusion"]
        assert all(map(sum, confusion)) and name in shown and name in report, name
        print(f"{name}: {confusion}")

    drive = visitor.api(f"studies/{study}/drives/")[0]["id"]
    for path in ("/", "/api/", f"/studies/{study}/", f"/drives/{drive}/", f"/drives/{drive}/player/"):
        visitor.page(path)
    for path in ("/static/plotly/plotly.min.js", f"/api/v1/runs/{run}/tables.xlsx"):
        assert visitor.get(path)
    assert visitor.get(f"/api/v1/runs/{run}/figures/matrices.png").startswith(b"\x89PNG")


def main(wakemark: str) -> None:
    with tempfile.TemporaryDirectory() as data:
        command = [wakemark, "serve", "--port", "0", "--data", data]
        with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
            try:
                link = next((line.strip() for line in server.stdout or () if "/join/" in line), None)
                run_the_sample_study(Visitor(link or sys.exit("The server did not start.")))
            finally:
                server.terminate()


if __name__ == "__main__":
    main(sys.argv[1])
