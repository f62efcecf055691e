"""Progress through nested work. The caller's callback may raise, which cancels the run."""

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

_QUIET_S = 0.2


class Listener:
    """Passes on every new message at once, and the same one at most five times a second."""

    def __init__(
        self,
        progress: Callable[[float, str], None] | None = None,
        loss: Callable[[str, list[float]], None] | None = None,
    ) -> None:
        self.progress, self.loss = progress, loss
        self._message, self._told_at, self._fraction = "", 0.0, 0.0
        self._loss_message, self._loss_at = "", 0.0

    def tell(self, fraction: float, message: str) -> None:
        now = time.monotonic()
        if self.progress and (message != self._message or now - self._told_at >= _QUIET_S):
            self._message, self._told_at, self._fraction = message, now, min(1.0, max(self._fraction, fraction))
            self.progress(self._fraction, message)

    def tell_loss(self, message: str, curve: Sequence[float]) -> None:
        now = time.monotonic()
        if self.loss and (message != self._loss_message or now - self._loss_at >= _QUIET_S):
            self._loss_message, self._loss_at = message, now
            self.loss(message, [float(value) for value in curve if math.isfinite(value)])


@dataclass(frozen=True)
class Progress:
    """The part of the whole from ``start`` to ``end``."""

    listener: Listener
    start: float = 0.0
    end: float = 1.0
    message: str = ""

    def __call__(self, done: float) -> None:
        self.listener.tell(self.start + (self.end - self.start) * done, self.message)

    def part(self, start: float, end: float, message: str = "") -> "Progress":
        size = self.end - self.start
        return replace(
            self, start=self.start + size * start, end=self.start + size * end, message=message or self.message
        )

    def parts(self, sizes: Sequence[float]) -> list["Progress"]:
        edges = [0.0]
        for size in sizes:
            edges.append(edges[-1] + size)
        total = edges[-1] or 1.0
        return [self.part(edges[at] / total, edges[at + 1] / total) for at in range(len(sizes))]

    def losses(self, curve: Sequence[float]) -> None:
        """Show the training loss so far of the fit in hand."""
        self.listener.tell_loss(self.message, curve)
