"""The peer's side of the ``hrv`` benchmark. As a script, it reads an EDF and prints a row for each window."""

import sys
import warnings

import edfio
import neurokit2
import numpy as np
from numpy.typing import NDArray

WINDOW_S, STEP_S = 60, 30


def neurokit_beats(samples: NDArray, rate_hz: float) -> NDArray:
    cleaned = neurokit2.ecg_clean(samples, sampling_rate=rate_hz)
    return neurokit2.ecg_findpeaks(cleaned, sampling_rate=rate_hz)["ECG_R_Peaks"] / rate_hz


def neurokit_hrv(samples: NDArray, rate_hz: float) -> NDArray:
    """The six measures of each whole window, shape (n, 6). NeuroKit2's quality index is left out, in its favour."""
    beats_s, rows = neurokit_beats(samples, rate_hz), []
    for start_s in np.arange(0, len(samples) / rate_hz - WINDOW_S + 1e-6, STEP_S):
        first, stop = np.searchsorted(beats_s, [start_s, start_s + WINDOW_S])
        peaks = np.rint((beats_s[first:stop] - start_s) * rate_hz).astype(int)
        with warnings.catch_warnings(action="ignore"):
            in_time = neurokit2.hrv_time(peaks, sampling_rate=rate_hz).iloc[0]
            in_bands = neurokit2.hrv_frequency(peaks, sampling_rate=rate_hz, normalize=False).iloc[0]
        rows.append([*in_time[["HRV_MeanNN", "HRV_SDNN", "HRV_RMSSD"]], *in_bands[["HRV_LF", "HRV_HF", "HRV_LFHF"]]])
    return np.array(rows)


if __name__ == "__main__":
    signal = edfio.read_edf(sys.argv[1]).signals[0]
    np.savetxt(sys.stdout, neurokit_hrv(signal.data, signal.sampling_frequency), delimiter=",")
