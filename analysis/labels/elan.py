"""ELAN's ``.eaf``: each tier is a track."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from typing import Any
from urllib.parse import quote
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from analysis.errors import InputError
from analysis.files import damaged, parsing, quoted
from analysis.labels.marks import LabelFile, Mark
from analysis.onsets import Onset
from analysis.schemes import Scheme
from analysis.tables.writing import Writable

# ELAN keeps whole milliseconds, and every annotation has an end. What that loses is kept in this header property.
_EXACT = "wakemark"
_NOT_XML = re.compile("[^\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

Span = tuple[float, float]


def _parse(name: str, text: str) -> Element:
    """Parse XML that has no document type, and so can neither define entities nor name other files."""

    def refuse(*_: object) -> None:
        raise InputError(f"{name} declares a document type, which ELAN never does. Save it again from ELAN.")

    builder, parser = ElementTree.TreeBuilder(), expat.ParserCreate()
    parser.StartDoctypeDeclHandler = refuse
    parser.StartElementHandler = builder.start
    parser.EndElementHandler = builder.end
    parser.CharacterDataHandler = builder.data
    try:
        parser.Parse(text.lstrip(), True)
    except expat.ExpatError as error:
        raise damaged(name, f"its XML breaks off at line {error.lineno}") from None
    return builder.close()


def read(name: str, text: str) -> LabelFile:
    root = _parse(name, text)
    if root.tag != "ANNOTATION_DOCUMENT":
        raise InputError(f"{name} is XML, but not from ELAN. Export the labels as .eaf or CSV.")
    with parsing(name, "an ELAN file"):
        spans = _spans(root)
        exact = _exact(root)
        media = root.find("HEADER/MEDIA_DESCRIPTOR")
        origin_ms = float(media.get("TIME_ORIGIN", 0)) if media is not None else 0.0
        marks = []
        for tier in root.iterfind("TIER"):
            title = tier.get("TIER_ID", "")
            own = exact.get("tiers", {}).get(title, {})
            exact_s = own.get("onsets_s", {})
            for annotation in tier.iterfind("ANNOTATION/*"):
                if value := " ".join((annotation.findtext("ANNOTATION_VALUE") or "").split()):
                    start_ms, end_ms = (time + origin_ms for time in spans[annotation.attrib["ANNOTATION_ID"]])
                    start_s, stop_s = (float(exact_s.get(f"{ms:.0f}", ms / 1000)) for ms in (start_ms, end_ms))
                    end_s = None if end_ms == own.get("end_ms") else stop_s
                    place = f"tier {quoted(title)} at {start_s:g} s"
                    marks.append(Mark(str(own.get("rater", title)), value, start_s, end_s, place))
    notes = (f"ELAN starts the video {origin_ms / 1000:g} s in. Times are moved to match.",) * bool(origin_ms)
    return LabelFile(name, "ELAN", tuple(marks), notes)


def _exact(root: Element) -> dict[str, Any]:
    text = root.findtext(f"HEADER/PROPERTY[@NAME='{_EXACT}']")
    found = json.loads(text) if text else {}
    return found if found.get("format") == 1 else {}


def _spans(root: Element) -> dict[str, Span]:
    """Each annotation's start and end in ms. Those without times of their own share their parent's evenly."""
    slots = {slot.get("TIME_SLOT_ID"): slot.get("TIME_VALUE") for slot in root.iterfind("TIME_ORDER/TIME_SLOT")}
    spans: dict[str, Span] = {}
    children: dict[str, list[list[str]]] = {}

    def share(names: list[str], start: float, end: float) -> None:
        step = (end - start) / len(names)
        spans.update({name: (start + step * at, start + step * (at + 1)) for at, name in enumerate(names)})

    for tier in root.iterfind("TIER"):
        waiting: list[str] = []
        start = 0.0
        for annotation in tier.iterfind("ANNOTATION/ALIGNABLE_ANNOTATION"):
            first, last = (slots[annotation.get(f"TIME_SLOT_REF{number}")] for number in (1, 2))
            start = float(first) if first and not waiting else start
            waiting.append(annotation.attrib["ANNOTATION_ID"])
            if last:
                share(waiting, start, float(last))
                waiting, start = [], float(last)
        groups: dict[str, list[str]] = {}
        for annotation in tier.iterfind("ANNOTATION/REF_ANNOTATION"):
            groups.setdefault(annotation.attrib["ANNOTATION_REF"], []).append(annotation.attrib["ANNOTATION_ID"])
        for parent, names in groups.items():
            children.setdefault(parent, []).append(names)
    parents = list(spans)
    while parents:
        parent = parents.pop()
        for names in children.pop(parent, ()):
            share(names, *spans[parent])
            parents += names
    return spans


def write_eaf(
    stream: Writable,
    by_rater: Mapping[str, Sequence[Onset]],
    *,
    duration_s: float,
    scheme: Scheme | None = None,
    video_name: str | None = None,
) -> None:
    """Write an ELAN 3.0 document, to be saved as UTF-8, with a tier for each rater.

    Each rater's last state runs to ``duration_s``. With ``scheme``, ELAN offers its states as a vocabulary; with
    ``video_name``, it looks for that file beside the document.
    """
    root = Element(
        "ANNOTATION_DOCUMENT",
        AUTHOR="",
        DATE=datetime.now(UTC).isoformat(timespec="seconds"),
        FORMAT="3.0",
        VERSION="3.0",
    )
    root.set("xmlns:xsi", "http://www.w3.org/2001/XMLSchema-instance")
    root.set("xsi:noNamespaceSchemaLocation", "http://www.mpi.nl/tools/elan/EAFv3.0.xsd")
    header = SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    if video_name:
        url = quote(video_name)
        SubElement(
            header, "MEDIA_DESCRIPTOR", MEDIA_URL=f"file:///{url}", MIME_TYPE="video/*", RELATIVE_MEDIA_URL=f"./{url}"
        )
    order = SubElement(root, "TIME_ORDER")
    tiers: dict[str, dict[str, Any]] = {}
    count = 0
    for rater, unsorted in by_rater.items():
        title = _NOT_XML.sub(" ", rater).strip() or "state"
        while title in tiers:
            title += "'"
        onsets = sorted(unsorted)
        edges_ms = _edges_ms([*(onset.onset_s for onset in onsets), duration_s])
        exact_s = {str(ms): onset.onset_s for ms, onset in zip(edges_ms, onsets, strict=False)}
        tiers[title] = {"rater": rater, "onsets_s": exact_s, "end_ms": edges_ms[-1]}
        tier = SubElement(root, "TIER", LINGUISTIC_TYPE_REF="state", TIER_ID=title)
        for at, onset in enumerate(onsets):
            count += 1
            annotation = SubElement(SubElement(tier, "ANNOTATION"), "ALIGNABLE_ANNOTATION", ANNOTATION_ID=f"a{count}")
            for side in (1, 2):
                slot = f"ts{2 * count - 2 + side}"
                SubElement(order, "TIME_SLOT", TIME_SLOT_ID=slot, TIME_VALUE=str(edges_ms[at + side - 1]))
                annotation.set(f"TIME_SLOT_REF{side}", slot)
            SubElement(annotation, "ANNOTATION_VALUE").text = _NOT_XML.sub(" ", onset.state)
    order[:] = sorted(order, key=lambda slot: int(slot.attrib["TIME_VALUE"]))
    SubElement(header, "PROPERTY", NAME="lastUsedAnnotationId").text = str(count)
    SubElement(header, "PROPERTY", NAME=_EXACT).text = json.dumps({"format": 1, "tiers": tiers})
    kind = SubElement(
        root, "LINGUISTIC_TYPE", GRAPHIC_REFERENCES="false", LINGUISTIC_TYPE_ID="state", TIME_ALIGNABLE="true"
    )
    if scheme:
        kind.set("CONTROLLED_VOCABULARY_REF", "states")
        _add_vocabulary(root, scheme)
    ElementTree.indent(root)
    stream.write(f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n')


def _edges_ms(times_s: list[float]) -> list[int]:
    """Whole milliseconds that rise from zero, since ELAN has neither negative times nor empty annotations."""
    edges = [-1]
    for time_s in times_s:
        edges.append(max(round(time_s * 1000), edges[-1] + 1))
    return edges[1:]


def _add_vocabulary(root: Element, scheme: Scheme) -> None:
    SubElement(root, "LANGUAGE", LANG_ID="und", LANG_LABEL="undetermined (und)")
    vocabulary = SubElement(root, "CONTROLLED_VOCABULARY", CV_ID="states")
    SubElement(vocabulary, "DESCRIPTION", LANG_REF="und").text = _NOT_XML.sub(" ", scheme.label)
    for number, state in enumerate(scheme.markable):
        entry = SubElement(vocabulary, "CV_ENTRY_ML", CVE_ID=f"state{number}")
        value = SubElement(entry, "CVE_VALUE", DESCRIPTION=_NOT_XML.sub(" ", state.label), LANG_REF="und")
        value.text = _NOT_XML.sub(" ", state.name)
