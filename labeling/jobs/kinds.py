"""The kinds of job, and the apps' watchers for stale work."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, get_args

from django.utils.module_loading import autodiscover_modules

from labeling.studies.models import Study

Queue = Literal["media", "analysis", "training"]
QUEUES: tuple[Queue, ...] = get_args(Queue)
Watcher = Callable[[Study], None]

_kinds: dict[str, "Kind"] = {}
_watchers: list[Watcher] = []


@dataclass(frozen=True)
class Kind:
    """A kind of job. Declare it in an app's ``jobs`` module, where workers look for it.

    ``handler`` is the dotted path of a function that takes a ``Lease``. Only workers import it, so it is free to
    use PyTorch or OpenCV. It must be safe to run twice, and stores its result inside ``with lease.finishing()``.
    """

    name: str
    queue: Queue
    handler: str

    def __post_init__(self) -> None:
        _kinds[self.name] = self


def kind_named(name: str) -> Kind:
    autodiscover_modules("jobs")
    return _kinds[name]


def watcher(function: Watcher) -> Watcher:
    """Have the tick call ``function`` for each study that has changed. It must be safe to call at any time."""
    _watchers.append(function)
    return function


def watchers() -> list[Watcher]:
    autodiscover_modules("jobs")
    return list(_watchers)


def fingerprint(*inputs: object) -> str:
    """A digest of JSON-safe inputs and settings."""
    return hashlib.sha256(json.dumps(inputs, sort_keys=True).encode()).hexdigest()
