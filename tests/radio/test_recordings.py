# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings agree with the programs that users make and read them with."""

import io
import json
import struct
import wave
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pytest
import sigmf
from gnuradio.pscc.radio import recordings
from gnuradio.pscc.radio.samples import RAW_TYPES
from numpy.testing import assert_allclose
from scipy.io import wavfile

PARTS = np.random.default_rng(0).uniform(-0.99, 0.99, (20_000, 2)).astype(np.float32)
SAMPLES = PARTS.view(np.complex64).ravel()


def read(name):
    with ExitStack() as stack:
        if recordings.is_sigmf(name, None):
            recording = recordings.read_sigmf(name, stack)
        else:
            file = stack.enter_context(Path(name).open("rb"))
            recording = recordings.read_file(file, name, None, stack, audio=False)
        return np.concatenate([samples for _, samples in recording.chunks]), recording.sample_rate


def check(name, tolerance, sample_rate=None):
    samples, stated = read(name)
    assert stated == sample_rate
    assert_allclose(samples, SAMPLES, atol=tolerance, rtol=0)


def write(name):
    chunks = np.array_split(SAMPLES, 3)
    recordings.write(name, recordings.format_by_name(name), chunks, 2.4e6, "a test", 433e6)


def stored_as(dtype):
    """PARTS at the full scale of a type, and the error that this makes."""
    if np.dtype(dtype).kind == "f":
        return PARTS.astype(dtype), 0
    low, high = np.iinfo(dtype).min, np.iinfo(dtype).max
    values = np.rint(low + (PARTS.astype(float) + 1) / 2 * (high - low))
    return values.astype(dtype), max(6 / (high - low), 2e-7)


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        ("a.cf32", "<f4"),
        ("a.CS16", "<i2"),
        ("a.cs8", "i1"),
        ("a.cu8", "u1"),
        ("a.complex16s", "i1"),
        ("a.complex16u", "u1"),
        ("a.complex32s", "<i2"),
        ("a.complex32u", "<u2"),
        ("a.s8", "i1"),
        ("a.s16", "<i2"),
        ("a.f32", "<f4"),
    ],
)
def test_raw_samples_are_interleaved_i_and_q(name, dtype):
    values, tolerance = stored_as(dtype)
    values.tofile(name)
    check(name, tolerance)
    write(name)
    assert_allclose(np.fromfile(name, dtype).astype(float), values.ravel(), atol=1)


@pytest.mark.parametrize("format_name", RAW_TYPES)
def test_full_scale_does_not_wrap(format_name):
    stored, corners = RAW_TYPES[format_name], np.array([1 - 1j, -1 + 1j], np.complex64)
    expected = corners.real if stored.real else corners
    assert_allclose(stored.to_samples(stored.to_bytes(corners)), expected, atol=0.02)


@pytest.mark.parametrize("dtype", ["u1", "<i2", "<i4", "<f4", "<f8"])
def test_wav_from_scipy(dtype):
    values, tolerance = stored_as(dtype)
    wavfile.write("a.wav", 2_048_000, values)
    check("a.wav", tolerance, 2.048e6)


def test_rf64_with_24_bits_odd_chunks_and_no_length():
    description = struct.pack("<HHIIHHHHIH14x", 0xFFFE, 2, 10**6, 6 * 10**6, 6, 24, 22, 24, 3, 1)
    Path("a").write_bytes(
        b"RF64\xff\xff\xff\xffWAVEds64\x1c\0\0\0"
        + bytes(28)
        + b"fmt \x28\0\0\0"
        + description
        + b"auxi\3\0\0\0abc\0data\0\0\0\0"
        + stored_as("<i4")[0].view(np.uint8).reshape(-1, 4)[:, 1:].tobytes()
    )
    check("a", 1e-6, 1e6)


def test_written_wav_is_read_by_python():
    write("a.wav")
    with wave.open("a.wav") as file:
        assert file.getparams()[:4] == (2, 2, 2_400_000, SAMPLES.size)
        parts = np.frombuffer(file.readframes(SAMPLES.size), "<i2")
    assert_allclose(parts / 32767, PARTS.ravel(), atol=1e-4)


def library_recording(datatype, dtype):
    values, tolerance = stored_as(dtype)
    values.tofile("a.sigmf-data")
    fields = {"core:datatype": datatype, "core:sample_rate": 2.4e6}
    recording = sigmf.SigMFFile(data_file="a.sigmf-data", global_info=fields)
    recording.add_capture(0)
    return recording, tolerance


@pytest.mark.parametrize(
    ("datatype", "dtype"),
    [("cf32_le", "<f4"), ("cf64_be", ">f8"), ("ci16_le", "<i2"), ("cu16_be", ">u2"), ("cu8", "u1")],
)
def test_a_pair_from_the_sigmf_package(datatype, dtype):
    recording, tolerance = library_recording(datatype, dtype)
    recording.tofile("a.sigmf-meta")
    check("a.sigmf-meta", tolerance, 2.4e6)
    check("a.sigmf-data", tolerance, 2.4e6)


