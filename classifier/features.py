"""Normalised measures as a learner's inputs."""

import numpy as np
from numpy.typing import NDArray

from classifier.design import Design
from classifier.learners import Arrays
from classifier.tracks import Floats, Indices

# An artefact must not carry an input further than this many standard deviations.
_REACH = 5.0


def fit_scaling(design: Design, normalised: Floats, chosen: Indices, direction: Floats) -> Arrays:
    """The constants of :func:`features`, from training windows."""
    # With `keep_all` the sensitive inputs are put on one scale and turned to rise along the states, so that they mean
    # the same whichever measures a person has. The papers feed theirs as they are.
    unit = (
        _moments(normalised[:, 0])[1] * np.where(direction, direction, 1)
        if design.keep_all
        else np.ones_like(direction)
    )
    centre, spread = _moments(_columns(design, normalised, chosen, unit))
    return {"unit": unit, "centre": centre, "spread": spread}


def features(design: Design, scaling: Arrays, normalised: Floats, chosen: Indices) -> NDArray[np.float32]:
    """Standardised inputs, in which a missing measure stands at the training side's mean."""
    columns = (_columns(design, normalised, chosen, scaling["unit"]) - scaling["centre"]) / scaling["spread"]
    return np.clip(np.where(np.isnan(columns), 0, columns), -_REACH, _REACH).astype(np.float32)


def _columns(design: Design, normalised: Floats, chosen: Indices, unit: Floats) -> Floats:
    if design.sensitive:
        sensitive = np.take_along_axis(normalised, chosen[:, None], axis=2) / unit[chosen][:, None]
        normalised = np.concatenate([normalised, sensitive], axis=2) if design.keep_all else sensitive
    return normalised.reshape(len(normalised), -1)


def _moments(columns: Floats) -> tuple[Floats, Floats]:
    present = ~np.isnan(columns)
    count = np.maximum(present.sum(axis=0), 1)
    mean = np.where(present, columns, 0).sum(axis=0) / count
    spread = np.sqrt(np.sum(np.where(present, columns - mean, 0) ** 2, axis=0) / count)
    return mean, np.where(spread > 1e-9, spread, 1.0)
