"""Which channel to read: the one asked for, or the ECG."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from analysis.errors import ChoiceNeededError, InputError
from analysis.files import listed, quoted
from analysis.readers.source import Channel, Trace
from analysis.tables.headers import heading, plain

_ECG = re.compile(r"e[ck]g|ele[ck]tro[ck]ardio|심전도|心[电電]|экг", re.IGNORECASE)
_LEAD = re.compile(
    r"(lead|ableitung|derivation)?(ml)?(i{1,3}|av[rlf]|v[1-9]?|mcl\d|cm5|cc5|cs5)|lead[123]|[lr][al][lr][al]"
)
_DERIVED = re.compile(
    r"(?<![a-z])(hr|hrv|rr|rri|ibi|bpm|rate|status|quality|peaks?|beats?|markers?|trigger|time(stamp)?|phase|onsets"
    r"|offsets|amplitude|noise|resp|edr|lead.?off)(?![a-z])"
)
_OTHER = re.compile(
    r"(?<![a-z])(resp|breath|ppg|pleth|pulse?|bvp|eda|gsr|eeg|eog|acc|gyro|temp|spo2|abp|flow|pressure|trigger|marker"
    r"|hr\b|heart.?rate|bpm)"
)

LOOKS_LIKE_ECG = 0.5
_CLEARLY_ECG = 0.8
_SLOWEST_HZ = 50
_USUAL_RATES_HZ = (125.0, 250.0, 500.0, 1000.0, 2000.0)
_MOST_TRIED = 80


class Choice(NamedTuple):
    channel: Channel
    trace: Trace
    note: str = ""


def is_ecg_name(name: str) -> bool:
    return bool(_ECG.search(name)) and not _DERIVED.search(name.casefold())


def named_ecg(channels: Sequence[Channel]) -> list[Channel]:
    """The channels that the file calls an ECG: by name, then by sensor, then by the name of a lead."""
    tests: tuple[Callable[[Channel], object], ...] = (
        lambda channel: is_ecg_name(channel.name),
        lambda channel: _ECG.search(channel.sensor) and not _DERIVED.search(channel.name.casefold()),
        lambda channel: _LEAD.fullmatch(heading(channel.name).key),
    )
    return list({channel.name: channel for test in tests for channel in channels if test(channel)}.values())


def likeness(trace: Trace, rate_hz: float | None = None) -> float:
    """How much a trace looks like an ECG, from 0 to 1. Without any rate, the best over the usual ones."""
    from analysis.beats import ecg_score

    known = rate_hz or trace.rate_hz
    rates = (known,) if known else _USUAL_RATES_HZ
    return max(ecg_score(trace.samples, rate) if rate >= _SLOWEST_HZ else 0.0 for rate in rates)


def ask(name: str, channels: Sequence[Channel], cause: str) -> ChoiceNeededError:
    names = tuple(channel.name for channel in channels)
    return ChoiceNeededError(f"{name} {cause}. Choose the channel (--channel) from {listed(names)}.", "channel", names)


def find_named(name: str, channels: Sequence[Channel], wanted: str) -> Channel:
    """The channel called ``wanted``: exactly, in any case, without its unit, by a part of its name, or by number."""
    key = plain(wanted)
    tests: tuple[Callable[[Channel], bool], ...] = (
        lambda channel: channel.name == wanted,
        lambda channel: plain(channel.name) == key,
        lambda channel: key in (heading(channel.name).key, plain(channel.sensor)),
        lambda channel: not key.isdecimal() and key in map(plain, re.split(r"[\W_]+", channel.name)),
        lambda channel: len(key) > 2 and not key[-1].isdecimal() and plain(channel.name).startswith(key),
    )
    for test in tests if key else tests[:1]:
        found = [channel for channel in channels if test(channel)]
        if len(found) == 1:
            return found[0]
        if found:
            raise ask(name, found, f"has several channels like {quoted(wanted)}")
    if wanted.isdecimal() and len(wanted) < 6 and 1 <= int(wanted) <= len(channels):
        return channels[int(wanted) - 1]
    raise ask(name, channels, f"has no channel {quoted(wanted)}")


def find_ecg(name: str, channels: Sequence[Channel], rate_hz: float | None) -> Choice:
    """The first channel named as an ECG, unless its signal says otherwise; else the one that looks most like one."""
    if len(channels) == 1 and (named_ecg(channels) or not _OTHER.search(channels[0].name.casefold())):
        return Choice(channels[0], channels[0].load())
    named = named_ecg(channels)
    # Only scores are kept, and the winner is loaded again, so that one long channel is in memory at a time.
    scores: dict[str, float] = {}
    failure: InputError | None = None
    others = sorted((c for c in channels if c not in named), key=lambda c: bool(_OTHER.search(c.name.casefold())))
    for channel in [*named, *others][:_MOST_TRIED]:
        if channel not in named and any(score >= LOOKS_LIKE_ECG for c, score in scores.items() if c in _names(named)):
            break
        try:
            trace = channel.load()
        except InputError as error:
            if channel in named[:1]:
                raise
            failure = failure or error
            continue
        scores[channel.name] = likeness(trace, rate_hz)
        if channel in named[:1] and scores[channel.name] >= LOOKS_LIKE_ECG:
            return Choice(channel, trace)
        del trace
    if failure and not scores:
        raise failure
    channel, note = _best(name, channels, named, scores)
    return Choice(channel, channel.load(), note)


def _names(channels: Sequence[Channel]) -> list[str]:
    return [channel.name for channel in channels]


def _best(
    name: str, channels: Sequence[Channel], named: list[Channel], scores: dict[str, float]
) -> tuple[Channel, str]:
    # Scores that are all but equal go to the earlier channel.
    top = max(scores.values())
    best = next(channel for channel in [*named, *channels] if scores.get(channel.name, -1) >= top - 0.02)
    if not named:
        if top < LOOKS_LIKE_ECG:
            raise ask(name, channels, "has no ECG: no channel is named as one or looks like one")
        return best, f"No channel is named as an ECG. {quoted(best.name)} was taken because it looks most like one."
    if best is not named[0] and top >= (LOOKS_LIKE_ECG if best in named else _CLEARLY_ECG):
        return best, f"{quoted(named[0].name)} shows no clear beats, so {quoted(best.name)} was taken, which does."
    return named[0], ""
