# SPDX-License-Identifier: GPL-3.0-or-later
"""--audio: the link in one real channel, as a sound card and an SSB radio carry it."""

import subprocess
from pathlib import Path

import numpy as np
import pytest
from radio_bench import run
from radio_channel import Impairments, at_ebn0, noise
from scipy import signal
from scipy.io import wavfile

MESSAGE = np.random.default_rng(0).bytes(32)
WIDE = "--code turbo:1,3 --chip-rate 14e3 --audio 10.3e3"
NARROW = "--code turbo:1,3 --chip-rate 1800 --audio 1600"


@pytest.fixture(autouse=True)
def _message(tmp_path):
    (tmp_path / "message").write_bytes(MESSAGE)


@pytest.mark.parametrize("sideband", ["upper", "lower"])
@pytest.mark.parametrize(
    ("setup", "rate", "band", "drift"),
    [(WIDE, 48_000, (20, 20e3), 50), (NARROW, 12_000, (200, 3000), 1)],
    ids=["20 kHz", "2.8 kHz"],
)
def test_a_setup_fits_its_band_and_crosses_a_drifting_radio(setup, rate, band, drift, sideband):
    assert run(f"tx {setup} --raw --sample-rate {rate} message sent.wav") == 0
    stated, sent = wavfile.read("sent.wav")
    assert (stated, sent.ndim, sent.dtype) == (rate, 1, np.int16)
    frequencies, power = signal.welch(sent.astype(float), rate, nperseg=1024)
    assert power[(frequencies < band[0]) | (frequencies > band[1])].sum() < 1e-4 * power.sum()

    analytic = signal.hilbert(sent).astype(np.complex64)
    tuning = 40
    if sideband == "lower":  # a receiver on the other sideband, tuned to the signal's far side
        analytic, tuning = analytic.conj(), tuning + 2 * float(setup.split()[-1])
    audio = Impairments(0.3, 50, tuning, drift).apply(analytic, rate).real.astype(np.complex64)
    heard = at_ebn0(audio, len(MESSAGE), 6) + noise(np.random.default_rng(1), audio.size)
    wavfile.write("heard.wav", rate, 0.1 * heard.real)
    assert run(f"rx {setup} --raw heard.wav out") == 0
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize("options", ["", "--format s16 --sample-rate 44100"])
def test_audio_goes_through_a_pipe(options):
    line = f"pscc tx {WIDE} --sample-rate 44100 {options} - - | pscc rx {WIDE} {options} - -"
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", line], input=MESSAGE, capture_output=True
    )
    assert (done.returncode, done.stdout) == (0, MESSAGE), done.stderr


@pytest.mark.parametrize("name", ["air.f32", "air.s16"])
def test_version_1_goes_through_files_without_a_header(name):
    options = f"{WIDE} --code 1,4 --sample-rate 48e3"
    assert run(f"tx {options} message {name}") == run(f"rx {options} {name} out") == 0
    assert Path("out").read_bytes() == MESSAGE


def test_a_stereo_recording_is_heard_on_the_left():
    assert run(f"tx {NARROW} --sample-rate 48e3 message sent.wav") == 0
    left = wavfile.read("sent.wav")[1] // 30
    right = np.random.default_rng(0).integers(-30_000, 30_000, left.size, np.int16)
    wavfile.write("heard.wav", 48_000, np.stack([left, right], axis=1))
    assert run(f"rx {NARROW} heard.wav out") == 0
    assert Path("out").read_bytes() == MESSAGE


@pytest.mark.parametrize(
    ("line", "named"),
    [
        ("rx --code 1,4 mono.wav out", "give --audio"),
        (f"rx {NARROW} --max-offset 5e3 mono.wav out", "--max-offset must be under 1600 Hz"),
        (f"rx {NARROW} --audio 1000 mono.wav out", "from -215 to 2215 Hz"),
        (f"rx {WIDE} mono.wav out", "between 0 and 4000 Hz"),
        (f"rx {NARROW} --shift 100 mono.wav out", "cannot go with --shift"),
        (f"rx {NARROW} --format cu8 message out", "cu8 holds I and Q"),
        (f"tx {NARROW} --sample-rate 8e3 message out.cf32", "written as wav, s16 or f32"),
    ],
)
def test_a_mistake_gets_one_line(line, named, capsys):
    wavfile.write("mono.wav", 8000, np.zeros(100, np.int16))
    assert run(line) == 2
    (error,) = capsys.readouterr().err.splitlines()
    assert named in error
