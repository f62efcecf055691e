"""Small simulated recordings, and writers for the formats that no installed library writes."""

import struct
import zlib
from datetime import date, time

import edfio
import h5py
import numpy as np


def ecg(rate_hz=250, duration_s=20):
    """A simulated ECG in mV, to three decimals."""
    rng = np.random.default_rng(1)
    t = np.arange(round(rate_hz * duration_s)) / rate_hz
    trace = rng.normal(0, 0.01, len(t))
    for beat in np.cumsum(rng.normal(0.8, 0.03, int(duration_s / 0.75))):
        for delay, width, height in ((-0.16, 0.025, 0.12), (0, 0.01, 1.1), (0.025, 0.01, -0.25), (0.25, 0.05, 0.3)):
            trace += height * np.exp(-0.5 * ((t - beat - delay) / width) ** 2)
    return trace.round(3)


def breathing(rate_hz=250, duration_s=20):
    return np.sin(np.arange(round(rate_hz * duration_s)) / rate_hz * 1.6).round(3)


def intervals_ms(count=300):
    beats = np.arange(count)
    return np.round(820 + 40 * np.sin(beats * 1.3) + np.random.default_rng(2).normal(0, 20, count))


def write_text(path, *lines, encoding="utf-8"):
    path.write_bytes(("\n".join(lines) + "\n").encode(encoding))
    return path


def rows(*columns, delimiter=","):
    return [delimiter.join(map(str, row)) for row in zip(*columns, strict=True)]


def write_edf(path, channels, *, rate_hz=250, bdf=False, annotations=None):
    kind, signal = (edfio.Bdf, edfio.BdfSignal) if bdf else (edfio.Edf, edfio.EdfSignal)
    signals = [signal(values, rate_hz, label=name, physical_range=(-5, 5)) for name, values in channels.items()]
    notes = annotations and [edfio.EdfAnnotation(at, None, text) for at, text in annotations]
    recording = edfio.Recording(startdate=date(2024, 3, 15))
    kind(signals, recording=recording, starttime=time(9, 30), annotations=notes).write(path)
    return path


def write_xdf(path, streams, *, closed=True):
    """``streams`` are (name, type, nominal rate, stamps, rows of numbers or a list of texts)."""

    def chunk(tag, content):
        return struct.pack("<BIH", 4, len(content) + 2, tag) + content

    data = b"XDF:" + chunk(1, b"<info><version>1.0</version></info>")
    for number, (name, kind, rate_hz, stamps, values) in enumerate(streams, 1):
        texts = isinstance(values, list)
        values = values if texts else np.asarray(values, "<f4").reshape(len(stamps), -1)
        about = (
            f"<info><name>{name}</name><type>{kind}</type><channel_count>{1 if texts else values.shape[1]}"
            f"</channel_count><nominal_srate>{rate_hz}</nominal_srate>"
            f"<channel_format>{'string' if texts else 'float32'}</channel_format></info>"
        )
        stream = struct.pack("<I", number)
        cells = (bytes([1, len(value)]) + value.encode() if texts else value.tobytes() for value in values)
        body = b"".join(struct.pack("<Bd", 8, stamp) + cell for stamp, cell in zip(stamps, cells, strict=True))
        data += chunk(2, stream + about.encode()) + chunk(3, stream + struct.pack("<BI", 4, len(stamps)) + body)
        data += chunk(6, stream + b"<info></info>") * closed
    path.write_bytes(data)
    return path


def write_mat73(path, variables):
    def store(group, tree):
        for name, value in tree.items():
            if isinstance(value, dict):
                store(group.create_group(name), value)
            else:
                group[name] = np.atleast_2d(np.asarray(value, float))
            group[name].attrs["MATLAB_class"] = np.bytes_("struct" if isinstance(value, dict) else "double")

    with h5py.File(path, "w", userblock_size=512) as file:
        store(file, variables)
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


def compress_acq(source, target):
    """An AcqKnowledge 3.8 file as that program compresses it: each channel's samples move behind the journal."""
    from bioread.reader import Reader

    reader = Reader.read(str(source))
    whole = source.read_bytes()
    data = bytearray(whole[: reader.data_start_offset])
    struct.pack_into("<i", data, type(reader.graph_header._struct).bCompressed.offset, 1)
    with source.open("rb") as file:
        Reader.read_headers(file)
        data += whole[reader.data_start_offset + reader.data_length : file.tell()]
    data += bytes(38)
    for channel in reader.datafile.channels:
        packed = zlib.compress(channel.raw_data.tobytes(), 1)
        data += bytes(44) + struct.pack("<4i", 0, 0, channel.raw_data.nbytes, len(packed)) + packed
    target.write_bytes(data)
    return target
