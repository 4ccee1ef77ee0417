# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc encode and pscc decode with standard and turbo codes, and with misread symbols."""

import os
from pathlib import Path

import numpy as np
import pytest
from gnuradio import pscc
from gnuradio.pscc.cli.main import main
from gnuradio.pscc.turbo import any_code
from reference import add_noise

FORMS = ["bits", "packed", "float32", "int8", "uint8", "text"]
CODES = [
    "ccsds",
    "802.11-3/4",
    "dvb-s-7/8",
    "poly:5:23,-33:feedback=23",
    "poly:4:13,15,17:puncture=1101",
    "2,2:puncture=110",
]
MESSAGE = np.random.default_rng(0).bytes(300)
BITS = np.unpackbits(np.frombuffer(MESSAGE, np.uint8))


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("message").write_bytes(MESSAGE)


@pytest.fixture
def run(capsys):
    """Runs a command that must succeed, and returns what it says on standard error."""

    def run(line):
        assert main(line.split()) == 0
        return capsys.readouterr().err

    return run


@pytest.mark.parametrize("name", ["encoded-1-6.packed", "encoded-2-3.i8"])
def test_the_files_of_each_release_are_read_and_written_alike(run, samples, name):
    for release in (path for path in (samples / "released").iterdir() if path.is_dir()):
        code = ",".join(Path(name).stem.split("-")[1:])
        assert run(f"decode --code {code} {release / name} out") == ""
        assert Path("out").read_bytes() == (release / "message.txt").read_bytes()
        run(f"encode --code {code} out {name}")
        assert Path(name).read_bytes() == (release / name).read_bytes()


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("code", CODES)
def test_every_length_comes_back_with_no_warning(run, code, form):
    for length in range(8):
        data = MESSAGE[: length // 2] + bytes(length - length // 2)
        Path("in").write_bytes(data)
        run(f"encode --code {code} --format {form} in coded")
        assert run(f"decode --code {code} --format {form} coded out") == ""
        assert Path("out").read_bytes() == data


@pytest.mark.parametrize("mode", ["terminated", "truncated"])
@pytest.mark.parametrize("code", CODES)
def test_a_long_file_is_one_frame_and_decodes_as_one_under_noise(run, code, mode):
    rng, value = np.random.default_rng(1), pscc.code(code)
    bits = rng.integers(0, 2, 80_000, np.uint8)
    np.packbits(bits).tofile("in")
    run(f"encode --code {code} --mode {mode} in coded")
    sent = np.fromfile("coded", np.uint8)
    np.testing.assert_array_equal(sent, pscc.encode(value, bits, mode))
    noisy = add_noise(rng, sent, 3, value.rate)
    noisy.tofile("noisy.f32")
    run(f"decode --code {code} --mode {mode} noisy.f32 out")
    errors = np.sum(np.unpackbits(np.fromfile("out", np.uint8)) != bits)
    assert 0 < errors <= 1.1 * np.sum(pscc.decode(value, noisy, mode).bits != bits)


@pytest.mark.parametrize("code", CODES)
def test_the_last_bits_are_protected_by_the_tail(run, code):
    rng, value = np.random.default_rng(2), pscc.code(code)
    for size in range(1, 15):
        noisy = add_noise(rng, pscc.encode(value, BITS[: 8 * size]), 0, value.rate)
        noisy.tofile("noisy.f32")
        run(f"decode --code {code} noisy.f32 out")
        assert Path("out").read_bytes() == np.packbits(pscc.decode(value, noisy).bits).tobytes()


def test_typed_bits_take_any_code(capsys):
    for code, bits in [("802.11-3/4", "101100"), ("turbo:1,2", "1011001110001111")]:
        assert main(["encode", "--code", code, "--bits", bits]) == 0
        symbols = capsys.readouterr().out
        assert list(symbols.replace(" ", "").strip()) == list(
            pscc.encode(code, list(map(int, bits))).astype(str)
        )
        assert main(["decode", "--code", code, "--bits", symbols]) == 0
        assert capsys.readouterr() == (bits + "\n", "distance 0\n")


@pytest.mark.parametrize("form", FORMS)
def test_a_turbo_file_of_any_length_comes_back(run, form):
    for length in (0, 2, 7, 8, 9, 10, 16, 17, 100):
        Path("in").write_bytes(MESSAGE[:length])
        options = f"--code turbo:1,3 --frame-bits 64 --format {form}"
        run(f"encode {options} in coded")
        assert run(f"decode {options} coded out") == ""
        assert Path("out").read_bytes() == MESSAGE[:length]


@pytest.mark.parametrize(
    ("size", "frames"), [(1024, [8192]), (2049, [8192, 8200]), (1026, [8192, 16])]
)
def test_the_turbo_layout_of_version_1_is_pinned(run, size, frames):
    bits = np.random.default_rng(3).integers(0, 2, 8 * size, np.uint8)
    np.packbits(bits).tofile("in")
    run("encode --code turbo:1,2 in coded")
    expected = [pscc.encode("turbo:1,2", part) for part in np.split(bits, np.cumsum(frames)[:-1])]
    np.testing.assert_array_equal(np.fromfile("coded", np.uint8), np.concatenate(expected))


def test_a_turbo_file_survives_noise_and_a_cut_and_says_when_it_does_not(run):
    options = "--code turbo:1,5 --frame-bits 800"
    run(f"encode {options} message coded")
    noisy = add_noise(np.random.default_rng(4), np.fromfile("coded", np.uint8), 0.8, 1 / 64)
    noisy.tofile("noisy.f32")
    assert run(f"decode {options} noisy.f32 out") == ""
    assert Path("out").read_bytes() == MESSAGE
    warned = run("decode --code turbo:1,5 --frame-bits 1200 noisy.f32 out")
    assert "2 of 2 frames did not converge" in warned
    os.truncate("noisy.f32", 4 * noisy.size - 1001)
    run(f"decode {options} --mode streaming noisy.f32 out")
    assert Path("out").read_bytes() == MESSAGE[:200]


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("encode --code ccsd message out", "ccsds"),
        ("encode --code turbo:1,5 one out", "got 8"),
        ("encode --code turbo:1,5 --frame-bits 15 message out", "from 16 to 65520, got 15"),
        ("encode --code turbo:1,5 --mode streaming message out", "only for decoding"),
        ("encode --code turbo:1,5 --mode tailbiting message out", "tail"),
        ("encode --code ccsds --frame-bits 64 message out", "for turbo codes"),
        ("decode --code turbo:1,2 --format int8 message out", "300"),
        ("decode --code 802.11-3/4 one out", "whole steps, got 1"),
    ],
)
def test_a_mistake_is_named(line, named, capsys):
    Path("one").write_bytes(b"\x01")
    assert main(line.split()) == 2
    assert named in capsys.readouterr().err.splitlines()[-1]
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["s.csv", "s.f32"])
def test_nan_among_hard_bits_is_an_erasure(run, name):
    symbols = pscc.encode(pscc.code(1, 2), BITS).astype(np.float32)
    symbols[1::3] = np.nan
    symbols.tofile(name, sep="," if name == "s.csv" else "")
    assert run(f"decode --code 1,2 {name} out") == ""
    assert Path("out").read_bytes() == MESSAGE


