"""Tjolleng (2021), chapter 5. It pools experiments, so a person needs only the baseline and one more state."""

from classifier.design import TIME_MEASURES, Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="five-state-ann",
    title="Five-state network",
    summary="Ten hidden units trained by Levenberg-Marquardt, with a table of four normalisations by four input sets.",
    source="Tjolleng 2021, chapter 5",
    published="accuracy 34-37% raw, 69-73% baseline, 46-54% range, 91-95% baseline and range",
    design=Design(
        measures=TIME_MEASURES[:2],
        normalisation="baseline_range",
        hidden=10,
        optimiser="lm",
        iterations=25,
        max_windows=500,
        sweep="table",
    ),
    paper=Paper(needs_every_state=False),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("table", "hidden"),
    shuffles=10,
)
