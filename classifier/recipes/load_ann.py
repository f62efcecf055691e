"""Tjolleng et al. (2017). The middle 100 s of a 2 min task are its seconds 10 to 110."""

from classifier.design import Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="load-ann",
    title="Cognitive load network",
    summary="A 2-15-3 network with linear outputs on two sensitive measures over 100 s, divided by their median.",
    source="Tjolleng et al. 2017",
    published="82% accuracy, 15 people",
    design=Design(window_s=100, normalisation="median", sensitive=2, output="linear", iterations=60),
    paper=Paper(),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
)
