"""How much input is taken. Each limit lies well above real use, and is checked before the work that it bounds."""

from analysis.errors import InputError

GB = 10**9

MAX_VIDEO_BYTES = 50 * GB
MAX_SIGNAL_BYTES = 20 * GB
MAX_UNPACKED_BYTES = 20 * GB
MAX_LOADED_BYTES = 4 * GB
"""XDF, MATLAB and HDF5 files, unpacked, which their libraries hold in memory whole."""
MAX_UNPACKED_FILES = 2000
MAX_TABLE_BYTES = 50 * 10**6
"""Studies, labels and self-reports, which are read whole."""

MAX_SIGNAL_S = 48 * 3600
MAX_SAMPLES = MAX_SIGNAL_S * 2048
"""In one channel. At four bytes a sample, this bounds a reader's memory."""


def size_text(size_bytes: float) -> str:
    return f"{size_bytes / GB:.4g} GB" if size_bytes >= GB else f"{size_bytes / 1e6:.4g} MB"


def check_size(name: str, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise InputError(
            f"{name} holds {size_text(size_bytes)}, and the limit for such a file is {size_text(limit_bytes)}. "
            "Check that it is the right file, or split it."
        )


def check_unpacked(name: str, size_bytes: int) -> None:
    if size_bytes > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{name} unpacks to more than {size_text(MAX_UNPACKED_BYTES)}, which is the limit. "
            "Keep only the channels that you need, or split the recording."
        )


def check_length(name: str, *, duration_s: float = 0.0, samples: float = 0) -> None:
    # The slack lets a recorder that was set to 48 h overrun a little.
    if not duration_s <= MAX_SIGNAL_S + 60:
        raise InputError(
            f"{name} spans {duration_s / 3600:.4g} h, and the limit for a signal is {MAX_SIGNAL_S // 3600} h. "
            "Check its rate and times, or split the recording."
        )
    if samples > MAX_SAMPLES:
        raise InputError(
            f"{name} has more than {MAX_SAMPLES:,} samples in a channel, which is the limit. "
            "Export it at a lower rate, or split the recording."
        )
