"""What devices' text exports say in their own way. Each function amends the facts of a file that it knows."""

import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from analysis.errors import InputError
from analysis.files import beside, damaged
from analysis.readers import labchart
from analysis.readers.preamble import sure_moment
from analysis.tables.body import Body
from analysis.tables.cells import split_line
from analysis.tables.headers import Heading, heading
from analysis.tables.layout import Layout, is_blank
from analysis.tables.numbers import is_number, to_number
from analysis.tables.text import read_text
from analysis.tables.times import from_unix, to_moment, unix_unit_s


@dataclass
class Facts:
    """``sensors`` and ``wraps_at`` are by column. ``texts`` are columns of comments; ``amend`` mends the rows."""

    path: Path
    layout: Layout
    rate_hz: float | None
    started_at: datetime | None
    format: str = "Text"
    sensors: dict[int, str] = field(default_factory=dict)
    wraps_at: dict[int, float] = field(default_factory=dict)
    texts: list[int] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    amend: Callable[[Body], None] | None = None

    def rename(self, names: list[str], units: list[str] | None = None, *, first: int = 0) -> None:
        headings: list[Heading] = list(self.layout.headings)
        for index, name in list(enumerate(names, first))[: len(headings) - first]:
            unit = units[index - first] if units and index - first < len(units) else ""
            headings[index] = heading(name)._replace(unit=unit or heading(name).unit)
        self.layout = replace(self.layout, headings=headings)

    def line(self, pattern: str) -> re.Match[str] | None:
        found = (re.match(pattern, line, re.IGNORECASE) for line in self.layout.preamble)
        return next(filter(None, found), None)

    @property
    def width(self) -> int:
        return max(index for index, kind in enumerate(self.layout.kinds) if kind != "text") + 1


def sidecar_of(path: Path) -> Path | None:
    """The JSON file that describes a BIDS recording."""
    found = beside(path, re.sub(r"(\.(tsv|csv|txt))?(\.gz)?$", "", path.name, count=1, flags=re.IGNORECASE) + ".json")
    return found if found != path else None


def _bids(facts: Facts) -> None:
    if not (sidecar := sidecar_of(facts.path)):
        return
    try:
        about = json.loads(read_text(sidecar))
    except (ValueError, RecursionError):
        if "physio" in sidecar.name:
            raise damaged(sidecar.name, "it is not valid JSON") from None
        return
    if not isinstance(about, dict) or "SamplingFrequency" not in about:
        return
    names = [str(name) for name in about.get("Columns", ())]
    if names and len(names) != facts.width:
        raise InputError(
            f"{sidecar.name} names {len(names)} columns, and {facts.path.name} has {facts.width}. Give a matching pair."
        )
    units = [str(about[name].get("Units", "")) if isinstance(about.get(name), dict) else "" for name in names]
    facts.rename(names, units)
    facts.format, facts.rate_hz = "BIDS physio", float(about["SamplingFrequency"])
    if start_s := float(about.get("StartTime") or 0):
        facts.notes.append(f"Its StartTime is {start_s:g} s. Give that as the offset to match the BIDS events.")


def _opensignals(facts: Facts) -> None:
    if not (found := facts.line(r'#\s*(\{.*"sampling rate".*\})')):
        return
    devices = sorted(json.loads(found[1]).values(), key=lambda device: device.get("position", 0))
    names: list[str] = []
    for device in devices:
        sensors = dict(zip(device.get("label", ()), device.get("sensor", ()), strict=False))
        for name in device["column"]:
            facts.sensors[len(names)] = sensors.get(name, "")
            if name == "nSeq":
                facts.wraps_at[len(names)] = 16 if "bitalino" in device.get("device", "") else 65536
            names.append(name)
    facts.rename(names)
    facts.format, facts.rate_hz = "OpenSignals text", float(devices[0]["sampling rate"])
    facts.started_at = to_moment(f"{devices[0].get('date')} {devices[0].get('time')}")


