"""Measure HRV and score a classifier with ``analysis`` and ``classifier`` alone: no server and no database.

python without_a_server.py STUDY.csv SCHEME
"""

import sys
from pathlib import Path

import pandas as pd

from analysis.hrv import by_state
from analysis.intervals import clean_intervals
from analysis.onsets import stretches
from analysis.schemes import built_in
from classifier.evaluation import evaluate
from classifier.loading import load_study
from classifier.settings import Settings

scheme = built_in(sys.argv[2])
drives = load_study(Path(sys.argv[1]), scheme).drives

hrv = pd.DataFrame(
    row
    for drive in drives
    for row in by_state(clean_intervals(drive.beats), stretches(drive.onsets, drive.beats.start_s, drive.beats.end_s))
)
print(hrv.groupby("state", sort=False)[["mean_ibi_ms", "rmssd_ms"]].mean().round(1))

# Few shuffles make it quick, and its chance level rough.
report = evaluate(drives, scheme, Settings(protocols=["unseen"], shuffles=2), keep_model=False).report
unseen = report["protocols"]["unseen"]
print(pd.DataFrame(unseen["confusion"], index=report["states"], columns=report["states"]))
print(f"Balanced accuracy on unseen people: {unseen['balanced_accuracy']:.2f} (chance {unseen['chance']:.2f})")
