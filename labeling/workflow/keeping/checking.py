"""Comparing the media folder with what the database says that it holds."""

import json
import time
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from django.db import connection

from labeling.drives.models import Stream, Upload
from labeling.drives.storage import CHECKSUMS, sha256_of
from labeling.jobs import housekeeping
from labeling.jobs.kinds import fingerprint
from labeling.jobs.models import Job, Status
from labeling.ratings import media as raters
from labeling.ratings.jobs import CUT_EXAMPLE, FIND_CUES, SILENCE_VIDEO
from labeling.ratings.models import Example
from labeling.results.models import Run, RunDrive
from labeling.workflow.keeping import media
from labeling.workflow.keeping.archive import Progress
from labeling.workflow.models import Export

# Files are written before the rows that name them, so a young one may be work in hand.
IN_HAND_S = 24 * 3600


class Expected(NamedTuple):
    """A file inside the media folder. Without a checksum, ``bytes`` is the least that it must have."""

    path: str
    of: str
    bytes: int = 1
    sha256: str = ""


class Fault(NamedTuple):
    kind: str
    path: str
    of: str = ""


def check(progress: Progress) -> tuple[int, list[Fault]]:
    """How many files were checked, and the faults. Nothing is changed, and the server may be running."""
    root = media.media_root()
    expected = list(dict.fromkeys(expected_files(root)))
    faults = {}
    for done, each in enumerate(expected, 1):
        if kind := _fault_of(root / each.path, each):
            faults[each] = Fault(kind, each.path, each.of)
        progress(done / len(expected))
    # What the server has let go of in the meantime is not missing.
    still = set(expected_files(root)) if faults else set()
    return len(expected), [*_database_faults(), *(faults[each] for each in faults if each in still), *_orphans(root)]


def expected_files(root: Path) -> Iterator[Expected]:
    streams = Stream.objects.select_related("drive__study", "drive__participant").defer("facts", "overlay")
    builds = {}
    for stream in streams:
        of = f"{stream.drive.study}, {stream.drive}"
        for file in stream.files:
            yield Expected(f"originals/{stream.folder}/{file['name']}", of, file["bytes"], file["sha256"])
        if stream.build:
            builds[stream.pk] = f"derived/{stream.folder}/{stream.build}", of
            yield from _listed(root, *builds[stream.pk])
    yield from _added_to(builds)
    for pk, build, study, number in Run.objects.exclude(build=None).values_list("pk", "build", "study__name", "number"):
        yield from _listed(root, f"runs/{pk}/{build}", f"{study}, run {number}")
    used = RunDrive.objects.filter(unusable="").exclude(drive=None).order_by()
    for drive, beats, study in used.values_list("drive", "beats_fingerprint", "run__study__name").distinct():
        yield Expected(f"run-inputs/{drive}/{beats}.npz", f"{study}, the inputs of a run")
    for upload in Upload.objects.select_related("study"):
        yield Expected(f"uploads/{upload.pk}/content", f"{upload.study}, {upload}", upload.received, upload.sha256)
    for export in Export.objects.exclude(bytes=None).select_related("study"):
        yield Expected(f"exports/{export.folder}/{export.path.name}", f"{export.study}, an export", export.bytes or 0)


def _listed(root: Path, folder: str, of: str) -> list[Expected]:
    try:
        files = json.loads((root / folder / CHECKSUMS).read_bytes())["files"]
        return [Expected(f"{folder}/{file['name']}", of, file["bytes"], file["sha256"]) for file in files]
    except (OSError, ValueError, LookupError, TypeError):
        return [Expected(f"{folder}/{CHECKSUMS}", of, sha256="of a list that can be read")]


def _added_to(builds: dict[int, tuple[str, str]]) -> Iterator[Expected]:
    """What later jobs wrote into a video's build."""
    made = set(Job.objects.filter(status=Status.DONE).values_list("kind", "target_id", "fingerprint"))
    copies = ((SILENCE_VIDEO, raters.SILENT), (FIND_CUES, raters.CUES))
    wanted = [(kind, pk, pk, name) for pk in builds for kind, name in copies]
    for example in Example.objects.select_related("stream"):
        wanted.append((CUT_EXAMPLE, example.pk, example.stream_id, raters.example_clip(example).name))
    for kind, target_id, stream_id, name in wanted:
        folder, of = builds.get(stream_id, ("", ""))
        if (kind.name, target_id, fingerprint(Path(folder).name)) in made:
            yield Expected(f"{folder}/{name}", of)


def _fault_of(path: Path, expected: Expected) -> str:
    try:
        if expected.sha256:
            sound = sha256_of(path) == expected.sha256
        elif path.suffix in (".npz", ".zip") and path.is_file():
            with zipfile.ZipFile(path) as packed:
                sound = packed.testzip() is None
        else:
            sound = path.stat().st_size >= expected.bytes
    except (FileNotFoundError, NotADirectoryError):
        return "missing"
    except (OSError, zipfile.BadZipFile):
        sound = False
    return "" if sound else "altered"


def _orphans(root: Path) -> Iterator[Fault]:
    # The files first: one that is in use by the time the rows are read is then known to be.
    drafts = set(housekeeping.drafts())
    files = sorted(path for path in root.rglob("*") if not path.is_dir())
    in_use = media.folders_in_use(media.everything()) | {media.SHARED}
    expected = {each.path for each in expected_files(root)}
    busy = Job.objects.filter(status=Status.RUNNING).exists()
    for path in files:
        name = path.relative_to(root).as_posix()
        if name in expected or (name.rpartition("/")[0] in in_use and _is_ours(name)):
            continue
        in_hand = not drafts.isdisjoint((path, *path.parents)) or (busy and name.startswith(("derived/", "runs/")))
        with suppress(FileNotFoundError):
            if time.time() - path.lstat().st_ctime > IN_HAND_S or not in_hand:
                yield Fault("orphaned", name)


def _is_ours(name: str) -> bool:
    """Of the files that a folder in use may hold beside those that its row names."""
    path = Path(name)
    if name.startswith(f"{media.SHARED}/") or path.name in (CHECKSUMS, "lock", raters.SILENT, raters.CUES):
        return True
    return path.match("run-inputs/*/*.npz") or path.match("example-*.mp4")


def _database_faults() -> list[Fault]:
    if connection.vendor != "sqlite":
        return []
    with connection.cursor() as cursor:
        cursor.execute("PRAGMA quick_check")
        return [Fault("altered", "the database", found) for (found,) in cursor.fetchall() if found != "ok"]
