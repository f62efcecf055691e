"""Read back what a copy holds."""

import av
import numpy as np

from tests.clips import read_number


def pictures(path):
    with av.open(str(path)) as video:
        return [frame.to_ndarray(format="gray") for frame in video.decode(video=0)]


def numbers(path):
    return [read_number(picture) for picture in pictures(path)]


def beeps_s(path):
    with av.open(str(path)) as video:
        frames = list(video.decode(audio=0))
    samples = np.concatenate([frame.to_ndarray()[0] for frame in frames])
    loud_s = frames[0].time + np.flatnonzero(np.abs(samples) > 0.2) / frames[0].sample_rate
    return loud_s[np.diff(loud_s, prepend=-1) > 0.05]


def restamped(source, target, stamp):
    """The same packets, with the time in seconds that ``stamp(index)`` gives."""
    with av.open(str(source)) as original, av.open(str(target), "w") as output:
        stream = output.add_stream_from_template(original.streams.video[0])
        for index, packet in enumerate(packet for packet in original.demux(video=0) if packet.size):
            packet.pts = packet.dts = round(stamp(index) / packet.time_base)
            packet.stream = stream
            output.mux(packet)
    return target
