"""Scalograms of the ECG with generalised Morse wavelets (Lilly & Olhede 2012), as grey pictures."""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from scipy import fft, signal

from analysis.clock import Clock
from analysis.streams import Signal

RATE_HZ = 128.0
LOW_HZ, HIGH_HZ = 0.5, 45.0
# Symmetry 3 and time-bandwidth product 60, the usual Morse wavelet.
_GAMMA, _BETA = 3.0, 20.0
_MARGIN_S = 3.0


def frequencies_hz(size: int) -> NDArray[np.float64]:
    """The frequency of each row, from the top."""
    return np.geomspace(HIGH_HZ, LOW_HZ, size)


def resample(ecg: Signal, clock: Clock, start_s: float, end_s: float) -> NDArray[np.float32]:
    """The ECG at ``RATE_HZ`` on the drive's clock. Dropouts are bridged, since no usable window is mostly one."""
    count = int((end_s - start_s) * RATE_HZ) + 1
    out = np.zeros(count, np.float32)
    smooth = signal.butter(8, min(0.4 * RATE_HZ, 0.45 * ecg.rate_hz), fs=ecg.rate_hz, output="sos")
    margin, at_once = round(ecg.rate_hz), int(600 * RATE_HZ)
    for at in range(0, count, at_once):
        wanted = clock.to_stream(start_s + np.arange(at, min(at + at_once, count)) / RATE_HZ) * ecg.rate_hz
        first = max(int(wanted[0]) - margin, 0)
        part = ecg.samples[first : max(int(wanted[-1]) + margin, first)]
        present = np.flatnonzero(np.isfinite(part))
        if len(present) >= margin:
            places = np.arange(len(part))
            filled = np.interp(places, present, part[present] - np.median(part[present]))
            out[at : at + at_once] = np.interp(
                wanted - first, places, signal.sosfiltfilt(smooth, filled, padlen=margin - 1)
            )
    return out


def scalograms(windows: NDArray[np.float32], size: int) -> NDArray[np.float32]:
    """Shape (windows, size, size) from (windows, samples): magnitudes from 0 to each picture's own peak.

    A row holds only a narrow band, so it is transformed back at the lowest rate that carries that band and averaged
    down to the picture's width. Mirroring the ends keeps everything outside the window out of its picture.
    """
    count, samples = windows.shape
    margin = int(np.ceil(_MARGIN_S * RATE_HZ * size / samples))
    columns = fft.next_fast_len(size + 2 * margin)
    before, length = round(margin * samples / size), round(columns * samples / size)
    centred = windows - windows.mean(axis=1, keepdims=True)
    spectrum = fft.rfft(np.pad(centred, ((0, 0), (before, length - samples - before)), mode="reflect"))
    banks = _banks(size, length, columns, before - margin * length / columns)
    out = np.empty((count, size, size), np.float32)
    # One picture at a time stays in the processor's cache.
    for picture, own in zip(out, spectrum, strict=True):
        for rows, factor, bank in banks:
            waves = np.zeros((len(bank), factor * columns), np.complex64)
            np.multiply(own[: bank.shape[1]], bank, out=waves[:, : bank.shape[1]])
            waves = fft.ifft(waves, norm="forward", overwrite_x=True)
            magnitude = np.abs(waves[:, factor * margin : factor * (margin + size)])
            while magnitude.shape[1] > size:
                magnitude = magnitude[:, ::2] + magnitude[:, 1::2]
            picture[rows] = magnitude
        picture /= max(picture.max(), np.finfo(np.float32).tiny)
    return out


@lru_cache(maxsize=8)
def _banks(
    size: int, length: int, columns: int, delay: float
) -> list[tuple[NDArray[np.intp], int, NDArray[np.complex64]]]:
    """Rows grouped by how many values to a column their band needs, with their wavelets in the frequency domain.

    The columns begin ``delay`` samples late. The wavelets are shifted so that each group's values are centred in their
    column, and scaled so that the sum of those is their mean.
    """
    cycles = np.arange(length // 2 + 1) / length
    ratio = cycles[1:] * RATE_HZ / frequencies_hz(size)[:, None]
    wavelets = np.c_[np.zeros(size), 2 * np.exp(_BETA * np.log(ratio) + _BETA / _GAMMA * (1 - ratio**_GAMMA))]
    # Tails this small would become subnormal numbers, which are slow to multiply.
    wavelets[wavelets < 1e-12] = 0
    bins = wavelets.shape[1] - np.argmax(wavelets[:, ::-1] > 1e-4, axis=1)
    factors = 2 ** np.ceil(np.log2(np.maximum(bins / columns, 1))).astype(int)
    banks = []
    for factor in np.unique(factors).tolist():
        rows, shift = np.flatnonzero(factors == factor), delay + (length / (factor * columns) - 1) / 2
        bank = wavelets[rows] * np.exp(2j * np.pi * shift * cycles) / factor
        banks.append((rows, factor, bank[:, : bins[rows].max()].astype(np.complex64)))
    return banks
