# SPDX-License-Identifier: GPL-3.0-or-later
"""Counts the packets that cross a simulated SSB radio and sound card as the tuning drifts.

It runs pscc tx and pscc rx on mono WAV files. Each burst has 32 bytes, and its own tuning error
and clock error. The radio passes only its band.
"""

import argparse
import contextlib
import io
import os
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gnuradio.pscc.cli.main import main as pscc
from radio_channel import Impairments, at_ebn0, noise
from scipy import fft, signal
from scipy.io import wavfile

PAYLOAD_BYTES = 32


@dataclass(frozen=True)
class Setup:
    options: str
    sample_rate: int
    band: tuple[float, float]  # Hz
    drifts: tuple[float, ...]  # Hz/s


SETUPS = {
    "20 kHz": Setup("--chip-rate 14e3 --audio 10.3e3", 48_000, (20, 20e3), (0, 250, 500, 1000)),
    "2.8 kHz": Setup("--chip-rate 1800 --audio 1600", 12_000, (200, 3000), (0, 5, 10, 20)),
}


def command(line: str) -> None:
    with contextlib.redirect_stderr(io.StringIO()) as said:
        if pscc(line.split()) > 1:
            raise SystemExit(said.getvalue())


def delivered(setup: Setup, drift: float, args: argparse.Namespace) -> int:
    rng, rate = np.random.default_rng(0), setup.sample_rate
    options = f"--code {args.code} --raw {setup.options}"
    heard = []
    for _ in range(args.bursts):
        Path("in").write_bytes(rng.bytes(PAYLOAD_BYTES))
        command(f"tx {options} --sample-rate {rate} --gap 0.1 in sent.wav")
        sent = signal.hilbert(wavfile.read("sent.wav")[1]).astype(np.complex64)
        sign, slope = rng.choice([-1, 1], 2)
        tuning = rng.uniform(-50, 50) - slope * drift * sent.size / rate / 2
        channel = Impairments(rng.uniform(), sign * args.ppm, tuning, slope * drift)
        audio = channel.apply(sent, rate).real.astype(np.complex64)
        heard.append(at_ebn0(audio, PAYLOAD_BYTES, args.ebn0).real)
    audio = np.concatenate(heard)
    size = fft.next_fast_len(audio.size, real=True)
    spectrum = fft.rfft(audio + noise(rng, audio.size).real, size)
    frequencies = fft.rfftfreq(size, 1 / rate)
    spectrum[(frequencies < setup.band[0]) | (frequencies > setup.band[1])] = 0
    wavfile.write("heard.wav", rate, fft.irfft(spectrum, size))
    Path("out").write_bytes(b"")
    command(f"rx {options} heard.wav out")
    return Path("out").stat().st_size // PAYLOAD_BYTES


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--code", default="turbo:1,3")
    parser.add_argument("--ebn0", type=float, default=5, help="in dB")
    parser.add_argument("--ppm", type=float, default=50, help="the sound cards' clock error")
    parser.add_argument("--bursts", type=int, default=20)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for name, setup in SETUPS.items():
            for drift in setup.drifts:
                count = delivered(setup, drift, args)
                print(f"{name:8} {drift:5g} Hz/s  {count} of {args.bursts}", flush=True)


if __name__ == "__main__":
    main()
