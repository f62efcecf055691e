"""Say what a signal, beats or video file holds."""

import argparse
import json
from pathlib import Path
from typing import Any

from wakemark.options import add_signal_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an ECG, a list of beats or intervals, or a video")
    parser.add_argument("--json", action="store_true", help="print JSON")
    add_signal_options(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.video.probe import is_video

    facts = _video(args.file) if args.file.is_file() and is_video(args.file) else _signal(args)
    facts["started_at"] = facts["started_at"] and facts["started_at"].isoformat()
    print(json.dumps(facts, indent=2) if args.json else "\n".join(_lines(facts)))


def _video(path: Path) -> dict[str, Any]:
    from analysis.video.probe import probe_video

    info = probe_video(path)
    keys = ("duration_s", "frames", "width", "height", "codec", "has_sound", "started_at")
    return {"kind": "video", **{key: getattr(info, key) for key in keys}}


def _signal(args: argparse.Namespace) -> dict[str, Any]:
    from analysis.beats import detect_beats
    from analysis.readers import read_signal
    from analysis.streams import Signal

    recording = read_signal(args.file, channel=args.channel, rate_hz=args.rate)
    signal = recording if isinstance(recording, Signal) else None
    beats = detect_beats(recording.samples, recording.rate_hz) if isinstance(recording, Signal) else recording.beats
    notes = list(recording.notes)
    if signal and not len(beats.times_s):
        notes.append("No beats were found: the channel is flat, hum or noise. Check the channel and the rate.")
    return {
        "kind": "ecg" if signal else "beats",
        "format": recording.format,
        "duration_s": round((signal or beats).duration_s, 6),
        "channel": signal and signal.channel,
        "rate_hz": signal and round(signal.rate_hz, 6),
        "unit": signal and signal.unit,
        "beats": len(beats.times_s),
        "usable_fraction": round(beats.usable_fraction, 4),
        "inverted": bool(beats.inverted),
        "started_at": recording.started_at,
        "channels": list(signal.channels) if signal else [],
        "markers": [{"time_s": round(time_s, 6), "text": text} for time_s, text in signal.markers] if signal else [],
        "notes": notes,
    }


def _lines(facts: dict[str, Any]) -> list[str]:
    shown = {
        **facts,
        "channels": ", ".join(facts.get("channels", ())),
        "markers": len(facts.get("markers", ())) or None,
    }
    rows = [(key, value) for key, value in shown.items() if key != "notes" and value not in (None, "")]
    rows += [("note", note) for note in facts.get("notes", ())]
    words = {True: "yes", False: "no"}
    lines = (f"{key:<16} {words[value] if isinstance(value, bool) else value}" for key, value in rows)
    # A file's own text must not reach the terminal as control codes.
    return ["".join(letter if letter.isprintable() else " " for letter in line) for line in lines]
