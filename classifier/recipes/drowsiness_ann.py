"""Tjolleng (2021), chapter 4."""

from classifier.design import Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="drowsiness-ann",
    title="Drowsiness network",
    summary="A 2-15-3 network on each person's two most sensitive measures, divided by their middle state.",
    source="Tjolleng 2021, chapter 4",
    published="99.3% accuracy, 20 people",
    design=Design(normalisation="middle", sensitive=2, iterations=60),
    paper=Paper(),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
    fewest_states=3,
)
