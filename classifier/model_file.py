"""The model file: safetensors arrays, with one JSON document in the metadata that says what they are."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from safetensors import SafetensorError, safe_open
from safetensors.numpy import save

from analysis.errors import InputError
from analysis.schemes import Scheme
from classifier.design import Design
from classifier.fits import Fit
from classifier.learners import LEARNERS, Arrays
from classifier.personalisation import Calibration

FORMAT = 1
_KEY = "wakemark"


@dataclass(frozen=True, eq=False)
class Driver:
    """How a model treats one driver. ``measures`` are columns, and ``grouping`` is a row of the n-back loads."""

    fit: Fit
    calibration: Calibration | None
    measures: tuple[int, ...]
    grouping: int | None


def write(
    path: Path, recipe: str, scheme: Scheme, states: tuple[str, ...], stranger: Driver, known: Mapping[str, Driver]
) -> None:
    drivers = [stranger, *known.values()]
    fits = list(dict.fromkeys(driver.fit for driver in drivers))
    groups: dict[str, Arrays] = {}
    for at, fit in enumerate(fits):
        groups |= {f"fit{at}/encoding": fit.encoding, f"fit{at}/weights": fit.weights}
    for at, driver in enumerate(drivers):
        if driver.calibration:
            groups[f"driver{at}"] = {"shift": driver.calibration.shift, "scale": driver.calibration.scale}
    document = {
        "format": FORMAT,
        "recipe": recipe,
        "scheme": scheme.to_json(),
        "states": states,
        "fits": [fit.design.to_json() for fit in fits],
        "drivers": [
            {
                "participant": name,
                "fit": fits.index(driver.fit),
                "measures": driver.measures,
                "grouping": driver.grouping,
            }
            for name, driver in zip([None, *known], drivers, strict=True)
        ],
    }
    arrays = {
        f"{group}/{name}": np.ascontiguousarray(array) for group, own in groups.items() for name, array in own.items()
    }
    partial = path.with_name(f".{path.name}.partial")
    try:
        partial.write_bytes(save(arrays, {_KEY: json.dumps(document)}))
        partial.replace(path)
    except OSError as error:
        if partial.is_file():
            partial.unlink()
        raise InputError(f"{path.name} cannot be written: {error.strerror}. Choose another place for it.") from None


def read(path: Path) -> tuple[str, Scheme, tuple[str, ...], Driver, dict[str, Driver]]:
    if not path.is_file():
        raise InputError(f"{path.name} is not a file. Give the path of a model that Wakemark saved.")
    try:
        groups: dict[str, Arrays] = {}
        with safe_open(path, framework="numpy") as file:
            document = json.loads(file.metadata()[_KEY])
            for key in file.keys():  # noqa: SIM118
                group, _, name = key.rpartition("/")
                groups.setdefault(group, {})[name] = file.get_tensor(key)
        if document["format"] == FORMAT:
            stranger, *known = _drivers(document, groups)
            names = [driver["participant"] for driver in document["drivers"][1:]]
            scheme, states = Scheme.from_json(document["scheme"]), tuple(document["states"])
            return document["recipe"], scheme, states, stranger, dict(zip(names, known, strict=True))
    except (OSError, SafetensorError, LookupError, TypeError, ValueError, AttributeError):
        raise InputError(
            f"{path.name} is not a Wakemark model, or is damaged. Download or save the model again."
        ) from None
    raise InputError(f"{path.name} was saved by a newer Wakemark. Upgrade Wakemark to use it.")


def _drivers(document: dict[str, Any], groups: dict[str, Arrays]) -> list[Driver]:
    fits = [
        Fit(Design().changed(design), groups.get(f"fit{at}/encoding", {}), groups[f"fit{at}/weights"])
        for at, design in enumerate(document["fits"])
    ]
    if any(fit.design.learner not in LEARNERS or len(fit.weights["seen"]) != len(document["states"]) for fit in fits):
        raise ValueError("The arrays do not match the document.")
    return [
        Driver(
            fits[driver["fit"]],
            Calibration(**groups[f"driver{at}"]) if f"driver{at}" in groups else None,
            tuple(driver["measures"]),
            driver["grouping"],
        )
        for at, driver in enumerate(document["drivers"])
    ]
