"""Convolutional networks, trained with Adam on pictures that are drawn a batch at a time."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from numpy.typing import NDArray
from torch import nn

from classifier.design import Design
from classifier.learners import Arrays, Inputs, Task
from classifier.learners.threads import one_thread
from classifier.progress import Progress

_FAST_SHARE = 0.8  # the learning rate falls to a tenth after 12 of 15 epochs
_PIXELS_AT_ONCE = 2**18
_LENET_PX = 28


def device() -> torch.device:
    return torch.device("cuda" if torch.cuda.is_available() else "cpu")


def build(design: Design, classes: int) -> nn.Sequential:
    if design.inputs == "ibi_picture":
        # LeNet as Huang, Luo & Peng (2020) use it. A narrow picture is padded, and a wide one averaged at the end.
        return nn.Sequential(
            nn.ZeroPad2d((max(0, _LENET_PX - design.beats), 0, 0, 0)),
            *(nn.Conv2d(1, 6, 5, padding=2), nn.ReLU(), nn.MaxPool2d(2, ceil_mode=True)),
            *(nn.Conv2d(6, 16, 5), nn.ReLU(), nn.MaxPool2d(2, ceil_mode=True)),
            *(nn.Conv2d(16, 120, 5), nn.ReLU(), nn.AdaptiveAvgPool2d(1), nn.Flatten()),
            *(nn.Linear(120, 84), nn.ReLU(), nn.Linear(84, classes)),
        )
    width, layers = design.width, list[nn.Module]()
    for block in range(5):
        layers += [
            nn.Conv2d(width if block else 1, width, 3, padding=1),
            nn.BatchNorm2d(width),
            nn.ReLU(),
            nn.MaxPool2d(2),
        ]
    return nn.Sequential(
        *layers,
        *(nn.Dropout(design.dropout), nn.Flatten()),
        *(nn.Linear(width * (design.picture_px // 32) ** 2, width), nn.BatchNorm1d(width), nn.ReLU()),
        nn.Linear(width, classes),
    )


def fit(tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
    parts = progress.parts([len(task.classes) for task in tasks])
    return [_train(task, part) for task, part in zip(tasks, parts, strict=True)]


def _train(task: Task, progress: Progress) -> Arrays:
    design, random, tuning = task.design, np.random.default_rng(task.key), task.start is not None
    epochs = max(1, design.epochs // 5) if tuning else design.epochs
    classes = torch.as_tensor(task.classes, device=device())
    weights = torch.as_tensor(task.weights * len(task.classes), dtype=torch.float32, device=device())
    # Batch normalisation needs two windows in a batch, so the remainder is spread over the batches.
    batches = max(1, len(task.classes) // design.batch)
    losses: list[float] = []
    with _repeatable(int(random.integers(2**31))):
        network = _network(design, task.class_count, task.start)
        # One driver's few windows must not replace the statistics of the whole training side.
        network.train(not tuning and len(task.classes) > 1)
        optimiser = torch.optim.Adam(network.parameters(), design.learning_rate, weight_decay=design.decay, fused=True)
        for epoch in range(epochs):
            if tuning or epoch >= math.ceil(_FAST_SHARE * epochs):
                optimiser.param_groups[0]["lr"] = design.learning_rate / 10
            losses.append(0.0)
            for step, rows in enumerate(np.array_split(random.permutation(len(task.classes)), batches)):
                errors = nn.functional.cross_entropy(
                    network(_batch(task.inputs, rows)), classes[rows], reduction="none"
                )
                loss = (errors * weights[rows]).mean()
                optimiser.zero_grad()
                loss.backward()
                optimiser.step()
                losses[-1] += loss.item() / batches
                progress((epoch + step / batches) / epochs)
            progress.losses(losses)
    state = {f"layers.{name}": value.cpu().contiguous().numpy() for name, value in network.state_dict().items()}
    return state | {"loss": np.array(losses), "classes": np.array([task.class_count])}


def predict(design: Design, weights: Arrays, inputs: Inputs, progress: Progress) -> NDArray[np.float64]:
    at_once = max(1, _PIXELS_AT_ONCE // (design.picture_px if design.inputs == "scalogram" else _LENET_PX) ** 2)
    shares = []
    with _repeatable(0), torch.inference_mode():
        network = _network(design, int(weights["classes"][0]), weights).eval()
        for at in range(0, len(inputs), at_once):
            shares.append(network(_batch(inputs, slice(at, at + at_once))).double().softmax(dim=1).cpu().numpy())
            progress(at / len(inputs))
    return np.concatenate(shares)


def suggest(trial: Any, design: Design) -> dict[str, Any]:
    """The space that Arefnezhad et al. search. LeNet has neither dropout nor a width to choose."""
    changes = {
        "learning_rate": trial.suggest_float("learning_rate", 5e-5, 1e-3, log=True),
        "decay": trial.suggest_float("decay", 1e-8, 1e-2, log=True),
    }
    if design.inputs == "scalogram":
        changes |= {"dropout": trial.suggest_float("dropout", 0.2, 0.4), "width": trial.suggest_int("width", 30, 60)}
    return changes


def _network(design: Design, classes: int, weights: Arrays | None) -> nn.Sequential:
    network = build(design, classes)
    if weights is not None:
        state = network.state_dict()
        network.load_state_dict({name: torch.tensor(weights[f"layers.{name}"]).view_as(state[name]) for name in state})
    return network.to(device(), memory_format=torch.channels_last)  # type: ignore[call-overload]


def _batch(inputs: Inputs, rows: Any) -> torch.Tensor:
    return torch.as_tensor(inputs[rows], device=device())[:, None]


@contextmanager
def _repeatable(seed: int) -> Iterator[None]:
    with one_thread(), torch.random.fork_rng(), torch.backends.cudnn.flags(enabled=True, deterministic=True):
        torch.manual_seed(seed)
        yield
