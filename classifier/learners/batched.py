"""Trains the networks of all folds, shuffles and repetitions as batched tensors.

A network's result must not depend on its neighbours in the batch, or one participant's labels could reach their own
predictions through rounding. So its padding follows from its own size alone, and every row starts equally aligned.
"""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from classifier.learners import Arrays, Task, levenberg, scg
from classifier.learners.network import layer_shapes, unpack
from classifier.learners.threads import one_thread
from classifier.progress import Progress

_ALIGN = 32
# About as many activations as stay in the processor's cache, beyond which a larger batch is slower.
_VALUES_AT_ONCE = 2**19
# Fine-tuning is pulled back to the pooled weights as if by this many windows, so that few windows move it little.
_TUNING_PULL = 4.0


class _Kind(NamedTuple):
    """What the networks of one batch share."""

    shapes: tuple[tuple[int, int], ...]
    windows: int
    output: str
    optimiser: str
    iterations: int

    @property
    def size(self) -> int:
        return sum(outputs * (inputs + 1) for outputs, inputs in self.shapes)

    @property
    def values(self) -> int:
        wide = self.size * self.shapes[-1][0] / 4 if self.optimiser == "lm" else sum(shape[0] for shape in self.shapes)
        return int(self.windows * wide)


def train(tasks: Sequence[Task], progress: Progress) -> list[Arrays]:
    kinds: defaultdict[_Kind, list[tuple[int, int]]] = defaultdict(list)
    for index, task in enumerate(tasks):
        design = task.design
        shapes = tuple(layer_shapes(design, task.inputs[:1].shape[1], task.class_count))
        kind = _Kind(shapes, _padded(len(task.classes)), design.output, design.optimiser, design.iterations)
        kinds[kind] += [(index, member) for member in range(design.ensemble)]
    batches = [
        (kind, members[at : at + count])
        for kind, members in kinds.items()
        for count in [max(2, _VALUES_AT_ONCE // kind.values)]
        for at in range(0, len(members), count)
    ]
    found: list[list[tuple[_Kind, Tensor, Tensor]]] = [[] for _ in tasks]
    parts = progress.parts([kind.values * kind.iterations * len(members) for kind, members in batches])
    # A trial step may overflow, and is then refused.
    with one_thread(), torch.inference_mode(), np.errstate(all="ignore"):
        for (kind, members), part in zip(batches, parts, strict=True):
            # A batch of one takes another path through the matrix routines, with other rounding.
            doubled = members * 2 if len(members) == 1 else members
            points, losses = Batch(kind, [(tasks[index], member) for index, member in doubled]).minimise(part)
            part.losses(losses.mean(dim=0).tolist())
            for row, (index, _) in enumerate(members):
                found[index].append((kind, points[row, : kind.size], losses[row]))
    return [
        {
            "shapes": np.array(members[0][0].shapes),
            "parameters": np.stack([point.numpy() for _, point, _ in members]),
            "loss": np.mean([loss.numpy() for _, _, loss in members], axis=0),
        }
        for members in found
    ]


def _padded(count: int) -> int:
    """``count`` rounded up by at most a quarter, so that folds of nearly one size share a batch."""
    unit = max(_ALIGN, 1 << max(count.bit_length() - 3, 0))
    return -(-count // unit) * unit


class Batch:
    """Tensors are (networks × units × windows). Padding windows have no weight, and padding parameters no gradient."""

    def __init__(self, kind: _Kind, members: Sequence[tuple[Task, int]]) -> None:
        self.kind = kind
        count, width = len(members), -(-kind.size // _ALIGN) * _ALIGN
        inputs = np.zeros((count, kind.shapes[0][1] + 1, kind.windows), np.float32)
        inputs[:, -1] = 1
        targets = np.zeros((count, kind.shapes[-1][0], kind.windows), np.float32)
        weights = np.zeros((count, 1, kind.windows), np.float32)
        start, anchor, decay = np.zeros((3, count, width), np.float32)
        for row, (task, member) in enumerate(members):
            windows = len(task.classes)
            inputs[row, :-1, :windows] = task.inputs[:].T
            targets[row, task.classes, np.arange(windows)] = 1
            weights[row, 0, :windows] = task.weights
            if task.start is None:
                random = np.random.default_rng([*task.key, member])
                for (matrix, bias), (penalty, _) in zip(
                    unpack(start[row : row + 1], kind.shapes), unpack(decay[row : row + 1], kind.shapes), strict=True
                ):
                    matrix[:] = random.normal(0, matrix.shape[2] ** -0.5, matrix.shape)
                    bias[:] = random.normal(0, 0.3, bias.shape)
                    penalty[:] = task.design.decay
            else:
                start[row, : kind.size] = anchor[row, : kind.size] = task.start["parameters"][member]
                decay[row] = task.design.decay + _TUNING_PULL / windows
        self.targets, self.weights, self.start, self.anchor, self.decay = (
            torch.tensor(array) for array in (targets, weights, start, anchor, decay)
        )
        self.weighted_targets = self.targets * self.weights
        # Each layer's inputs, over a row of ones for its biases. They and the errors are written again at every step.
        hidden = [units for units, _ in kind.shapes[:-1]]
        self._signals = [torch.tensor(inputs), *(torch.ones(count, units + 1, kind.windows) for units in hidden)]
        self._errors = [torch.empty(count, units, kind.windows) for units in hidden]

    def minimise(self, progress: Progress) -> tuple[Tensor, Tensor]:
        if self.kind.optimiser == "lm":
            return levenberg.minimise(self.residuals, self.jacobian, self.start, self.kind.iterations, step=progress)
        return scg.minimise(self.objective, self.start, self.kind.iterations, size=self.kind.size, step=progress)

    def objective(self, point: Tensor) -> tuple[Tensor, Tensor]:
        """Weighted cross-entropy (softmax) or squared error (linear) with the penalty, and its gradient."""
        layers = unpack(point, self.kind.shapes)
        *signals, outputs = self._forward(layers)
        if self.kind.output == "softmax":
            logs = outputs.log_softmax(dim=1)
            loss = -(logs * self.weighted_targets).flatten(1).sum(dim=1)
            error = logs.exp_().mul_(self.weights).sub_(self.weighted_targets)
        else:
            miss = outputs.sub_(self.targets)
            error = miss * self.weights
            loss = (miss * error).flatten(1).sum(dim=1) / 2
        drift = point - self.anchor
        gradient = drift * self.decay
        loss += (gradient * drift).sum(dim=1) / 2
        slots = unpack(gradient, self.kind.shapes)
        for depth in reversed(range(len(layers))):
            slopes = _product(error, self._signals[depth].mT)
            slots[depth][0].add_(slopes[..., :-1])
            slots[depth][1].add_(slopes[..., -1:])
            if depth:
                error = _product(layers[depth][0].mT, error, self._errors[depth - 1])
                torch.ops.aten.tanh_backward(error, signals[depth], grad_input=error)
        return loss, gradient

    def residuals(self, point: Tensor) -> Tensor:
        """Weighted errors of the outputs, then the penalty as one residual for each parameter."""
        outputs = self._forward(unpack(point, self.kind.shapes))[-1]
        outputs = outputs.softmax(dim=1) if self.kind.output == "softmax" else outputs
        errors = ((outputs - self.targets) * self.weights.sqrt()).flatten(1)
        return torch.cat([errors, (point - self.anchor) * self.decay.sqrt()], dim=1)

    def jacobian(self, point: Tensor) -> Tensor:
        layers = unpack(point, self.kind.shapes)
        *signals, outputs = self._forward(layers)
        (count, classes, windows), width = outputs.shape, point.shape[1]
        # slopes[b, u, k, n] is how residual (k, n) of network b changes with the input of unit u.
        slopes = torch.eye(classes)[None, :, :, None] * self.weights.sqrt()[:, None]
        if self.kind.output == "softmax":
            shares = outputs.softmax(dim=1)
            slopes = (slopes - shares[:, :, None] * self.weights.sqrt()[:, None]) * shares[:, None]
        rows = []
        for depth in reversed(range(len(layers))):
            rows += [
                slopes.flatten(2),
                (slopes[:, :, None] * signals[depth][:, None, :, None]).flatten(1, 2).flatten(2),
            ]
            if depth:
                back = (layers[depth][0].mT @ slopes.flatten(2)).unflatten(2, (classes, windows))
                slopes = back * (1 - signals[depth].square())[:, :, None]
        padding = torch.zeros(count, width - self.kind.size, classes * windows)
        return torch.cat([torch.cat([*reversed(rows), padding], dim=1), torch.diag_embed(self.decay.sqrt())], dim=2)

    def _forward(self, layers: Sequence[tuple[Tensor, Tensor]]) -> list[Tensor]:
        """The inputs of each layer, which the next call overwrites, then the outputs of the last."""
        signals = [signal[:, :-1] for signal in self._signals]
        for depth, layer in enumerate(layers[:-1]):
            summed = _product(torch.cat(layer, dim=2), self._signals[depth], signals[depth + 1]).numpy()
            np.tanh(summed, out=summed)
        return [*signals, _product(torch.cat(layers[-1], dim=2), self._signals[-1])]


def _product(left: Tensor, right: Tensor, out: Tensor | None = None) -> Tensor:
    """NumPy's products of matrices this thin, and its tanh, are several times quicker than PyTorch's."""
    return torch.from_numpy(np.matmul(left.numpy(), right.numpy(), out=None if out is None else out.numpy()))
