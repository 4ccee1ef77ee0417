# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc tx and pscc rx, on recordings and pipes."""

import os
import re
import signal
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pscc
from radio_bench import run
from radio_channel import Impairments, at_ebn0, noise

MESSAGE = np.random.default_rng(0).bytes(150)
LINK = pscc.link(pscc.code(1, 4))
TX = "tx --code 1,4 --sample-rate 1e6 --packet-bytes 32"
RX = "rx --code 1,4 --sample-rate 1e6"
GAP = 10_000
PERIOD = LINK.burst_samples(12 + 32) + GAP


@pytest.fixture(autouse=True)
def _message(tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)


def shell(line):
    return subprocess.run(["bash", "-o", "pipefail", "-c", line], capture_output=True, check=False)


def heard(options=""):
    """The five bursts of MESSAGE with a carrier offset, a DC offset and noise."""
    assert run(f"{TX} {options} message sent.cf32") == 0
    sent = np.fromfile("sent.cf32", np.complex64)
    noise = np.random.default_rng(1).normal(0, 0.1, 2 * sent.size).view(complex)
    carrier = np.exp(2j * np.pi * 3000e-6 * np.arange(sent.size))
    return (0.15 * sent * carrier + noise + 0.02).astype(np.complex64)


def middle(number):
    return GAP + (number - 1) * PERIOD + (PERIOD - GAP) // 2


