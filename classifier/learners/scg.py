"""Scaled conjugate gradient (Møller 1993) for many independent problems at once."""

from collections.abc import Callable

import torch
from torch import Tensor

Objective = Callable[[Tensor], tuple[Tensor, Tensor]]

_FIRST_LAMBDA = 1e-6
_LAMBDA_RANGE = (1e-15, 1e15)


def minimise(
    objective: Objective,
    start: Tensor,
    iterations: int,
    *,
    size: int | None = None,
    step: Callable[[float], None] | None = None,
) -> tuple[Tensor, Tensor]:
    """The points reached from ``start`` (problems × parameters), and the losses (problems × iterations).

    ``objective`` maps points to their losses and gradients. Each problem has its own direction, scale λ and success,
    so it takes the same path as it would alone. The direction restarts every ``size`` successful steps, by default
    the number of parameters. ``step`` hears the share of the work that is done.
    """
    size = size or start.shape[1]
    tiny, probe = torch.finfo(start.dtype).tiny ** 0.5, torch.finfo(start.dtype).eps ** 0.5
    point = start
    loss, gradient = objective(point)
    direction = -gradient
    scale = torch.full_like(loss, _FIRST_LAMBDA)
    successes = torch.zeros_like(loss)
    losses = []
    for iteration in range(iterations):
        # Curvature along the direction from a difference of gradients, raised by λ until it is positive.
        length2 = _dot(direction, direction).clamp(min=tiny)
        sigma = probe / length2.sqrt()
        curvature = _dot(direction, objective(point + sigma[:, None] * direction)[1] - gradient) / sigma
        scale = torch.where(curvature + scale * length2 <= 0, -2 * curvature / length2, scale)
        delta = (curvature + scale * length2).clamp(min=tiny)

        # Step to the minimum of that parabola, and compare the fall in loss with the fall that it promised.
        slope = -_dot(direction, gradient)
        trial = point + (slope / delta)[:, None] * direction
        trial_loss, trial_gradient = objective(trial)
        comparison = (2 * (delta / slope) * ((loss - trial_loss) / slope)).nan_to_num(-1, 1, -1)
        success = comparison >= 0

        successes += success
        beta = _dot(trial_gradient, trial_gradient - gradient) / slope
        beta = torch.where(successes % size == 0, 0, beta).nan_to_num(0, 0, 0)
        moved = success[:, None]
        direction = torch.where(moved, beta[:, None] * direction - trial_gradient, direction)
        point, gradient = torch.where(moved, trial, point), torch.where(moved, trial_gradient, gradient)
        loss = torch.where(success, trial_loss, loss)

        raised = scale + delta * (1 - comparison) / length2
        scale = torch.where(comparison >= 0.75, scale / 4, torch.where(comparison < 0.25, raised, scale))
        scale = scale.clamp(*_LAMBDA_RANGE)
        losses.append(loss)
        if step:
            step((iteration + 1) / iterations)
    return point, torch.stack(losses, dim=1)


def _dot(left: Tensor, right: Tensor) -> Tensor:
    return (left * right).sum(dim=1)
