# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as its recorder really writes it gives the packets, or a message with the cause."""

import gzip
import io
import json
import lzma
import re
import struct
import tarfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pmt
import pytest
import sigmf
from gnuradio import blocks, gr, pscc
from gnuradio.pscc.cli.main import main

RATE = 1.024e6
LINK = pscc.link(pscc.code(1, 4), RATE)
PAYLOADS = [bytes([65 + index]) * 8 for index in range(4)]
MESSAGE = b"".join(PAYLOADS)
CLEAN = np.concatenate([np.pad(pscc.modulate(LINK, payload), 4000) for payload in PAYLOADS])
QUARTER = CLEAN.size // 4


def air(shift=0):
    """Four bursts in noise, so far off centre. `shift` may have a value for each sample."""
    noise = np.random.default_rng(0).normal(0, 0.07, 2 * CLEAN.size).view(complex)
    turn = np.exp(2j * np.pi * shift / RATE * np.arange(CLEAN.size))
    return (0.15 * CLEAN * turn + noise).astype(np.complex64)


def integers(samples, dtype):
    info = np.iinfo(dtype)
    values = (samples.view(np.float32) + 1) / 2 * (info.max - info.min) + info.min
    return np.rint(values).astype(dtype).tobytes()


@pytest.fixture
def rx(capsys):
    """Gives the exit status, the output and what was said."""

    def run(name, options=""):
        Path("out").write_bytes(b"")
        status = main(["rx", "--code", "1,4", "--raw", *options.split(), name, "out"])
        return status, Path("out").read_bytes(), capsys.readouterr().err

    return run


@pytest.mark.parametrize(
    ("name", "dtype"),
    [
        ("gqrx_20260101_120000_433820000_1024000_fc.raw", None),
        ("g001_433.82M_1024k.cu8", "u1"),
        ("2026-01-01_12-00-00_1024000SPS_433820000Hz.cs16", "<i2"),
        ("2026-01-01_12-00-00-250_1024000SPS_433820000Hz.s8", "i1"),
    ],
)
def test_a_name_gives_the_rate_and_the_frequency(name, dtype, rx):
    samples = air(100e3)
    Path(name).write_bytes(integers(samples, dtype) if dtype else samples.tobytes())
    status, data, said = rx(name, "--frequency 433.92M")
    assert (status, data, "warning" in said) == (0, MESSAGE, False)


def test_the_name_from_urh_gives_the_rate(rx):
    name = "RTL-SDR-20260101_120000-433_92MHz-1_024MSps-1_024MHz.complex16s"
    Path(name).write_bytes(integers(air(), "i1"))
    assert rx(name)[:2] == (0, MESSAGE)


def test_the_option_overrules_a_name_with_a_warning(rx):
    air().tofile("g001_433.92M_250k.cf32")
    status, data, said = rx("g001_433.92M_250k.cf32", f"--sample-rate {RATE}")
    assert (status, data) == (0, MESSAGE)
    assert "warning: the recording's sample rate is 250000" in said


@pytest.mark.parametrize(
    ("dtype", "right", "wrong"),
    [("i1", "cs8", "cu8"), ("u1", "cu8", "cs8"), ("<u2", "cu16", "cs16")],
)
def test_the_wrong_sign_gets_one_warning(dtype, right, wrong, rx):
    Path("air").write_bytes(integers(air(), dtype))
    assert "warning" not in rx("air", f"--sample-rate {RATE} --format {right}")[2]
    warning = f"warning: most values are near full scale: the format is {right}"
    assert rx("air", f"--sample-rate {RATE} --format {wrong}")[2].count(warning) == 1


def test_a_cut_inside_an_8_bit_sample_costs_8_db_off_centre_as_the_manual_says(rx):
    shift = RATE / 8  # as 300 kHz is at 2.4 MS/s
    data = integers(air(shift), "u1")
    Path("air.cu8").write_bytes(data[: 4 * QUARTER] + data[4 * QUARTER + 1 :])
    said = rx("air.cu8", f"--sample-rate {RATE} --shift {shift}")[2]
    levels = [float(level) for level in re.findall(r"Eb/N0 (\S+) dB", said)]
    assert np.mean(levels[:2]) - np.mean(levels[2:]) == pytest.approx(8.3, abs=2), levels
    assert rx("air.cu8", f"--sample-rate {RATE} --shift {shift} --swap-iq")[1].endswith(
        MESSAGE[16:]
    )


