"""Tjolleng (2021), chapter 6. A monitor asks it every second; windows 5 s apart are enough to train and score it."""

from classifier.design import Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="live-ann",
    title="Live network",
    summary="Two hidden layers on mean IBI and RMSSD over 120 s, divided by a 2 min baseline.",
    source="Tjolleng 2021, chapter 6",
    published="100% accuracy, 22 people",
    design=Design(
        window_s=120,
        step_s=5,
        baseline_s=120,
        measures=("mean_ibi_ms", "rmssd_ms"),
        normalisation="baseline",
        hidden=10,
        layers=2,
        iterations=60,
    ),
    paper=Paper(),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
)