@pytest.mark.parametrize("name", ["b.sigmf", "b.sigmf.gz", "b.sigmf.xz", "b.sigmf.zip"])
def test_an_archive_from_the_sigmf_package(name):
    recording, tolerance = library_recording("ci8", "i1")
    recording.archive(name)
    check(name, tolerance, 2.4e6)


@pytest.mark.parametrize("name", ["a.1.sigmf-meta", "a.sigmf-data", "a.sigmf"])
def test_written_sigmf_is_valid(name):
    write(name)
    recording = sigmf.fromfile(name)
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 2.4e6
    assert recording.get_captures()[0]["core:frequency"] == 433e6
    assert np.array_equal(recording.read_samples(), SAMPLES)


def test_sigmf_may_describe_a_file_with_a_header():
    Path("other.bin").write_bytes(b"header" + SAMPLES.tobytes())
    fields = {"core:datatype": "cf32_le", "core:dataset": "other.bin"}
    document = {"global": fields, "captures": [{"core:header_bytes": 6}]}
    Path("a.sigmf-meta").write_text(json.dumps(document), "utf-8-sig")
    check("a.sigmf-meta", 0)


def wav_of(channels):
    file = io.BytesIO()
    wavfile.write(file, 48000, np.zeros((9, channels), "<i2"))
    return file.getvalue()


def captures(*fields):
    return json.dumps({"global": {"core:datatype": "ci8"}, "captures": fields}).encode()


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.iq", b"", "give --format"),
        ("a.wav", b"", "not a WAV file"),
        ("a.wav", wav_of(3), "got 3 channels"),
        ("a.wav", wav_of(2)[:30], "ends before its samples"),
        ("a.sigmf", b"text", "not a SigMF archive"),
        ("a.sigmf-meta", b"{", "not valid"),
        ("a.sigmf-meta", b"[]", "not valid"),
        ("a.sigmf-meta", b'{"global": {}}', "lacks 'core:datatype'"),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "cf24_le"}}', "got 'cf24_le'"),
        pytest.param("a.sigmf-meta", b"[" * 200_000, "nested too deeply", id="nesting"),
        ("a.sigmf-meta", captures({"core:sample_rate": 1}, {"core:sample_rate": 2}), "the same in"),
        ("a.sigmf-meta", captures({"core:datatype": "cu8"}), "core:datatype must be the same"),
        ("a.sigmf-meta", captures({"core:header_bytes": -1}), "cannot be negative"),
        ("a.sigmf-meta", captures(7), "not valid"),
        ("a.sigmf.zip", b"text", "not a SigMF archive"),
        ("a.sdriq", bytes(32), "header is damaged"),
        ("a.cu8", b"\x1f\x8b\x08\0", "packed as gzip"),
        ("a.ziq", b"ZIQ_\1", "SatDump's ZIQ"),
        ("g001.am.s16", b"", "one channel from rtl_433"),
        ("a.sigmf-meta", b'{"global": {"core:datatype": "ci8", "core:num_channels": 2}}', "got 2"),
    ],
)
def test_what_cannot_be_read_is_named(name, content, message):
    Path(name).write_bytes(content)
    with pytest.raises(ValueError, match=message):
        read(name)


@pytest.mark.parametrize("format_name", ["cf32", "cs16"])
def test_sound_recordings_are_never_realigned(format_name):
    stored = RAW_TYPES[format_name]
    noise = np.random.default_rng(1).normal(size=2 * SAMPLES.size).astype(np.float32)
    tone = np.exp(0.01j * np.arange(SAMPLES.size)).astype(np.complex64).view(np.float32)
    shapes = [noise * level for level in (1e-4, 0.01, 0.2, 0.5, 0.6, 0.7, 1, 30)] + [
        tone,
        tone * 0 + 0.3,
    ]
    shapes += [np.rint(shape * 127) / 128 for shape in shapes]  # from an 8-bit converter
    for shape in shapes:
        data = stored.to_bytes(shape.clip(-1, 1).view(np.complex64))
        Path(f"a.{format_name}").write_bytes(data)
        assert np.array_equal(read(f"a.{format_name}")[0], stored.to_samples(data))


def test_a_false_alarm_does_not_exchange_i_and_q():
    subnormal = np.full(50_000, 3, "<u4")  # where a filter's decay gets stuck
    Path("a.cf32").write_bytes(subnormal.tobytes() + SAMPLES.tobytes())
    assert np.array_equal(read("a.cf32")[0][-10_000:], SAMPLES[-10_000:])
