"""Huang, Luo & Peng (2020), sections 2.4 and 2.5. The paper names no optimiser; this uses Adam."""

from classifier.design import Design
from classifier.recipe import CNN_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="ibi-cnn",
    title="Interval-picture CNN",
    summary="A LeNet on pictures of m successive intervals, each a one-hot column of 28 bins.",
    source="Huang, Luo & Peng 2020",
    published="95.0% accuracy at m = 28, 98.8% at m = 40 (mean of 50 runs)",
    design=Design(
        inputs="ibi_picture",
        measures=("mean_ibi_ms", "rmssd_ms"),
        learner="cnn",
        epochs=10,
        batch=32,
        max_windows=20_000,
        repetitions=1,
    ),
    paper=Paper("windows", "time", 0.7, 0.15),
    adjustable=("beats", "step_beats", "bins", *CNN_OPTIONS),
    sweeps=("beats",),
    shuffles=2,
    costly=True,
)
