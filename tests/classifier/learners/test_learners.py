from dataclasses import replace

import numpy as np
import pytest
import torch
from sklearn.neighbors import KNeighborsClassifier

from classifier.design import Design
from classifier.learners import Task, learner_of
from classifier.learners.batched import Batch, _Kind
from classifier.learners.network import layer_shapes
from classifier.progress import Listener, Progress
from classifier.search import searched

SILENT = Progress(Listener())
DESIGNS = {
    "scg": Design(iterations=60),
    "linear": Design(output="linear", iterations=60),
    "deep": Design(layers=2, hidden=10, iterations=60, ensemble=2),
    "lm": Design(optimiser="lm", hidden=10, iterations=20),
    "neighbours": Design(learner="neighbours", neighbours=5),
    "forest": Design(learner="forest", trees=20, leaf_size=1),
}


def xor(design, count=200, seed=0):
    inputs = np.random.default_rng(seed).normal(size=(count, 2)).astype(np.float32)
    return Task(design, inputs, (inputs.prod(axis=1) > 0).astype(np.intp), 2, (seed,))


def predicted(task, inputs):
    learner = learner_of(task.design)
    return learner.predict(task.design, learner.fit([task], SILENT)[0], inputs, SILENT).argmax(axis=1)


@pytest.mark.parametrize("design", DESIGNS.values(), ids=DESIGNS)
def test_each_learner_solves_a_problem_that_no_line_can(design):
    fresh = xor(design, seed=1)
    assert np.mean(predicted(xor(design), fresh.inputs) == fresh.classes) > 0.87


@pytest.mark.parametrize("name", ["scg", "lm", "neighbours", "forest"])
def test_class_weights_rescue_a_rare_state(name):
    random, design = (
        np.random.default_rng(0),
        DESIGNS[name].changed({"neighbours": 40, "leaf_size": 15, "decay": 0.003}),
    )
    classes = (np.arange(600) < 30).astype(np.intp)
    inputs = (random.normal(size=(600, 1)) + 1.2 * classes[:, None]).astype(np.float32)
    rare = (random.normal(size=(300, 1)) + 1.2).astype(np.float32)
    plain, weighted = (
        predicted(Task(replace(design, class_weights=on), inputs, classes, 2, (0,)), rare).mean()
        for on in (False, True)
    )
    assert plain < 0.25 and weighted > 0.5


@pytest.mark.parametrize("output", ["softmax", "linear"])
def test_the_gradient_and_the_jacobian_are_those_of_the_loss(output):
    design = Design(layers=2, hidden=3, output=output, decay=0.1, class_weights=True)
    kind = _Kind(tuple(layer_shapes(design, 2, 2)), 32, output, "scg", 1)
    batch = Batch(kind, [(xor(design, 20), 0)])
    nudges = 1e-2 * torch.eye(batch.start.shape[1])[:, None]
    slopes = [
        (batch.objective(batch.start + each)[0] - batch.objective(batch.start - each)[0]) / 2e-2 for each in nudges
    ]
    assert torch.allclose(batch.objective(batch.start)[1][0], torch.cat(slopes), atol=1e-3)
    rows = [(batch.residuals(batch.start + each) - batch.residuals(batch.start - each)) / 2e-2 for each in nudges]
    assert torch.allclose(batch.jacobian(batch.start)[0], torch.cat(rows), atol=1e-3)


@pytest.mark.parametrize("name", ["scg", "linear", "lm"])
def test_a_network_is_the_same_to_the_bit_whatever_shares_its_batch(name):
    design = DESIGNS[name]
    others = [xor(design, count, seed) for seed, count in enumerate([195, 200, 90, 210, 199], start=1)]
    (alone,) = learner_of(design).fit([xor(design)], SILENT)
    among = learner_of(design).fit([*others, xor(design)], SILENT)[-1]
    assert np.array_equal(alone["parameters"], among["parameters"])


def test_nearest_neighbours_agree_with_scikit_learn():
    task, fresh = xor(replace(DESIGNS["neighbours"], distance="cityblock")), xor(Design(), seed=1).inputs
    oracle = KNeighborsClassifier(5, metric="cityblock").fit(task.inputs, task.classes)
    assert np.array_equal(predicted(task, fresh), oracle.predict(fresh))


@pytest.mark.parametrize(
    "hopeless",
    [
        Design(decay=100, iterations=30),
        Design(learner="neighbours", neighbours=200),
        Design(learner="forest", trees=10, leaf_size=150),
    ],
    ids=lambda design: design.learner,
)
def test_a_search_replaces_hopeless_settings_and_repeats_itself(hopeless):
    task, fresh = xor(replace(hopeless, search_trials=6)), xor(hopeless, seed=1)
    (best,), (again,) = (searched([task], [np.arange(200) % 3], SILENT) for _ in range(2))
    assert best.design == again.design
    assert np.mean(predicted(task, fresh.inputs) == fresh.classes) < 0.65
    assert np.mean(predicted(best, fresh.inputs) == fresh.classes) > 0.8
