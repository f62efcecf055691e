import pytest
import torch

from classifier.learners import levenberg, scg

STARTS = torch.tensor([[-1.2, 1.0], [2.0, -1.0], [0.0, 3.0]], dtype=torch.float64)


def rosenbrock_residuals(point):
    x, y = point.T
    return torch.stack([10 * (y - x**2), 1 - x], dim=1)


def rosenbrock_jacobian(point):
    x = point[:, 0]
    return torch.stack([torch.stack([-20 * x, -1 + 0 * x], dim=1), torch.stack([10 + 0 * x, 0 * x], dim=1)], dim=1)


def rosenbrock(point):
    errors = rosenbrock_residuals(point)
    return errors.square().sum(dim=1), 2 * (rosenbrock_jacobian(point) @ errors[..., None])[..., 0]


def test_scg_solves_a_quadratic_in_as_many_steps_as_it_has_dimensions():
    """Steepest descent would need hundreds of steps at this condition number."""
    curvature, optimum = torch.tensor([1.0, 3, 10, 30, 100], dtype=torch.float64), torch.arange(5.0)

    def bowl(point):
        return (curvature * (point - optimum) ** 2).sum(dim=1) / 2, curvature * (point - optimum)

    found, _ = scg.minimise(bowl, torch.full((1, 5), 7.0, dtype=torch.float64), 5)
    assert found[0].tolist() == pytest.approx(optimum.tolist(), abs=0.01)


def test_scg_finds_rosenbrocks_minimum_and_never_climbs():
    found, losses = scg.minimise(rosenbrock, STARTS, 200)
    assert torch.allclose(found, torch.ones_like(found), atol=1e-5)
    assert (losses.diff(dim=1) <= 0).all()


def test_scg_leaves_a_region_of_negative_curvature_and_rests_at_an_optimum():
    def wells(point):
        return ((point**2 - 1) ** 2).sum(dim=1), 4 * point * (point**2 - 1)

    found, _ = scg.minimise(wells, torch.tensor([[0.05, -0.1], [1.0, 1.0]]), 100)
    assert found.flatten().tolist() == pytest.approx([1, -1, 1, 1], abs=1e-3)


def test_a_problem_takes_the_same_path_alone_as_in_a_batch():
    assert torch.equal(scg.minimise(rosenbrock, STARTS, 20)[1][1], scg.minimise(rosenbrock, STARTS[1:2], 20)[1][0])


def test_levenberg_marquardt_finds_rosenbrocks_minimum():
    found, losses = levenberg.minimise(rosenbrock_residuals, rosenbrock_jacobian, STARTS, 60)
    assert torch.allclose(found, torch.ones_like(found), atol=1e-8)
    assert (losses.diff(dim=1) <= 0).all()


def test_levenberg_marquardt_reaches_the_least_squares_line_in_three_steps():
    random = torch.Generator().manual_seed(0)
    design, targets = torch.randn(30, 4, generator=random).double(), torch.randn(30, generator=random).double()
    found, _ = levenberg.minimise(
        lambda point: point @ design.T - targets, lambda point: design.T[None], torch.zeros(1, 4).double(), 3
    )
    assert torch.allclose(found[0], torch.linalg.lstsq(design, targets).solution, atol=1e-9)