def test_a_wav_file_from_a_killed_hackrf_transfer_needs_only_its_rate(rx):
    description = struct.pack("<IHHIIHH", 16, 1, 2, 0, 0, 2, 8)
    header = b"RIFF\0\0\0\0WAVEfmt " + description + b"data\0\0\0\0"
    Path("a.wav").write_bytes(header + integers(air(), "u1")[:-1])
    assert "give --sample-rate" in rx("a.wav")[2]
    assert rx("a.wav", f"--sample-rate {RATE}")[:2] == (0, MESSAGE)


@pytest.mark.parametrize(("name", "bits", "dtype"), [("a.sdriq", 16, "<i2"), ("a.bin", 24, "<i4")])
def test_sdrangel(name, bits, dtype, rx):
    header = struct.pack("<IQQII", int(RATE), 5_800_000_000, 1_767_000_000_000, bits, 0)
    values = np.rint(air(-200e3).view(np.float32) * 2 ** (bits - 1)).astype(dtype)
    Path(name).write_bytes(header + struct.pack("<I", zlib.crc32(header)) + values.tobytes())
    assert rx(name, "--frequency 5799.8M")[:2] == (0, MESSAGE)


def record_with_meta_sink(name, samples, tags=(), detached=False, rate=RATE):
    sink = blocks.file_meta_sink(
        8, name, rate, 1, blocks.GR_FILE_FLOAT, True, 7001, pmt.make_dict(), detached
    )
    made = [
        gr.python_to_tag((offset, pmt.intern(key), pmt.from_double(value), pmt.PMT_F))
        for offset, key, value in tags
    ]
    top = gr.top_block()
    top.connect(blocks.vector_source_c(samples, tags=made), sink)
    top.run()
    sink.close()


@pytest.mark.parametrize("detached", [False, True])
@pytest.mark.parametrize("name", ["a.cf32", "a.dat"])
def test_the_file_meta_sink(name, detached, rx):
    record_with_meta_sink(name, air(300e3), detached=detached)
    assert rx(name, "--shift 300e3")[:2] == (0, MESSAGE)


def test_the_file_meta_sink_after_a_radio_that_is_retuned(rx):
    tags = [(0, "rx_rate", RATE), (0, "rx_freq", 433.7e6), (2 * QUARTER, "rx_freq", 434e6)]
    record_with_meta_sink("a", air(np.repeat([200e3, -100e3], 2 * QUARTER)), tags, rate=32e3)
    assert rx("a", "--frequency 433.9M")[:2] == (0, MESSAGE)


