"""Video files for tests: clips whose frames show their own numbers, and real clips looped to length."""

import tempfile
from fractions import Fraction
from itertools import count
from pathlib import Path

import av
import numpy as np

from analysis.video.convert import convert_video

BITS = 16  # a 4 × 4 grid of blocks over the whole picture, lowest bit first, white for one

READ_FRAME_NUMBER_JS = """(video) => {
  const canvas = Object.assign(document.createElement("canvas"), { width: 64, height: 64 });
  const context = canvas.getContext("2d");
  context.drawImage(video, 0, 0, 64, 64);
  let number = 0;
  for (let bit = 0; bit < 16; bit++) {
    const green = context.getImageData((bit % 4) * 16 + 8, (bit >> 2) * 16 + 8, 1, 1).data[1];
    if (green > 128) number |= 1 << bit;
  }
  return number;
}"""
"""For ``page.locator("video").evaluate(READ_FRAME_NUMBER_JS)``: the number of the frame that is showing."""


def ntsc_times(frames):
    """Frame times at 29.97 frames a second."""
    return np.arange(frames) * 1001 / 30000


def variable_times(frames, seed=0):
    """Frame times 12 to 90 ms apart, in whole milliseconds."""
    return np.concatenate([[0], np.cumsum(np.random.default_rng(seed).integers(12, 91, frames - 1))]) / 1000


def number_picture(number, size=(320, 180)):
    bits = (number >> np.arange(BITS) & 1).reshape(4, 4).astype(np.uint8) * 255
    width, height = size
    return bits[np.arange(height) * 4 // height][:, np.arange(width) * 4 // width]


def read_number(picture):
    """The number in a grey picture."""
    height, width = picture.shape
    blocks = picture[np.arange(1, 8, 2) * height // 8][:, np.arange(1, 8, 2) * width // 8]
    return int(np.sum((blocks.ravel() > 128) << np.arange(BITS)))


def numbered_clip(path, frame_times_s=None, *, size=(320, 180), first_number=0, **settings):
    """Write a clip whose frame ``i`` shows the number ``i``; by default ten seconds at 29.97 frames a second.

    The suffix of ``path`` chooses the container, and ``settings`` are those of :func:`write_clip`. Returns ``path``.
    """
    times_s = ntsc_times(300) if frame_times_s is None else frame_times_s
    return write_clip(path, (number_picture(first_number + index, size) for index in count()), times_s, **settings)


def write_clip(
    path,
    pictures,
    times_s,
    *,
    codec="libx264",
    pix_fmt="yuv420p",
    rate=Fraction(30000, 1001),
    time_base=Fraction(1, 30000),
    options=None,
    container_options=None,
    sound=None,
    beeps_s=(1.0,),
    sound_span_s=None,
    prepare=None,
):
    """Write grey or RGB arrays at ``times_s``, as a camera would: H.264 has B-frames and few keyframes.

    ``sound`` is True or a codec's name, and is silent but for 0.1 s beeps. ``prepare(stream)`` may set more.
    """
    with av.open(str(path), "w", container_options=container_options or {}) as output:
        defaults = {"preset": "superfast"} if codec == "libx264" else {}
        stream = output.add_stream(codec, rate, defaults | (options or {}), time_base=time_base, pix_fmt=pix_fmt)
        stream.codec_context.thread_count = 1
        audio = sound and output.add_stream("aac" if sound is True else sound, 48000, layout="mono", bit_rate=96000)
        if prepare:
            prepare(stream)
        packets = []
        for index, (time_s, picture) in enumerate(zip(times_s, pictures, strict=False)):
            if index == 0:
                stream.height, stream.width = picture.shape[:2]
            frame = av.VideoFrame.from_ndarray(picture, "gray" if picture.ndim == 2 else "rgb24")
            frame = frame.reformat(format=pix_fmt, dst_color_range="JPEG" if "yuvj" in pix_fmt else "MPEG", threads=1)
            frame.pts, frame.time_base = round(time_s / time_base), time_base
            packets += stream.encode(frame)
        packets += stream.encode(None)
        for packet in packets:
            packet.duration = packet.duration or round(1 / rate / packet.time_base)
        if audio:
            packets += _beeps(audio, beeps_s, *(sound_span_s or (times_s[0], times_s[-1])))
        output.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return path


def _beeps(stream, beeps_s, start_s, end_s):
    packets = []
    for start in range(round(start_s * 48000), round(end_s * 48000), 4800):
        time_s = (start + np.arange(4800)) / 48000
        loud = sum((time_s >= beep_s) & (time_s < beep_s + 0.1) for beep_s in beeps_s)
        samples = (0.5 * loud * np.sin(2 * np.pi * 1000 * time_s)).astype(np.float32)
        frame = av.AudioFrame.from_ndarray(samples[None], format="fltp", layout="mono")
        frame.sample_rate, frame.pts, frame.time_base = 48000, start, Fraction(1, 48000)
        packets += stream.encode(frame)
    return packets + stream.encode(None)


def looped_clip(source, target, duration_s, *, height=320):
    """Write an MP4 that repeats ``source`` without sound for ``duration_s``. Returns ``target``.

    One small pass is encoded and its packets repeated, so both this and converting the result are quick.
    """
    with tempfile.TemporaryDirectory() as folder:
        upright, small = Path(folder, "upright.mp4"), Path(folder, "small.mp4")
        copy = convert_video([source], upright)
        width = round(copy.width * height / copy.height / 2) * 2
        with av.open(str(upright)) as original:
            pictures = (
                frame.to_ndarray(width=width, height=height, format="rgb24") for frame in original.decode(video=0)
            )
            write_clip(small, pictures, copy.frame_times_s, options={"bf": "0", "g": "15", "crf": "27"})
        with av.open(str(small)) as one_pass, av.open(str(target), "w") as output:
            stream = output.add_stream_from_template(one_pass.streams.video[0])
            packets = [packet for packet in one_pass.demux() if packet.size]
            time_base = packets[0].time_base
            for index in count():
                lap, original = index // len(packets), packets[index % len(packets)]
                packet = av.Packet(bytes(original))
                packet.pts = packet.dts = original.pts + round(lap * copy.duration_s / time_base)
                if packet.pts * time_base >= duration_s:
                    return target
                packet.stream, packet.time_base, packet.duration = stream, time_base, original.duration
                packet.is_keyframe = original.is_keyframe
                output.mux(packet)
