"""Arefnezhad et al., section 3.4. They boost under-sampled trees (RUSBoost); this averages them."""

from classifier.recipe import WINDOW_OPTIONS, Recipe
from classifier.recipes import knn

RECIPE = Recipe(
    name="forest",
    title="Balanced forest",
    summary="Trees balanced by random under-sampling on eleven measures, tuned by Bayesian search.",
    source="Arefnezhad et al.",
    published="54-64% balanced accuracy, 92 people",
    design=knn.RECIPE.design.changed({"learner": "forest"}),
    paper=knn.RECIPE.paper,
    adjustable=(*WINDOW_OPTIONS, "trees", "leaf_size", "split_measures", "class_weights"),
    shuffles=3,
    costly=True,
)
