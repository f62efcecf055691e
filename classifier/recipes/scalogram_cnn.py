"""Arefnezhad et al., section 3.3."""

from classifier.design import Design
from classifier.recipe import CNN_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="scalogram-cnn",
    title="Scalogram CNN",
    summary="Five convolution blocks on Morse wavelet scalograms of 10 s of ECG. Choose a smaller picture on a CPU.",
    source="Arefnezhad et al.",
    published="77-79% balanced accuracy, 92 people",
    design=Design(
        inputs="scalogram",
        window_s=10,
        step_s=5,
        measures=("mean_ibi_ms", "rmssd_ms"),
        learner="cnn",
        class_weights=True,
        decay=1e-4,
        max_windows=50_000,
        repetitions=1,
    ),
    paper=Paper("windows", "stratified", 0.8, 0.1),
    adjustable=("picture_px", "step_s", "width", "dropout", *CNN_OPTIONS),
    shuffles=1,
    costly=True,
)
