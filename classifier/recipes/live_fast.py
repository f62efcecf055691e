"""Our own live recipe. A short window answers quickly, and the monitor's gate keeps its noise from warning."""

from classifier.design import Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="live-fast",
    title="Fast live network",
    summary="A small, smooth network on mean IBI, SDNN and RMSSD over 8 s, relative to a 2 min baseline.",
    source="Wakemark, after Tjolleng 2021",
    published="",
    design=Design(
        window_s=8,
        step_s=4,
        baseline_s=120,
        measures=("mean_ibi_ms", "sdnn_ms", "rmssd_ms"),
        sensitive=2,
        keep_all=True,
        normalisation="baseline",
        logarithm=True,
        class_weights=True,
        hidden=6,
        iterations=40,
        decay=0.02,
    ),
    paper=Paper(),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
)