def test_the_file_meta_sink_killed_or_cut_short(rx):
    record_with_meta_sink("a", air())
    data = Path("a").read_bytes()
    size = data.rindex(b"\5bytes\x0b") + 7
    Path("killed").write_bytes(data[:size] + bytes(8) + data[size + 8 : -3])
    assert rx("killed")[:2] == (0, MESSAGE)
    Path("cut").write_bytes(data[: len(data) // 2])
    status, kept, said = rx("cut")
    assert (status, kept, "cut short" in said) == (1, MESSAGE[:16], True)


def test_a_damaged_header_of_the_file_meta_sink_is_named(rx):
    record_with_meta_sink("a", air())
    data = Path("a").read_bytes()
    Path("first").write_bytes(data.replace(b"strt\x0b", b"strt\x08"))
    status, _, said = rx("first")
    assert (status, "strt is not a number" in said) == (2, True)
    Path("later").write_bytes(data[: len(data) // 2] + data[len(data) // 2 + 8 :])
    status, kept, said = rx("later")
    assert (status, kept, "a header of the File Meta Sink" in said) == (1, MESSAGE[:16], True)


def metadata(captures=(), **fields):
    fields = {"datatype": "cf32_le", "version": "1.2.0", "sample_rate": RATE} | fields

    def core(values):
        return {f"core:{key}": value for key, value in values.items()}

    return json.dumps({"global": core(fields), "captures": list(map(core, captures))}).encode()


@pytest.mark.parametrize("offset", [0, 10**6])
def test_each_sigmf_capture_has_its_own_header(offset, rx):
    starts, headers = [0, QUARTER // 2, 5 * QUARTER // 2], [64, 3, 801]
    parts = np.split(air(300e3), starts[1:])
    Path("a.dat").write_bytes(
        b"".join(bytes(n) + p.tobytes() for n, p in zip(headers, parts, strict=True))
    )
    captures = [
        {"sample_start": offset + s, "header_bytes": n}
        for s, n in zip(starts, headers, strict=True)
    ]
    Path("a.sigmf-meta").write_bytes(metadata(captures, dataset="a.dat", offset=offset))
    assert rx("a.sigmf-meta", "--shift 300e3")[:2] == (0, MESSAGE)
    Path("a.dat").write_bytes(Path("a.dat").read_bytes()[: 16 * QUARTER])
    assert rx("a.sigmf-meta", "--shift 300e3")[:2] == (1, MESSAGE[:16])


def test_each_sigmf_capture_has_its_own_frequency(rx):
    air(np.repeat([0, 200e3, 0, -150e3], QUARTER)).tofile("a.sigmf-data")
    centres = [433e6, 432.8e6, 868e6, 433.15e6]
    captures = [{"sample_start": i * QUARTER, "frequency": f} for i, f in enumerate(centres)]
    Path("a.sigmf-meta").write_bytes(metadata(captures))
    _, data, said = rx("a.sigmf-meta", "--frequency 433M")
    assert data == MESSAGE[:16] + MESSAGE[24:]
    assert "outside what was recorded at 868000000 Hz" in said
    _, data, said = rx("a.sigmf-meta")
    assert (data, said.count("retuned")) == (PAYLOADS[0] + PAYLOADS[2], 1)


def archive_with_metadata_first(extension):
    members = {"a/a.sigmf-meta": metadata(), "a/a.sigmf-data": air().tobytes()}
    file = io.BytesIO()
    if extension.endswith("zip"):
        method = zipfile.ZIP_STORED if "stored" in extension else zipfile.ZIP_DEFLATED
        with zipfile.ZipFile(file, "w", method) as archive:
            for name, body in members.items():
                archive.writestr(name, body)
        return file.getvalue()
    with tarfile.open(fileobj=file, mode="w") as archive:
        for name, body in members.items():
            member = tarfile.TarInfo(name)
            member.size = len(body)
            archive.addfile(member, io.BytesIO(body))
    packers = {"gz": gzip.compress, "xz": lambda data: lzma.compress(data, preset=0)}
    return packers.get(extension[-2:], bytes)(file.getvalue())


@pytest.mark.parametrize(
    "extension", ["sigmf", "sigmf.gz", "sigmf.xz", "sigmf.zip", "stored.sigmf.zip"]
)
def test_an_archive_that_is_cut_short_gives_its_early_packets(extension, rx):
    whole = archive_with_metadata_first(extension)
    Path(f"a.{extension}").write_bytes(whole[: len(whole) * 55 // 100])
    status, data, said = rx(f"a.{extension}")
    assert (status, data, "cut short" in said) == (1, MESSAGE[:16], True)


@pytest.mark.parametrize("name", ["b.sigmf", "b.sigmf.gz", "b.sigmf.zip"])
def test_a_cut_archive_of_the_sigmf_package_needs_the_options_for_its_lost_metadata(name, rx):
    air().tofile("a.sigmf-data")
    fields = {"core:datatype": "cf32_le", "core:sample_rate": RATE}
    sigmf.SigMFFile(data_file="a.sigmf-data", global_info=fields).archive(name)
    Path(name).write_bytes(Path(name).read_bytes()[: Path(name).stat().st_size * 55 // 100])
    status, _, said = rx(name)
    assert (status, "give --format and --sample-rate" in said) == (2, True)
    assert rx(name, f"--format cf32 --sample-rate {RATE}")[:2] == (1, MESSAGE[:16])
