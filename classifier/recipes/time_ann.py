"""Huang, Luo & Peng (2020), section 2.6."""

from classifier.design import TIME_MEASURES, Design
from classifier.recipe import NETWORK_OPTIONS, WINDOW_OPTIONS, Paper, Recipe

RECIPE = Recipe(
    name="time-ann",
    title="Time-domain network",
    summary="A 3-15-3 network with linear outputs on mean IBI, SDNN and RMSSD over 10 s.",
    source="Huang, Luo & Peng 2020",
    published="80.3% accuracy",
    design=Design(window_s=10, step_s=2, measures=TIME_MEASURES, output="linear", iterations=60, repetitions=1),
    paper=Paper("windows", "random", 0.7, 0.15),
    adjustable=(*WINDOW_OPTIONS, *NETWORK_OPTIONS),
    sweeps=("hidden",),
)