def test_nan_among_typed_bits_is_an_erasure(capsys):
    assert main(["decode", "--code", "1,1", "--bits", "1 nan 0 1 0 0"]) == 0
    assert capsys.readouterr() == ("10\n", "distance 0\n")


def test_soft_symbols_that_are_never_negative_get_the_usual_warning(run, capsys):
    code = pscc.code(1, 2)
    levels = np.abs(add_noise(np.random.default_rng(5), pscc.encode(code, BITS), 9, code.rate))
    with pytest.warns(RuntimeWarning, match="negative") as caught:
        pscc.decode(code, levels)
    levels.tofile("levels.f32")
    assert run("decode --code 1,2 levels.f32 out") == f"pscc decode: warning: {caught[0].message}\n"
    np.savetxt("levels.txt", levels)
    assert main(["decode", "--code", "1,2", "levels.txt", "out"]) == 2
    assert capsys.readouterr().err == f"pscc decode: {caught[0].message}\n"


@pytest.mark.parametrize(
    ("form", "other"), [("uint8", "int8"), ("int8", "uint8"), ("bits", "uint8")]
)
@pytest.mark.parametrize("code", ["1,6", "ccsds"])
def test_a_clean_file_read_as_other_bytes_gets_a_warning(run, code, form, other):
    run(f"encode --code {code} --format {form} message coded")
    assert f"try --format {form}" in run(f"decode --code {code} --format {other} coded out")


@pytest.mark.parametrize("code", ["1,2", "1,6", "ccsds", "802.11-3/4", "turbo:1,4"])
@pytest.mark.parametrize(("ebn0_db", "rms"), [(5, 10), (5, 40), (12, 40), (200, 127)])
@pytest.mark.parametrize(("form", "other"), [("int8", "uint8"), ("uint8", "int8")])
def test_bytes_read_with_the_wrong_sign_get_a_warning(run, code, ebn0_db, rms, form, other):
    soft_bytes(code, ebn0_db, rms, form).tofile("in")
    assert run(f"decode --code {code} --format {form} in out") == ""
    assert f"try --format {form}" in run(f"decode --code {code} --format {other} in out")


@pytest.mark.parametrize("code", ["1,2", "1,6", "ccsds"])
@pytest.mark.parametrize("rms", [1, 300, 3000])
def test_bytes_that_are_coarse_or_clipped_get_no_warning(run, code, rms):
    soft_bytes(code, 5, rms, "int8").tofile("in.i8")
    assert run(f"decode --code {code} in.i8 out") == ""


def soft_bytes(code, ebn0_db, rms, form):
    sent = pscc.encode(code, BITS)
    noisy = add_noise(np.random.default_rng(6), sent, ebn0_db, any_code(code).rate)
    signed = np.clip(np.rint(noisy * rms / noisy.std()), -128, 127)
    return signed.astype(np.int8) if form == "int8" else (signed + 128).astype(np.uint8)
