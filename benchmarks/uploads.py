"""Each server process's peak memory while a 5 GB video is uploaded and converted."""

import sys
import tempfile
import time
from pathlib import Path

import av
import numpy as np
import psutil

from benchmarks.measuring import print_table
from tests.clips import ntsc_times, write_clip
from tests.server import Server

FRAMES, FRAME_BYTES, LAP = 1250, 4_000_000, 25
TARGET_MB = 500


def write_video(target: Path) -> None:
    """1080p H.264 whose frames are padded with filler data, as a camera at a constant bit rate pads them."""
    lap = target.with_name("lap.mp4")
    scene = np.kron(np.random.default_rng(0).integers(0, 256, (27, 48)), np.ones((40, 40))).astype(np.uint8)
    write_clip(lap, (np.roll(scene, 4 * n, axis=1) for n in range(LAP)), ntsc_times(LAP), options={"bf": "0"})
    filler = b"\x0c" + b"\xff" * FRAME_BYTES + b"\x80"
    with av.open(str(lap)) as source, av.open(str(target), "w") as output:
        stream = output.add_stream_from_template(source.streams.video[0])
        packets = [packet for packet in source.demux() if packet.size]
        for index in range(FRAMES):
            original = packets[index % LAP]
            packet = av.Packet(bytes(original) + len(filler).to_bytes(4) + filler)
            packet.stream, packet.time_base, packet.duration = stream, original.time_base, original.duration
            packet.pts = packet.dts = index * (original.duration or 1)
            packet.is_keyframe = original.is_keyframe
            output.mux(packet)


def peak_mb(process: psutil.Process) -> float:
    """The kernel's own record, which misses no short peak."""
    lines = Path(f"/proc/{process.pid}/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith("VmHWM")) * 1024 / 1e6


def main() -> None:
    if sys.platform != "linux":
        print("This benchmark reads peak memory from /proc, which only Linux has.")
        return
    with tempfile.TemporaryDirectory() as folder, Server(folder) as server:
        video = Path(folder) / "large.mp4"
        write_video(video)
        owner = server.join("owner")
        study = owner.post("studies/", name="Large")["id"]
        web = psutil.Process(server.process.pid)
        processes = [web, *web.children(recursive=True)]

        started_s = time.monotonic()
        drive = owner.add_drive(study, "P01", video=video)
        uploaded_s = time.monotonic()
        jobs = owner.wait_for_jobs(study, timeout_s=1800)
        converted_s = time.monotonic()
        if owner.get(f"drives/{drive}/")["streams"][0]["facts"].get("frames") != FRAMES:
            sys.exit(f"The copy does not have the {FRAMES} frames: {jobs}")
        if set(processes) != {web, *web.children(recursive=True)}:
            sys.exit("A process came or went meanwhile, so its peak is not known.")

        size_gb = video.stat().st_size / 1e9
        print(f"{size_gb:.2f} GB, {FRAMES} frames of 1080p: uploaded in {uploaded_s - started_s:.0f} s,", end=" ")
        print(f"converted in {converted_s - uploaded_s:.0f} s. The target is {TARGET_MB} MB for each process.\n")
        names = [" ".join(process.cmdline()[3:]) for process in processes]
        rows = zip(names, processes, strict=True)
        print_table(
            ["Process", "Peak MB", "CPU s"],
            [[name, f"{peak_mb(process):.0f}", f"{sum(process.cpu_times()[:2]):.0f}"] for name, process in rows],
        )
