"""HDF5 files: OpenSignals' own layout, or else any arrays and attributes, as in a MATLAB file."""

from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.limits import MAX_LOADED_BYTES, check_length, check_size
from analysis.readers.gaps import spread
from analysis.readers.source import Channel, Source, Trace
from analysis.readers.variables import from_variables
from analysis.tables.times import to_moment

KIND = "HDF5"

SIGNATURE = b"\x89HDF\r\n\x1a\n"


def claims(path: Path, head: bytes) -> bool:
    return head.startswith(SIGNATURE)


def check_contents(path: Path) -> None:
    """Refuse a file that keeps data in other files, or that would unpack to more than can be held."""
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        links: list[tuple[str, Any]] = []
        file.visititems_links(lambda name, link: links.append((name, link)))
        nodes = [file[name] for name, link in links if isinstance(link, h5py.HardLink)]
        datasets = [node for node in nodes if isinstance(node, h5py.Dataset)]
        if any(isinstance(link, h5py.ExternalLink) for _, link in links) or any(
            d.external or d.is_virtual for d in datasets
        ):
            raise InputError(f"{path.name} keeps some of its data in other files. Save it as one file.")
        check_size(
            f"{path.name}, unpacked,", sum(dataset.nbytes for dataset in datasets if dataset.size), MAX_LOADED_BYTES
        )


def read(path: Path) -> Source:
    import h5py

    check_contents(path)
    with h5py.File(path, "r", locking=False) as file:
        devices = [node for node in file.values() if isinstance(node, h5py.Group) and "sampling rate" in node.attrs]
        channels = [
            Channel(
                name if len(devices) == 1 else f"{device.name[1:]}: {name}",
                partial(_load, path, device.name, dataset.name),
                sensor=_plain(dataset.attrs.get("sensor", "")),
            )
            for device in devices
            for group in ("raw", "digital")
            for name, dataset in device.get(group, {}).items()
            if name != "nSeq"
        ]
        return (
            Source("OpenSignals HDF5", channels) if channels else from_variables(path.name, "HDF5", _tree(file, set()))
        )


def _plain(value: Any) -> Any:
    return value.decode(errors="replace") if isinstance(value, bytes) else value


def _tree(group: Any, seen: set[Any]) -> dict[str, Any]:
    """The group as nested dictionaries. Links can lead to one node by many ways, or in a circle."""
    import h5py

    tree = {name: _plain(value) for name, value in group.attrs.items()}
    for name, node in group.items():
        if node is None or node.id in seen:
            continue
        seen.add(node.id)
        if isinstance(node, h5py.Dataset):
            attributes = {key: _plain(value) for key, value in node.attrs.items()}
            tree[name] = {**attributes, "": node[()]} if attributes else _plain(node[()])
        elif isinstance(node, h5py.Group):
            tree[name] = _tree(node, seen)
    return tree


def _load(path: Path, device_name: str, dataset_name: str) -> Trace:
    import h5py

    with h5py.File(path, "r", locking=False) as file:
        device, dataset = file[device_name], file[dataset_name]
        about = {key: _plain(value) for key, value in device.attrs.items()}
        rate_hz = float(about["sampling rate"])
        check_length(path.name, samples=dataset.size)
        samples = dataset.astype(np.float32)[()].ravel()
        if "raw/nSeq" in device and device["raw/nSeq"].size == len(samples) > 1:
            # The device numbers its samples, beginning again at a power of two. A skipped number is a lost sample.
            steps = np.diff(device["raw/nSeq"].astype(np.int32)[()].ravel())
            steps %= 16 if "bitalino" in str(about.get("device")) else 65536
            jumps = np.flatnonzero(steps > 1)
            if len(jumps) < len(steps) / 10:
                firsts = np.array([0, *(jumps + 1)])
                samples = spread(path.name, samples, firsts, firsts + np.cumsum([0, *(steps[jumps] - 1)]), rate_hz)
    return Trace(samples, rate_hz, to_moment(f"{about.get('date')} {about.get('time')}"))
