# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the curves of docs/choosing-a-code.md, draws them, and prints that page's figures.

./run exec python3 docs/pictures/curves.py docs/images/error-rates.png

It takes about ten minutes of one core.
"""

import argparse
import dataclasses
import itertools
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr, pscc, trellis
from gnuradio.pscc.simulation.results import TARGET_RATES, Curve, Results

# Each code with its last Eb/N0, at which its rate is under 1e-5.
CODES = {(1, 2): 7.0, (1, 4): 5.5, (1, 6): 5.0, (1, 8): 4.0, (1, 10): 3.0, (2, 4): 5.0}
BASELINE_CODE = (1, 6)
OTHER_LINKS: dict[str, tuple[float, float, dict[str, Any]]] = {
    "hard decisions": (3.5, 7.0, {"decisions": "hard"}),
    "Rayleigh fading": (2.0, 8.5, {"channel": "rayleigh"}),
    "64 bits, terminated": (2.0, 5.0, {"frame_bits": 64}),
    "64 bits, tail-biting": (1.5, 5.5, {"frame_bits": 64, "mode": "tailbiting"}),
    "64 bits, truncated": (2.0, 9.0, {"frame_bits": 64, "mode": "truncated"}),
}
RATE_THIRD_POLYNOMIALS = [0o133, 0o171, 0o165]


def measure(file: Path, code: tuple[int, int], first: float, last: float, **link: Any) -> Results:
    grid = [halves / 2 for halves in range(int(2 * first), int(2 * last) + 1)]
    baseline = code == BASELINE_CODE
    limits: dict[str, Any] = {"errors": 200, "max_bits": 2e7 if link else 5e7}
    return pscc.simulate(
        code, grid, baseline=baseline, json=file, existing="extend", **limits, **link
    )


def needs(curve: Curve) -> str:
    values = [curve.required_ebn0_db(ber) for ber in TARGET_RATES]
    return " | ".join("-" if value is None else f"{value:.1f} dB" for value in values)


def rate_third_ber(ebn0_db: float, frames: int, bits: int = 1024, tail: int = 6) -> float:
    """The bit error rate of the K=7 rate-1/3 code in gr-trellis, with the same frames."""
    sent = np.zeros((frames, bits + tail), np.uint8)
    sent[:, :bits] = np.random.default_rng(0).integers(0, 2, (frames, bits), np.uint8)
    fsm = trellis.fsm(1, 3, RATE_THIRD_POLYNOMIALS)
    levels = list(itertools.chain(*itertools.product([-1, 1], repeat=3)))
    flowgraph, sink = gr.top_block(), blocks.vector_sink_b()
    flowgraph.connect(
        blocks.vector_source_b(sent.ravel().tolist()),
        trellis.encoder_bb(fsm, 0),
        blocks.unpack_k_bits_bb(3),
        pscc.awgn_channel(ebn0_db, bits / (3 * (bits + tail))),
        trellis.viterbi_combined_fb(fsm, bits + tail, 0, 0, 3, levels, digital.TRELLIS_EUCLIDEAN),
        sink,
    )
    flowgraph.run()
    decoded = np.array(sink.data(), np.uint8).reshape(sent.shape)
    return float(np.mean(decoded[:, :bits] != sent[:, :bits]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture")
    parser.add_argument("--keep", type=Path, help="a folder for the results, to go on from")
    args = parser.parse_args()

    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        runs = [measure(folder / f"{code}.json", code, 0, last) for code, last in CODES.items()]
        others = {
            name: measure(folder / f"{name}.json", BASELINE_CODE, first, last, **link)
            for name, (first, last, link) in OTHER_LINKS.items()
        }

    curves = [run.curves[0] for run in runs] + [run.baseline for run in runs if run.baseline]
    codes = tuple(run.settings.codes[0] for run in runs)
    settings = dataclasses.replace(runs[0].settings, codes=codes, baseline=True)
    points = tuple(point for curve in curves for point in curve.points)
    pscc.plot_results(Results(settings, points)).savefig(args.picture, dpi=130)

    for curve in curves:
        rates = " | ".join(f"{p.ber:.1e}" for p in curve.points if p.ebn0_db in (2, 3, 4))
        print(f"| {curve.framing.label} | {needs(curve)} | at 2, 3 and 4 dB: {rates} |")
    for name, run in others.items():
        print(f"| {name} | {' | '.join(map(needs, run.all_curves))} |")
    for ebn0_db, frames in (2, 1000), (3, 5000), (4, 30_000):
        print(f"K=7, rate 1/3, at {ebn0_db} dB: {rate_third_ber(ebn0_db, frames):.1e}")


if __name__ == "__main__":
    main()
