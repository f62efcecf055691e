from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from scipy.signal import find_peaks, welch

from analysis.onsets import Onset
from analysis.schemes import DROWSINESS, SCHEMES
from analysis.simulate.heart import simulate_beats, simulate_ecg


def measures_by_state(scheme, people=30, state_s=400):
    """Shape (people, states, 6): mean IBI, SDNN, RMSSD, HF, LF and LF/HF."""
    onsets = [Onset(index * state_s, state) for index, state in enumerate(scheme.names)]
    table = []
    for seed in range(people):
        times = simulate_beats(onsets, state_s * len(onsets), scheme=scheme, seed=seed).times_s
        rows = []
        for onset in onsets:
            ibi = 1000 * np.diff(times[(times > onset.onset_s + 15) & (times < onset.onset_s + state_s)])
            hz, power = welch(ibi, 1000 / ibi.mean(), nperseg=128, nfft=1024)
            lf, hf = (power[(hz >= low) & (hz < high)].sum() * hz[1] for low, high in pairwise((0.04, 0.15, 0.4)))
            rows.append((ibi.mean(), ibi.std(), np.sqrt(np.mean(np.diff(ibi) ** 2)), hf, lf, lf / hf))
        table.append(rows)
    return np.array(table)


@pytest.mark.parametrize("scheme", [*SCHEMES.values(), replace(DROWSINESS, name="own")], ids=lambda scheme: scheme.name)
def test_every_measure_moves_in_its_published_direction(scheme):
    table = measures_by_state(scheme)
    change = np.log(table[:, -1] / table[:, 0]).mean(axis=0)
    assert list(np.sign(change) * -scheme.arousal) == [1, 1, 1, 1, -1, -1]


@pytest.mark.parametrize(("name", "published"), [("drowsiness", [0.96, 1, 1.03]), ("load", [1.05, 1, 0.94])])
def test_mean_ibi_has_the_published_sizes(name, published):
    mean_ibi = measures_by_state(SCHEMES[name])[:, :, 0]
    assert (mean_ibi / mean_ibi[:, 1:2]).mean(axis=0) == pytest.approx(published, abs=0.008)


def test_people_differ_around_a_typical_resting_heart():
    rest = measures_by_state(DROWSINESS)[:, 0]
    assert np.median(rest[:, 1:3], axis=0) == pytest.approx([40, 32], rel=0.15)
    assert rest[:, 0].std() > 60


def test_without_an_effect_states_change_nothing():
    def beats(onsets):
        return simulate_beats(onsets, 300, scheme=DROWSINESS, seed=3, effect=0).times_s

    assert np.array_equal(beats([]), beats([Onset(0, "drowsy"), Onset(100, "normal")]))


def test_another_drive_is_the_same_person_with_other_beats():
    first, second = (simulate_beats([], 600, scheme=DROWSINESS, seed=3, drive=drive).times_s for drive in (0, 1))
    assert len(first) == pytest.approx(len(second), rel=0.01)
    assert not np.allclose(first[:100], second[:100], atol=0.01)


def test_the_r_peaks_lie_on_the_beats():
    beats = simulate_beats([], 60, scheme=DROWSINESS, seed=1)
    ecg = simulate_ecg(beats, rate_hz=1000, seed=1, noise=0)
    peaks, _ = find_peaks(ecg.samples, height=0.6 * ecg.samples.max())
    assert ecg.duration_s == 60
    assert peaks / 1000 == pytest.approx(beats.times_s, abs=0.001)