def without(*numbers):
    """What rx writes when these packets are missing."""
    data = bytes(0 if i // 32 + 1 in numbers else byte for i, byte in enumerate(MESSAGE))
    return data.rstrip(b"\0")


@pytest.mark.parametrize("extension", ["cf32", "cs16", "cs8", "cu8", "wav", "sigmf", "sigmf-meta"])
def test_a_file_comes_back_through_each_format(extension):
    rate = "--sample-rate 2.048M"
    assert run(f"tx --code 1,6 {rate} message air.{extension}") == 0
    stated = extension.startswith(("wav", "sigmf"))
    assert run(f"rx --code 1,6 {'' if stated else rate} air.{extension} out") == 0
    assert Path("out").read_bytes() == MESSAGE


def test_an_empty_file_comes_back():
    assert run(f"{TX} /dev/null air.cf32") == run(f"{RX} air.cf32 out") == 0
    assert Path("out").read_bytes() == b""


def test_each_packet_gets_a_line(capsys):
    heard().tofile("air.cf32")
    capsys.readouterr()
    assert run(f"{RX} air.cf32 out") == 0
    *lines, verdict = capsys.readouterr().err.splitlines()
    assert (len(lines), verdict) == (5, "received 5 of 5; complete")
    for index, line in enumerate(lines):
        pattern = rf"packet {index + 1}/5: \d+ bytes, start (\d+), offset (\S+) Hz, Eb/N0 \S+ dB"
        start, offset = map(float, re.fullmatch(pattern, line).groups())
        assert start == pytest.approx(GAP + index * PERIOD, abs=4)
        assert offset == pytest.approx(3000, abs=20)


def turbo_air(*payloads):
    """A burst at 5 dB, spliced from those of the payloads, from 2 kHz off and rising by 60 Hz/s."""
    bursts = np.array([pscc.modulate(pscc.link("turbo:1,5"), payload) for payload in payloads])
    index = np.arange(bursts.shape[1])
    sent = np.pad(bursts[index // 1000 % len(bursts), index], GAP)
    moved = Impairments(offset_hz=2000, drift_hz_per_s=60).apply(sent, 1e6)
    samples = at_ebn0(moved, len(MESSAGE), 5)
    (0.1 * (samples + noise(np.random.default_rng(0), samples.size))).tofile("air.cf32")
    return 2000 + 30 * sent.size / 1e6


def test_a_turbo_packet_reports_its_offset_drift_and_ebn0(capsys):
    mean_offset = turbo_air(MESSAGE)
    assert run("rx --code turbo:1,5 --sample-rate 1e6 --raw --threads 1 air.cf32 out") == 0
    assert Path("out").read_bytes() == MESSAGE
    pattern = r"offset (\S+) Hz, drift (\S+) Hz/s, Eb/N0 (\S+) dB"
    offset, drift, ebn0 = map(float, re.search(pattern, capsys.readouterr().err).groups())
    assert offset == pytest.approx(mean_offset, abs=5)
    assert drift == pytest.approx(60, abs=15)
    assert ebn0 == pytest.approx(5, abs=1)


def test_when_nothing_arrives_it_says_what_it_heard(capsys):
    mean_offset = turbo_air(*(np.random.default_rng(seed).bytes(150) for seed in range(8)))
    assert run("rx --code turbo:1,5 --sample-rate 1e6 --raw air.cf32 out") == 1
    said = capsys.readouterr().err
    assert "heard a level of -23 dB of full scale; other traffic in " in said
    pattern = r"failed burst had 150 bytes, start \d+, offset (\S+) Hz, Eb/N0 (\S+) dB"
    offset, ebn0 = map(float, re.search(pattern, said).groups())
    assert (offset, ebn0) == (pytest.approx(mean_offset, abs=30), pytest.approx(5, abs=2))
    assert "heard but not decoded (1)" in said


@pytest.mark.parametrize("code", ["1,4", "turbo:1,3"])
def test_the_default_rate_of_hackrf_transfer(code):
    options = f"--code {code} --sample-rate 10M --shift 1M"
    assert run(f"tx {options} message air.cs8") == run(f"rx {options} air.cs8 out") == 0
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize("lost", [(1,), (5,), (1, 3, 4, 5)])
def test_missing_packets_are_named(lost, capsys):
    samples = heard()
    for number in lost:
        samples[(number - 1) * PERIOD + GAP : number * PERIOD] = 0
    samples.tofile("air.cf32")
    assert run(f"{RX} air.cf32 out") == 1
    assert capsys.readouterr().err.endswith(f"missing: {', '.join(map(str, lost))}\n")
    assert Path("out").read_bytes() == without(*lost)


def test_damage_costs_only_the_bursts_that_it_hits(capsys):
    samples = heard()
    samples[middle(1) - 9000 : middle(1) + 9000] = np.nan
    samples[PERIOD + 100 : PERIOD + 103] = [np.nan, np.inf, 3e38]
    samples = np.delete(samples[: middle(5)], np.s_[middle(3) : middle(3) + 4321])
    Path("air.cf32").write_bytes(samples.tobytes()[:-3])
    assert run(f"{RX} air.cf32 out") == 1
    assert capsys.readouterr().err.endswith("received 2 of 5; missing: 1, 3, 5\n")
    assert Path("out").read_bytes() == without(1, 3, 5)


@pytest.mark.parametrize(
    ("name", "scale", "dtype"), [("cf32", 1, "<f4"), ("cs16", 2000, "<i2"), ("cs8", 127, "i1")]
)
@pytest.mark.parametrize("stray", [1, 2, 3, 5])
def test_a_cut_inside_a_sample_does_not_spoil_what_follows(name, scale, dtype, stray):
    values = (heard().view(np.float32) * scale).astype(dtype)
    data, cut = values.tobytes(), middle(2) * 2 * values.itemsize
    Path(f"air.{name}").write_bytes(data[stray:cut] + data[cut + 8000 + stray :])
    assert run(f"{RX} air.{name} out") == 1
    assert Path("out").read_bytes() == without(2)


def test_sending_again_fills_the_gaps_and_another_file_follows():
    samples = heard()
    Path("second").write_bytes(b"and more")
    assert run(f"{TX} second second.cf32") == 0
    second = np.fromfile("second.cf32", np.complex64)
    np.concatenate([samples[middle(3) :], samples[: middle(5)], second]).tofile("air.cf32")
    assert run(f"{RX} air.cf32 out") == 0
    assert Path("out").read_bytes() == MESSAGE + b"and more"


@pytest.mark.parametrize("lost", [(1, 2), (3, 5), (5, 6)])
def test_repair_packets_make_the_file_whole(lost, capsys):
    samples, period = heard("--repair 10%"), LINK.burst_samples(14 + 32) + GAP
    for number in lost:
        samples[(number - 1) * period + GAP : number * period] = 0
    samples.tofile("air.cf32")
    assert run(f"{RX} air.cf32 out") == 0
    rebuilt = sum(number <= 5 for number in lost)
    assert capsys.readouterr().err.endswith(f"{5 - rebuilt} of 5, repaired {rebuilt}; complete\n")
    assert Path("out").read_bytes() == MESSAGE


def test_two_senders_that_take_turns_fill_a_folder():
    Path("second").write_bytes(MESSAGE[:128][::-1])
    assert run(f"{TX} second second.cf32") == 0
    first, second = heard()[GAP:], np.fromfile("second.cf32", np.complex64)[GAP:]
    turns = [
        each[start : start + PERIOD]
        for start in range(0, first.size, PERIOD)
        for each in (first, second)
    ]
    np.concatenate(turns).tofile("air.cf32")
    Path("inbox").mkdir()
    assert run(f"{RX} air.cf32 inbox") == 0
    assert {path.read_bytes() for path in Path("inbox").iterdir()} == {MESSAGE, MESSAGE[:128][::-1]}


@pytest.mark.parametrize("code", ["1,4", "1,6", "2,4"])
def test_the_bursts_of_each_release_are_read_and_still_sent(samples, code):
    folder = samples / "released" / "f438d8b"
    stored = folder / f"burst-{code.replace(',', '-')}.cs8"
    link = f"--code {code} --sample-rate 500e3"
    assert run(f"rx {link} {stored} out") == 0
    assert Path("out").read_bytes() == (folder / "message.txt").read_bytes()
    assert run(f"tx {link} out again.cs8") == 0
    assert Path("again.cs8").read_bytes().strip(b"\0") == stored.read_bytes().strip(b"\0")


def test_an_off_centre_signal_with_swapped_i_and_q(capsys):
    samples = heard("--shift 300e3")
    (1j * samples.conj()).tofile("air.cf32")
    Path("out").write_text("precious")
    assert run(f"{RX} --shift 300e3 air.cf32 out") == 1
    assert "swapped I and Q" in capsys.readouterr().err
    assert Path("out").read_text() == "precious"
    assert run(f"{RX} --shift 300e3 --swap-iq air.cf32 out") == 0
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize(
    ("content", "name", "finding"),
    [
        (b"", "cf32", "is input missing?"),
        (bytes(10**6), "cf32", "the samples are zero"),
        (np.random.default_rng(2).bytes(10**6), "cf32", "probably not floats"),
        (bytes([126, 129, 128, 127]) * 10**5, "cs8", "the format is cu8"),
    ],
    ids=["empty", "zeros", "integers", "unsigned"],
)
def test_the_likeliest_cause_of_no_packets_comes_first(content, name, finding, capsys):
    Path("air").write_bytes(content)
    assert run(f"{RX} --format {name} air out") == 1
    assert finding in capsys.readouterr().err.split("To check:\n")[1].splitlines()[0]
    assert not Path("out").exists()


def test_raw_payloads_meet_the_python_interface(capsys):
    pscc.modulate(LINK, b"beacon").tofile("air.cf32")
    assert run(f"{RX} air.cf32 out") == 1
    assert "--raw" in capsys.readouterr().err
    assert run(f"{RX} --raw air.cf32 out") == 0
    assert Path("out").read_bytes() == b"beacon"
    assert b"".join(packet.payload for packet in pscc.demodulate(LINK, heard("--raw"))) == MESSAGE


def test_a_raw_burst_that_breaks_off_is_reported(capsys):
    burst = pscc.modulate(LINK, b"a longer beacon")
    np.concatenate([burst, burst[: burst.size * 2 // 3]]).tofile("air.cf32")
    assert run(f"{RX} --raw air.cf32 out") == 1
    assert capsys.readouterr().err.endswith("heard but not decoded (1)\n")
    assert Path("out").read_bytes() == b"a longer beacon"


def test_duration_ends_the_listening():
    heard().tofile("air.cf32")
    assert run(f"{RX} --duration {middle(3) / 1e6} air.cf32 out") == 1
    assert Path("out").read_bytes() == MESSAGE[:64]


@pytest.mark.parametrize("options", ["", "--format cu8", "--format wav"])
def test_pipes_from_end_to_end(options):
    done = shell(f"cat message | pscc {TX} {options} - - | pscc {RX} {options} - -")
    assert (done.stdout, done.returncode) == (MESSAGE, 0)


def test_a_recording_of_a_pipe_tells_the_count_from_its_first_packet(capsys):
    assert shell(f"cat message | pscc {TX} - air.cf32").returncode == 0
    os.truncate("air.cf32", 8 * middle(3))
    assert run(f"{RX} air.cf32 out") == 1
    assert capsys.readouterr().err.endswith("missing: 3, 4, 5\n")


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
def test_packets_are_reported_live_and_kept_when_stopped(stop):
    samples = np.pad(heard(), (0, 200_000))
    command = ["pscc", *RX.split(), "-", "out"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdin.write(samples.tobytes())
        process.stdin.flush()
        assert any(line.startswith(b"packet 5/5") for line in process.stderr)
        process.send_signal(stop)
        assert process.wait() == 0
    assert Path("out").read_bytes() == MESSAGE


def test_memory_does_not_grow_with_the_recording():
    peaks = []
    for length in (320, 3200):
        Path("in").write_bytes(bytes(length))
        tracemalloc.start()
        assert run(f"{TX} in air.wav") == run(f"{RX} air.wav out") == 0
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        (f"{TX} absent out", "absent: No such file"),
        (f"{TX} out out", "would overwrite the input"),
        (f"{TX} message", "name IN and OUT"),
        (f"{TX} message out.mp3", "give --format"),
        (f"{TX} --format sigmf message -", "needs a file's name"),
        (f"{TX} --packet-bytes 1013 message out", "from 1 to 1012, got 1013"),
        (f"{TX} --repair 0.1 message out", "a percentage from 1 to 30, got 0.1"),
        (f"{TX} --repair 10 --raw message out", "cannot go with --raw"),
        (f"{TX} --repair 10 --packet-bytes 1011 message out", "from 1 to 1010, got 1011"),
        (f"{TX} --format sdriq message out", "only read"),
        (f"{TX} --format s16 message out", "needs --audio"),
        (f"{RX} --threads 0 air.sigmf-meta out", "--threads must be from 1"),
        (f"{RX} --raw air.sigmf-meta .", "not a folder"),
        (f"{RX} --frequency 433e6 air.sigmf-meta out", "does not state its frequency"),
        (f"{TX} --gap -1 message out", "--gap"),
        (f"{TX} --shift 400k message out", "--shift must be within 331250 Hz"),
        (f"{TX} --gain 3 message out", "needs --device"),
        (f"{TX} --code 1,2 message out", "16"),
        (f"{TX} --chip-rate nan message out", "got 'nan'"),
        (f"{TX} --chip-rate 600e3 message out", "2"),
        (f"{RX} absent.cf32 out", "absent.cf32: No such file"),
        (f"{RX} out out", "would overwrite the input"),
        (f"{RX} air.sigmf-meta air.sigmf-data", "would overwrite the input"),
        (f"{RX} --sample-rate 2e6 air.sigmf-meta out", "is 1000000, but --sample-rate is 2000000"),
        (f"{RX} air.sigmf-meta nowhere/out", "cannot write"),
        (f"{RX} --format wav message out", "not a WAV file"),
        (f"{RX} --device pscc_file out", "--device needs --frequency"),
        (f"{RX} out", "name IN and OUT"),
        ("rx --code 1,4 message out", "give --sample-rate"),
    ],
)
def test_a_mistake_gets_one_line_and_leaves_the_output(line, named, capsys):
    assert run(f"{TX} message air.sigmf-meta") == 0
    Path("out").write_text("precious")
    before = {path: path.read_bytes() for path in Path().iterdir()}
    capsys.readouterr()
    assert run(line) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert named in error
    assert {path: path.read_bytes() for path in Path().iterdir()} == before
