"""A hundred repetitions of the 2-15-3 network, beside scikit-learn's MLP with L-BFGS in a loop.

The input is simulated: three overlapping normal clouds in two measures, one for each state. Each repetition has its own
70/30 split and its own first weights. Both tools get the same splits, 15 tanh units, no penalty, one thread, and the 60
iterations of the ``drowsiness-ann`` recipe. scikit-learn also gets its default of 200. The time is the median CPU
time of three runs, and covers training and predicting. Accuracy is the mean over the held-out parts, and Wakemark's
must be no more than half a point below the peer's. Memory is the peak of a whole process that does the work once.
"""

import sys
import warnings
from functools import partial

import numpy as np
from numpy.typing import NDArray

from benchmarks.measuring import cpu_s, print_table, process_peak_mb
from classifier.learners import Task, network
from classifier.progress import Listener, Progress
from classifier.recipes.drowsiness_ann import RECIPE

REPETITIONS, DESIGN = 100, RECIPE.design
# Windows in all, and the peer's iterations.
CASES = ((60, (DESIGN.iterations,)), (600, (DESIGN.iterations, 200)))
_CENTRES = np.array([[-1.3, -0.6], [0.0, 0.5], [1.3, 0.1]])

Split = tuple[NDArray, NDArray, NDArray, NDArray]


def _splits(windows: int) -> list[Split]:
    """Each repetition's inputs and classes to train on, then those held out."""
    random = np.random.default_rng(0)
    classes = np.arange(windows) % 3
    inputs = (_CENTRES[classes] + random.normal(0, 0.5, (windows, 2))).astype(np.float32)
    parts = (np.split(random.permutation(windows), [round(0.7 * windows)]) for _ in range(REPETITIONS))
    return [(inputs[seen], classes[seen], inputs[held], classes[held]) for seen, held in parts]


def ours(windows: int) -> float:
    splits, progress = _splits(windows), Progress(Listener())
    tasks = [Task(DESIGN, inputs, classes, 3, (seed,)) for seed, (inputs, classes, _, _) in enumerate(splits)]
    right = [
        network.predict(DESIGN, weights, inputs, progress).argmax(axis=1) == classes
        for weights, (_, _, inputs, classes) in zip(network.fit(tasks, progress), splits, strict=True)
    ]
    return float(np.mean(right))


def theirs(windows: int, iterations: int) -> float:
    from sklearn.exceptions import ConvergenceWarning
    from sklearn.neural_network import MLPClassifier

    warnings.simplefilter("ignore", ConvergenceWarning)
    make = partial(MLPClassifier, (DESIGN.hidden,), "tanh", solver="lbfgs", alpha=0, max_iter=iterations)
    splits = enumerate(_splits(windows))
    return float(np.mean([make(random_state=seed).fit(*split[:2]).score(*split[2:]) for seed, split in splits]))


def main() -> None:
    rows = []
    for windows, limits in CASES:
        our_s, our_accuracy = cpu_s(partial(ours, windows), repeats=3)
        our_mb, their_mb = process_peak_mb(ours, windows), process_peak_mb(theirs, windows, 1)
        for iterations in limits:
            their_s, accuracy = cpu_s(partial(theirs, windows, iterations), repeats=3)
            if our_accuracy < accuracy - 0.005:
                sys.exit(f"On {windows} windows the accuracy is {our_accuracy:.1%}, and the peer's {accuracy:.1%}.")
            times = [f"{our_s:.3g}", f"{their_s:.3g}", f"{their_s / our_s:.1f}×"]
            pairs = [f"{our_accuracy:.1%} / {accuracy:.1%}", f"{our_mb:.0f} / {their_mb:.0f}"]
            rows.append([str(windows), str(iterations), *times, *pairs])
    times = ["Wakemark CPU s", "scikit-learn CPU s", "Faster by"]
    print_table(["Windows", "Peer's iterations", *times, "Accuracy, ours / peer's", "Peak MB, ours / peer's"], rows)
