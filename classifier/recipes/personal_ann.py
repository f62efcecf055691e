"""The default: the network of Tjolleng (2021, chapter 4), made to work for a driver whom it has never met."""

from classifier.design import Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="personal-ann",
    title="Personal network",
    summary="A small network on the six measures and their last five minutes, relative to each driver's baseline.",
    source="Wakemark, after Tjolleng 2021",
    published="",
    design=Design(
        normalisation="baseline",
        logarithm=True,
        sensitive=2,
        keep_all=True,
        context_s=(120.0, 300.0),
        class_weights=True,
        iterations=40,
        decay=0.02,
    ),
    paper=Paper(changes={"normalisation": "middle", "context_s": ()}),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
)