def _labchart(facts: Facts) -> None:
    if not facts.line(r"Interval=") or not (titles := facts.line(r"ChannelTitle=.(.*)")):
        return
    names = split_line(titles[1].rstrip(), facts.layout.delimiter)
    found = facts.line(r"UnitName=.(.*)")
    units = [unit.strip("*") for unit in split_line(found[1], facts.layout.delimiter)] if found else []
    first = max(facts.width - len(names), 0)
    facts.rename(["Time (s)", *[""] * first][:first] + names, [""] * first + units)
    facts.format, facts.texts = "LabChart text", [facts.width]
    blocks = labchart.Blocks(facts.path.name, facts.layout, timed=first > 0)
    facts.started_at, facts.amend = blocks.started_at, blocks.amend


def _acqknowledge(facts: Facts) -> None:
    lines = facts.layout.preamble
    found = facts.line(r"(\d+) channels?\W*$")
    if not found or not facts.line(r".*sec/sample"):
        return
    described = [line.strip(",\t ") for line in lines[lines.index(found.string) + 1 :][: 2 * int(found[1])]]
    first = facts.width - int(found[1])
    header = facts.line(r"(\w+)\W+CH\d")
    if first == 1 and header:
        facts.rename([f"Time ({header[1]})"])
    if (
        re.search(r"CH\d", lines[-1])
        and all(c.isdecimal() for c in facts.layout.first if c)
        and (first == 0 or not facts.layout.first[0])
    ):
        # The row below the channels' numbers gives their lengths.
        facts.layout = replace(facts.layout, preamble=[*lines, ""])
    facts.rename(described[::2], described[1::2], first=max(first, 0))
    facts.format = "AcqKnowledge text"


def _physionet(facts: Facts) -> None:
    """``rdsamp`` numbers the samples, and gives their interval as that column's unit."""
    if facts.line(r"\W*sample interval") and (found := facts.line(r"\W*([\d.]+) sec")):
        facts.rename(["sample"])
        facts.rate_hz = round(1 / float(found[1]), 6)


def _apple_watch(facts: Facts) -> None:
    if facts.width == 1 and facts.line(r".*Watch\d+,\d") and facts.rate_hz:
        pairs = [re.split(r"[,;\t]", line)[1:2] for line in facts.layout.preamble if not is_blank(line)]
        lead, unit = (pair[0].strip('"') if pair else "" for pair in pairs[-2:])
        facts.rename([lead], [unit])
        facts.format, facts.sensors = "Apple Watch", {0: "ECG"}


def _labelled(facts: Facts) -> None:
    """BioSPPy's simple text format, and others that list their columns in a comment."""
    if found := facts.line(r"\W*(?:labels?|channels?|columns?|signals?)\s*[:=]+\s*(.+)"):
        names = [name for name in re.split(r"\s*[\t,;]\s*", found[1].strip()) if name]
        if len(names) == facts.width and not any(title.text for title in facts.layout.headings):
            facts.rename(names)


def _shimmer(facts: Facts) -> None:
    """The ExG unit's channels record ECG whichever of its presets named them."""
    for index, title in enumerate(facts.layout.headings):
        if re.search(r"(EMG|EXG\d?)_CH\d_\d\dBIT|ECG_.*_\d\dBIT", title.text, re.IGNORECASE):
            facts.format, facts.sensors[index] = "Shimmer", "ECG"


def _empatica(facts: Facts) -> None:
    """IBI.csv gives the session's start in place of its first heading."""
    titles = [title.text for title in facts.layout.headings]
    if len(titles) < 2 or titles[1].upper() != "IBI":
        return
    if is_number(titles[0]) and unix_unit_s(start_s := to_number(titles[0], ".")) == 1:
        facts.started_at = from_unix(start_s)
    elif not sure_moment(titles[0]):
        return
    facts.rename(["Time (s)", "IBI (s)"])
    facts.format = "Empatica"


KNOWN = (_labelled, _opensignals, _labchart, _acqknowledge, _physionet, _apple_watch, _shimmer, _empatica, _bids)
