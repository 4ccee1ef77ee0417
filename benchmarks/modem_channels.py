# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures the share of bursts that cross fading, echoes, orbits and other people's traffic.

Eb/N0 counts the mean received energy of the whole burst for each payload bit. The receiver is the
same for every channel, but for the width of its search. Recordings of real traffic are read from
$PSCC_SAMPLES/offair, if that is set.
"""

import argparse
import os
import sys
from pathlib import Path

import numpy as np
from gnuradio import pscc
from radio_channel import CASES, RECORDINGS, Case, at_ebn0, recorded_case


def delivered(link: pscc.link, case: Case, ebn0_db: float, bursts: int, seed: int) -> int:
    """How many of the bursts arrive. Exits on a wrong or repeated packet."""
    rng = np.random.default_rng(seed)
    receiver = pscc.Receiver(link, threads=1)
    sent, packets = [], []
    for _ in range(bursts):
        sent.append(rng.bytes(case.payload_bytes))
        burst = at_ebn0(pscc.modulate(link, sent[-1]), case.payload_bytes, ebn0_db)
        burst = case.air.carry(rng, burst, link.sample_rate)
        gap = int(rng.uniform(0, 2000 * link.samples_per_chip))
        samples = case.air.background(rng, gap + len(burst), link.sample_rate)
        samples[gap:] += burst
        packets += receiver.push(samples)
    for packet in packets + receiver.flush():
        if packet.payload not in sent:
            sys.exit(f"a wrong or repeated packet at {ebn0_db} dB: {packet}")
        sent.remove(packet.payload)
    return bursts - len(sent)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("channels", nargs="*", help="parts of their names; all by default")
    parser.add_argument("--code", default="turbo:1,5")
    parser.add_argument("--bursts", type=int, default=200, help="for each figure")
    parser.add_argument(
        "--margin", type=float, nargs="+", default=[0], metavar="DB", help="added to each Eb/N0"
    )
    parser.add_argument("--seed", type=int, default=0)
    args = parser.parse_args()

    cases = dict(CASES)
    if folder := os.environ.get("PSCC_SAMPLES"):
        cases |= {name: recorded_case(Path(folder, "offair", name)) for name in RECORDINGS}
    print(f"{'channel':32}bytes   Eb/N0: delivered")
    for name, case in cases.items():
        if args.channels and not any(part in name for part in args.channels):
            continue
        link = pscc.link(args.code, max_offset_hz=case.air.max_offset_hz)
        print(f"{name:32}{case.payload_bytes:5}", end="")
        for ebn0_db in case.ebn0_db + np.array(args.margin):
            share = delivered(link, case, ebn0_db, args.bursts, args.seed) / args.bursts
            print(f"{ebn0_db:7.1f} dB: {share:6.1%}", end="", flush=True)
        print()


if __name__ == "__main__":
    main()
