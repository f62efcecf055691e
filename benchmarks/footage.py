"""Generated video as a camera writes it, and a cheap way to make it long."""

from collections.abc import Iterator
from pathlib import Path

import av
import cv2
import numpy as np
from numpy.typing import NDArray

from tests.clips import ntsc_times, number_picture, write_clip

LAP_FRAMES, FRAME_S = 250, 1001 / 30000


def camera_clip(path: Path, frames: int = LAP_FRAMES, *, sound: bool = False) -> Path:
    """1080p H.264 at 29.97 frames a second and 12 Mbit/s, with B-frames and a keyframe every 250 frames.

    Each frame shows its number in large blocks, under a drifting texture and grain.
    """
    random = np.random.default_rng(0)
    texture = cv2.resize(random.integers(0, 70, (120, 200), np.uint8), (2400, 1440), interpolation=cv2.INTER_LINEAR)
    grain = random.integers(0, 8, (1180, 1920), np.uint8)

    def pictures() -> Iterator[NDArray]:
        for index in range(frames):
            left, top = (round(100 + 100 * np.sin(index / period)) for period in (40, 67))
            blocks = cv2.resize(number_picture(index, (4, 4)) & 160, (1920, 1080), interpolation=cv2.INTER_NEAREST)
            yield blocks + texture[top : top + 1080, left : left + 1920] + grain[random.integers(100) :][:1080]

    options = {"g": str(LAP_FRAMES), "sc_threshold": "0", "b": "12M"}
    write_clip(path, pictures(), ntsc_times(frames), options=options, sound=sound)
    return path


def repeated(source: Path, target: Path, laps: int) -> Path:
    """Write the picture of ``source``, whose frame rate is constant, ``laps`` times over without encoding it."""
    with av.open(str(source)) as one, av.open(str(target), "w", container_options={"movflags": "faststart"}) as output:
        video = one.streams.video[0]
        stream = output.add_stream_from_template(video)
        packets = [packet for packet in one.demux(video) if packet.size]
        length = len(packets) * (packets[0].duration or 0)
        for shift in range(0, laps * length, length):
            for original in packets:
                packet = av.Packet(bytes(original))
                packet.pts, packet.dts = (original.pts or 0) + shift, (original.dts or 0) + shift
                packet.stream, packet.time_base, packet.duration = stream, original.time_base, original.duration
                packet.is_keyframe = original.is_keyframe
                output.mux(packet)
    return target
