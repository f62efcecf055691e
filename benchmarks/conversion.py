"""Converting 1080p video, beside the ffmpeg program with the same settings.

The input is generated: 120 frames (4 s) of 1080p H.264 at 12 Mbit/s with B-frames and sound. Both make a 720p copy
(bicubic, x264 veryfast, CRF 23, a keyframe every 15 frames, no B-frames, mono AAC) on two threads and then on one.
Only Wakemark also writes thumbnails and reads the table of frame times back. It is timed as a worker runs it, with
its libraries loaded; ffmpeg is the program in the imageio-ffmpeg package. Times are medians of three runs, taken in
turn. The copies must have the same frames at the same times, at a PSNR of 35 dB or more, and sizes within 5%.
On Linux both are held to as many cores as threads, since ffmpeg gives each stage a thread of its own whatever it is
told. Memory is the peak of a whole process.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

import av
import imageio_ffmpeg
import numpy as np

from analysis.video.convert import convert_video
from benchmarks.measuring import print_table, process_peak_mb, timed

FRAMES, REPEATS = 120, 3


def ours(source: str, threads: int) -> None:
    path = Path(source)
    convert_video([path], path.with_name("ours.mp4"), thumbnails=path.with_name("sheet.jpg"), threads=threads)


def theirs(source: str, threads: int) -> None:
    reading = f"-v error -nostdin -y -filter_threads {threads} -threads {threads} -i"
    writing = (
        "-vf scale=1280:720:flags=bicubic -fps_mode passthrough -c:v libx264 -preset veryfast -crf 23 -g 15 -bf 0 "
        f"-threads {threads} -c:a aac -aac_coder fast -ac 1 -ar 48000 -b:a 64k -map_metadata -1 -movflags +faststart"
    )
    program, target = imageio_ffmpeg.get_ffmpeg_exe(), Path(source).with_name("theirs.mp4")
    subprocess.run([program, *reading.split(), source, *writing.split(), target], check=True)


def _require_agreement(*copies: Path) -> None:
    with av.open(str(copies[0])) as one, av.open(str(copies[1])) as other:
        for index, (left, right) in enumerate(zip(one.decode(video=0), other.decode(video=0), strict=True)):
            error = np.mean(np.square(left.to_ndarray()[::8].astype(np.float32) - right.to_ndarray()[::8]))
            if abs(left.time - right.time) > 0.001 or error > 255**2 / 10**3.5:
                sys.exit(f"The copies differ at frame {index}: {left.time} s, {right.time} s, squared error {error}.")
    sizes = [copy.stat().st_size for copy in copies]
    if max(sizes) > 1.05 * min(sizes):
        sys.exit(f"The copies have {sizes[0]} and {sizes[1]} bytes, so their settings differ.")


def main() -> None:
    # It loads OpenCV, which must not count in the memory of the processes that import this module.
    from benchmarks.footage import camera_clip

    rows = []
    with tempfile.TemporaryDirectory() as folder:
        source = str(camera_clip(Path(folder, "camera.mp4"), FRAMES, sound=True))
        for threads in (2, 1):
            if hasattr(os, "sched_setaffinity"):
                os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:threads])
            runs = [[timed(partial(tool, source, threads)) for tool in (ours, theirs)] for _ in range(REPEATS)]
            _require_agreement(Path(folder, "ours.mp4"), Path(folder, "theirs.mp4"))
            row = [str(threads)]
            for clock in ("wall_s", "cpu_s"):
                our_s, their_s = (statistics.median(getattr(run[at], clock) for run in runs) for at in (0, 1))
                row += [f"{our_s:.2f} / {their_s:.2f}", f"{our_s / their_s:.2f}×"]
            rows.append([*row, " / ".join(f"{process_peak_mb(tool, source, threads):.0f}" for tool in (ours, theirs))])
    print_table(["Threads", "Seconds, ours / ffmpeg", "Ratio", "CPU s", "CPU ratio", "Peak MB"], rows)
