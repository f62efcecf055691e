"""The methods paragraph of a report, written from the settings that were used."""

from collections.abc import Mapping, Sequence
from typing import Any

from classifier.design import MEASURE_LABELS, Design
from classifier.protocols.unseen import MOST_LEFT_OUT_SINGLY
from classifier.recipes import find_recipe
from classifier.study import Study

_NORMALISED = {
    "none": "were not normalised",
    "baseline": "were divided by each participant's own at baseline",
    "middle": "were divided by each participant's own in the middle state",
    "median": "were divided by each participant's median over the states",
    "range": "were scaled to each participant's range over the states",
    "baseline_range": "were divided by each participant's baseline and scaled to their range over the states",
}


def methods(study: Study, results: Mapping[str, Mapping[str, Any]]) -> str:
    recipe, design, settings = find_recipe(study.settings.recipe), study.design, study.settings
    shares = sorted({drive.outlier_share for drive in study.drives})
    sentences = [
        f"Driver states ({_listed([state.label.lower() for state in study.learnt.states])}) were classified with "
        f"Wakemark's recipe {recipe.name} ({recipe.source}), from {len(study.drives)} drives of "
        f"{len(study.people)} participants, with seed {settings.seed}.",
        f"An inter-beat interval was rejected if it was not physiological or differed from its predecessor by more "
        f"than {' or '.join(f'{share:.0%}' for share in shares)}.",
        *_inputs(design),
    ]
    if settings.excluded:
        sentences.append(f"The researchers excluded {_counted(len(settings.excluded), 'further participant')}.")
    if study.grouped:
        sentences.append(
            "Each participant's two neighbouring n-back tasks that differed least were merged into one load."
        )
    sentences.append(_learner(design))
    if design.search_trials:
        sentences.append(
            f"Its settings were chosen inside each training side by {design.search_trials} trials of Bayesian search."
        )
    for name, result in results.items():
        if "unsupported" not in result:
            sentences += [_protocol(study, name, result), *result["notes"]]
    sentences.append(
        "Chance is the mean balanced accuracy of the same procedure with states shuffled among each participant's "
        "stretches, and 95% intervals come from resampling participants."
    )
    return " ".join(dict.fromkeys(sentences))


def _inputs(design: Design) -> list[str]:
    if design.inputs == "ibi_picture":
        bins = "from 0.6 to 1.2 s" if design.bins == "published" else "fitted to the training side"
        return [
            f"Every run of {design.beats} intervals, at steps of {design.step_beats}, became a picture of one-hot "
            f"columns over 28 bins {bins}."
        ]
    windows = (
        f"{design.window_s:g} s windows every {design.step_s:g} s that were at least 80% usable signal of one state"
    )
    if design.inputs == "scalogram":
        return [
            f"The ECG of {windows} became Morse wavelet scalograms of {design.picture_px} × {design.picture_px} pixels."
        ]
    measures = _listed([MEASURE_LABELS[name] for name in design.supported_measures])
    spectral = any(name.endswith(("_ms2", "_hf")) for name in design.supported_measures)
    spectrum = f", with spectra by {'Lomb-Scargle' if design.spectrum == 'lomb' else 'FFT'}" if spectral else ""
    sentences = [
        f"The measures ({measures}) were taken over {windows}{spectrum}.",
        f"They {_NORMALISED[design.normalisation]}{', on a logarithmic scale' if design.logarithm else ''}.",
    ]
    if design.context_s:
        sentences.append(
            f"Their means over the past {_listed([f'{s:g}' for s in design.context_s])} s were further inputs."
        )
    if design.sensitive:
        sentences.append(
            f"The {design.sensitive} sensitive measures, those best correlated with the order of the states in the "
            f"expected direction, were {'further' if design.keep_all else 'the only'} inputs."
        )
    return sentences


def _learner(design: Design) -> str:
    if design.learner == "neighbours":
        prior = " and a uniform prior" if design.class_weights else ""
        return (
            f"The classifier was k-nearest neighbours (k = {design.neighbours}) with {design.distance} distance{prior}."
        )
    if design.learner == "forest":
        balanced = ", each balanced by random under-sampling" if design.class_weights else ""
        leaves = f"leaves of at least {design.leaf_size} windows"
        return f"The classifier was a random forest of {design.trees} trees{balanced}, with {leaves}."
    extras = (f", weight decay {design.decay:g}" if design.decay else "") + (
        ", class weights" if design.class_weights else ""
    )
    if design.learner == "cnn":
        shape = "three 5 × 5 convolutions (6, 16 and 120 filters) and 84 dense units"
        if design.inputs == "scalogram":
            shape = (
                f"five convolution blocks and one dense block of width {design.width}, with dropout {design.dropout:g}"
            )
        return (
            f"The classifier was a network of {shape}, trained with Adam ({design.epochs} epochs, batches of "
            f"{design.batch}, learning rate {design.learning_rate:g}{extras})."
        )
    networks = "a network" if design.ensemble == 1 else f"the mean of {design.ensemble} networks"
    optimiser = "Levenberg-Marquardt" if design.optimiser == "lm" else "scaled conjugate gradient"
    return (
        f"The classifier was {networks} with {_counted(design.layers, 'hidden layer')} of {design.hidden} tanh units "
        f"and {design.output} outputs, trained by {optimiser} ({design.iterations} iterations{extras})."
    )


def _protocol(study: Study, name: str, result: Mapping[str, Any]) -> str:
    design, paper = study.design, study.paper
    if name == "unseen":
        held = "in groups" if len(study.people) > MOST_LEFT_OUT_SINGLY else "one at a time"
        how = (
            f"participants were held out {held}, and their first {design.baseline_s:g} usable seconds in the "
            "baseline state were never scored"
        )
    elif name == "personal":
        how = "the first 70% of each participant's time in each state trained and the rest tested"
        if study.settings.hold_out_drives:
            how = "each participant's earlier drives trained and the later ones tested"
        how += ", after fine-tuning the pooled network to each participant" if design.fine_tune else ""
    else:
        samples = "one window for each participant and state" if paper.samples == "states" else "all windows"
        split = {"random": "at random", "stratified": "at random within each state", "time": "in time"}[paper.split]
        changed = paper.changes.get("normalisation") if "normalisation" not in study.settings.options else None
        how = (
            f"the samples ({samples}){f' {_NORMALISED[changed]} and' if changed else ''} were split {split} into "
            f"{paper.train_share:.0%} for training and {paper.test_share:.0%} for testing, "
            f"{_counted(design.repetitions, 'time')}"
        )
    counts = f"{_counted(len(result['participants']), 'participant')} scored, {_counted(result['shuffles'], 'shuffle')}"
    return f"Under the {name} protocol ({counts}), {how}."


def _listed(words: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(words[:-1]), words[-1]]))


def _counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if count == 1 else 's'}"
