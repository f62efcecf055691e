"""Models and hearts for the monitor's tests."""

from functools import cache

from analysis.schemes import SCHEMES
from analysis.simulate.heart import simulate_ecg
from benchmarks.live_steps import simulated_study, stepped, trained


@cache
def model(recipe="live-fast", scheme="overload"):
    return trained(simulated_study(SCHEMES[scheme], people=6, state_s=300), SCHEMES[scheme], recipe)


@cache
def ecg(duration_s, step_s, rate_hz=200.0, seed=50):
    """A simulated ECG whose intervals shorten by a fifth at ``step_s``."""
    samples = simulate_ecg(stepped(seed, -0.2, step_s, duration_s), rate_hz=rate_hz, seed=seed).samples
    samples.flags.writeable = False
    return samples
