"""Arefnezhad et al., section 3.4."""

from analysis.hrv import ALL_MEASURES
from classifier.design import Design
from classifier.recipe import WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="knn",
    title="Nearest neighbours",
    summary="K-nearest neighbours with a uniform prior on eleven measures, tuned by Bayesian search.",
    source="Arefnezhad et al.",
    published="49-54% balanced accuracy, 92 people",
    design=Design(
        step_s=30,
        measures=ALL_MEASURES,
        spectrum="lomb",
        learner="neighbours",
        class_weights=True,
        max_windows=5000,
        search_trials=10,
        repetitions=1,
    ),
    paper=Paper("windows", "stratified", 0.8, 0.1),
    adjustable=(*WINDOW_OPTIONS, "neighbours", "distance", "class_weights"),
    shuffles=5,
)
