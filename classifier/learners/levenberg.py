"""Levenberg-Marquardt (Marquardt 1963; Hagan & Menhaj 1994) for many independent least-squares problems at once."""

from collections.abc import Callable

import torch
from torch import Tensor

_FIRST_DAMPING = 1e-3
_DAMPING_RANGE = (1e-12, 1e10)


def minimise(
    residuals: Callable[[Tensor], Tensor],
    jacobian: Callable[[Tensor], Tensor],
    start: Tensor,
    iterations: int,
    *,
    step: Callable[[float], None] | None = None,
) -> tuple[Tensor, Tensor]:
    """The points reached from ``start`` (problems × parameters), and the sums of squares (problems × iterations).

    ``residuals`` gives (problems × residuals) and ``jacobian`` (problems × parameters × residuals). A step that
    lowers the sum is taken and divides that problem's damping by ten; any other multiplies it by ten.
    """
    point, errors = start, residuals(start)
    loss = errors.square().sum(dim=1)
    damping = torch.full(loss.shape, _FIRST_DAMPING, dtype=torch.float64)
    identity = torch.eye(start.shape[1], dtype=torch.float64)
    losses = []
    for iteration in range(iterations):
        slopes = jacobian(point)
        curvature = (slopes @ slopes.mT).double() + damping[:, None, None] * identity
        factor, failed = torch.linalg.cholesky_ex(curvature)
        gradient = (slopes * errors[:, None]).sum(dim=2, keepdim=True).double()
        trial = point - torch.cholesky_solve(gradient, factor)[..., 0].to(point.dtype)
        trial_errors = residuals(trial)
        trial_loss = trial_errors.square().sum(dim=1)
        better = (trial_loss < loss) & (failed == 0)
        point, errors = torch.where(better[:, None], trial, point), torch.where(better[:, None], trial_errors, errors)
        loss = torch.where(better, trial_loss, loss)
        damping = torch.where(better, damping / 10, damping * 10).clamp(*_DAMPING_RANGE)
        losses.append(loss)
        if step:
            step((iteration + 1) / iterations)
    return point, torch.stack(losses, dim=1)
