"""Upload a drive with a standard tus client, queue a run, and load its results into pandas.

    pip install tuspy requests pandas
    export WAKEMARK_URL=http://127.0.0.1:8000 WAKEMARK_TOKEN=...
    python upload_and_train.py STUDY_ID PARTICIPANT SIGNAL LABELS

The participant must be new, and the study must already have labelled drives of at least two others.
"""

import io
import os
import sys
import time
from pathlib import Path
from typing import Any

import pandas as pd
import requests
from tusclient.client import TusClient

API = f"{os.environ['WAKEMARK_URL'].rstrip('/')}/api/v1"
HEADERS = {"Authorization": f"Bearer {os.environ['WAKEMARK_TOKEN']}"}


def call(method: str, path: str, **body: Any) -> requests.Response:
    answer = requests.request(method, f"{API}/{path}", json=body or None, headers=HEADERS, timeout=60)
    if not answer.ok:
        sys.exit(f"{path}: {answer.text}")
    return answer


def upload(study: str, path: Path) -> str:
    """The id of the finished upload."""
    client = TusClient(f"{API}/studies/{study}/uploads/", HEADERS)
    with path.open("rb") as file:
        uploader = client.uploader(file_stream=file, chunk_size=8 << 20, metadata={"filename": path.name}, retries=3)
        uploader.upload()
    return str(uploader.url).rpartition("/")[2]


study, name, signal, labels = sys.argv[1:]

participant = call("POST", f"studies/{study}/participants/", name=name).json()["id"]
drive = call("POST", f"studies/{study}/drives/", participant=participant).json()["id"]
call("POST", f"drives/{drive}/streams/", kind="signal", uploads=[upload(study, Path(signal))], offset_s=0)
call("POST", f"drives/{drive}/labels/", upload=upload(study, Path(labels)))

# The run waits for the new drive's beats. Few shuffles make it quick, and its chance level rough.
run = call("POST", f"studies/{study}/runs/", protocols=["unseen"], shuffles=2).json()
while run["status"] in ("waiting", "queued", "running"):
    time.sleep(1)
    run = call("GET", f"runs/{run['id']}/").json()
if run["status"] != "done":
    sys.exit(f"Run {run['number']}: {run['status']}. {run['job']['error']}")

windows = pd.read_csv(io.BytesIO(call("GET", f"runs/{run['id']}/tables/windows.csv").content))
print(pd.crosstab(windows["actual"], windows["predicted"]))
people = pd.DataFrame(call("GET", f"runs/{run['id']}/participants/").json())
print(people[["participant", "windows", "balanced_accuracy"]].to_string(index=False))
