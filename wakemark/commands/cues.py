"""Print the blinks, eye closures, yawns and nods in a video, and where it shows no face."""

import argparse
import sys
from pathlib import Path

from analysis.errors import InputError
from wakemark import data_folder
from wakemark.options import add_data_option, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("video", type=Path, metavar="VIDEO", help="a video of the driver's face")
    parser.add_argument(
        "--face-model", type=Path, metavar="FILE", help="face_landmarker.task (default: $WAKEMARK_FACE_MODEL)"
    )
    parser.add_argument("--download", action="store_true", help="fetch the model into the data folder if it is missing")
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from analysis.face.cues import find_cues
    from analysis.face.events import Cue
    from analysis.face.model import FILE_NAME, download_model, find_model
    from analysis.tables.writing import write_csv

    folder = args.data or data_folder.location()
    model = args.face_model or find_model(folder) or (download_model(folder) if args.download else None)
    if model is None:
        raise InputError(
            f"Cues for {args.video.name} need the face model, {FILE_NAME}. "
            "Add --download to fetch it (4 MB), or name a copy with --face-model or WAKEMARK_FACE_MODEL."
        )
    write_csv(sys.stdout, Cue._fields, find_cues(args.video, model, progress_line("Watching")).events)
