# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc.simulate: its counts, and what they may and may not depend on."""

import math
import random
import subprocess
import sys
from concurrent.futures import Future

import numpy as np
import pytest
from gnuradio import blocks, fec, gr, pscc
from gnuradio.pscc._channel import ChannelSetup, SimulatedChannel, SimulatedLink
from gnuradio.pscc.simulation import dispatch
from gnuradio.pscc.simulation.baseline import BaselineLink
from gnuradio.pscc.simulation.results import Curve, Point, Results
from gnuradio.pscc.simulation.settings import Framing
from gnuradio.pscc.simulation.workers import Workers

MODES = ["terminated", "truncated", "tailbiting"]

# Long streams at 2 dB, measured with a separate decoder over 1e7 steps.
REFERENCE = {(1, 2): 1.39e-2, (1, 4): 4.0e-3, (1, 6): 1.04e-3, (2, 3): 5.9e-3, (3, 4): 2.39e-3}


def test_rates_agree_with_a_separate_decoder():
    results = pscc.simulate(REFERENCE, 2, frame_bits=30_000, baseline=True)
    for point, expected in zip(results.points, [*REFERENCE.values(), 4.9e-3], strict=True):
        assert point.ber == pytest.approx(expected, rel=0.12)


@pytest.mark.parametrize("decisions", ["float", "int8", "bits"])
@pytest.mark.parametrize(
    ("code", "bits", "sigma", "mode"),
    [
        # Long enough to go through in pieces. That of gsm has a piece's end inside its tail.
        *(("2,3", 1500, 2.2, mode) for mode in MODES),
        *(("poly:4:13,-15:feedback=13:puncture=111001", 8193, 0.7, mode) for mode in MODES),
        ("gsm", 8190, 0.8, "terminated"),
        ("turbo:1,3", 200, 5, "terminated"),
    ],
)
def test_a_link_counts_what_encode_and_decode_would(code, bits, sigma, mode, decisions):
    setup = ChannelSetup(sigma, True, decisions, 5, 6)
    channel = SimulatedChannel(setup)
    message = channel.message(3 * bits, 4 * bits).reshape(4, bits)
    sent = pscc.encode(code, message, mode=mode)
    received = channel.transmit(3 * sent.shape[1], sent).reshape(sent.shape)
    expected = np.sum(pscc.decode(code, received, mode=mode).bits != message, axis=1)
    assert expected.min() > 0
    assert message.mean() == pytest.approx(0.5, abs=0.05)
    assert SimulatedLink(code, mode, bits, setup).bit_errors(3, 4).tolist() == expected.tolist()


def test_soft_bytes_are_the_int8_values_around_128():
    sent = np.arange(999, dtype=np.uint8) % 2
    signed, unsigned = (
        SimulatedChannel(ChannelSetup(1, False, kind, 0, 0)).transmit(0, sent).astype(int)
        for kind in ("int8", "uint8")
    )
    np.testing.assert_array_equal(unsigned, signed + 128)


def test_an_interruption_does_not_wait_for_a_long_frame(monkeypatch):
    outcomes, run = [], dispatch.Job.run
    monkeypatch.setattr(dispatch.Job, "run", lambda *args: outcomes.append(run(*args)))
    calls = iter([True, False])

    def interrupt_once_begun(_):
        if not next(calls):
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):  # in a frame of 8e9 symbols
        pscc.simulate((1, 15), 9, frame_bits=250_000, jobs=1, progress=interrupt_once_begun)
    assert [outcome.end for outcome in outcomes] == [0]


@pytest.mark.parametrize("bits", [36, 37, 1023])
@pytest.mark.parametrize("mode", MODES)
def test_the_baseline_is_right_without_noise_and_forgets_each_frame(mode, bits):
    framing = Framing(None, mode, bits)
    assert not BaselineLink(framing, ChannelSetup(0, False, "bits", 0, 0)).bit_errors(0, 50).any()
    noisy = ChannelSetup(1, False, "float", 0, 0)
    one_by_one = [BaselineLink(framing, noisy).bit_errors(i, 1)[0] for i in range(50)]
    assert sum(one_by_one) > 0
    assert BaselineLink(framing, noisy).bit_errors(0, 50).tolist() == one_by_one


def test_the_baseline_counts_what_gnu_radios_flowgraph_would():
    def through(block, source):
        graph, sink = gr.top_block(), blocks.vector_sink_b()
        graph.connect(source, block, sink)
        graph.run()
        return np.array(sink.data(), np.uint8)

    setup = ChannelSetup(0.85, False, "float", 0, 0)
    channel = SimulatedChannel(setup)
    message = channel.message(0, 40 * 256)
    shape = (256, 7, 2, [109, 79], 0)
    encoder = fec.extended_encoder(fec.cc_encoder_make(*shape, fec.CC_TERMINATED), None, "11")
    decoder = fec.extended_decoder(fec.cc_decoder.make(*shape, 0, fec.CC_TERMINATED), None)
    sent = through(encoder, blocks.vector_source_b(message))
    decoded = through(decoder, blocks.vector_source_f(channel.transmit(0, sent)))
    expected = np.sum((decoded != message).reshape(40, 256), axis=1)
    assert expected.any()
    link = BaselineLink(Framing(None, "terminated", 256), setup)
    assert link.bit_errors(0, 40).tolist() == expected.tolist()


def test_a_point_stops_at_its_errors_or_its_bits():
    noisy, quiet = pscc.simulate((1, 3), [2, 9], errors=17, max_bits=100_000).points
    assert noisy.frame_errors == 17
    assert (quiet.frames, quiet.bits) == (98, 98 * 1024)


def test_frames_round_up_to_whole_steps_and_pay_for_their_tail():
    framing = pscc.simulate((3, 4), 0, errors=1).curves[0].framing
    assert (framing.bits, framing.rate) == (1026, 1026 / ((342 + 2) * 112))


def test_counts_depend_on_the_seed_but_not_on_the_workers_or_the_other_points():
    sweep = {"codes": [(1, 4), (2, 2)], "ebn0_db": [1, 4, 9], "max_bits": 1e6, "baseline": True}
    alone = pscc.simulate(**sweep, jobs=1)
    assert pscc.simulate(**sweep, jobs=5) == alone
    assert pscc.simulate((2, 2), 4, max_bits=1e6).points[0] == alone.curves[1].points[1]
    assert pscc.simulate((2, 2), 4, max_bits=1e6, seed=1).points[0] != alone.curves[1].points[1]


def test_counts_do_not_depend_on_the_order_in_which_jobs_end(monkeypatch):
    expected = pscc.simulate((1, 4), [2, 4.5], errors=60, jobs=1)
    rng, jobs = random.Random(0), {}

    def submit(job):
        jobs[future := Future()] = job
        return future

    def finish_any(running, *_):
        future = rng.choice(list(running))
        future.set_result(jobs[future].run())
        return {future}, None

    monkeypatch.setattr(dispatch, "wait", finish_any)
    monkeypatch.setattr(dispatch, "SLICE_WORK", 1)
    *_, last = dispatch.advance(
        Results.planned(expected.settings), Workers(submit, lambda: 9, 10**6)
    )
    assert len(jobs) > 30
    assert last == expected


def test_a_crossover_probability_is_the_rate_at_which_symbols_flip():
    point = pscc.simulate((1, 2), crossover=0.1, channel="bsc", errors=1).points[0]
    setup = ChannelSetup(dispatch.Job.of(point, 0, 1).sigma, False, "bits", 0, 0)
    flipped = SimulatedChannel(setup).transmit(0, np.zeros(10**6, np.uint8))
    assert point.crossover == 0.1
    assert flipped.mean() == pytest.approx(0.1, abs=1e-3)


def test_the_needed_ebn0_is_interpolated_and_never_extrapolated():
    run = pscc.simulate((1, 2), 0, frame_bits=1000, errors=1, max_bits=1e6)
    framing = run.curves[0].framing
    counts = {1: (1, 10_000), 3: (1, 100), 5: (0, 0)}
    points = [Point(run.settings, framing, x, None, 1000, *counts[x]) for x in counts]
    curve = Curve(framing, tuple(points))
    assert curve.required_ebn0_db(1e-3) == pytest.approx(2)
    assert curve.required_ebn0_db(1e-5) is None
    assert curve.required_ebn0_db(0.1) is None


def test_numpy_values_are_taken():
    results = pscc.simulate(pscc.code(1, 2), np.arange(0, 0.35, 0.1), errors=np.int64(2))
    assert [point.ebn0_db for point in results.points] == [0, 0.1, 0.2, 0.3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"codes": []}, "at least one code"),
        ({"codes": 1.6}, "a code must be"),
        ({"codes": "cssds"}, "ccsds"),
        ({"codes": "turbo:1,5", "mode": "tailbiting"}, "tailbiting"),
        ({"codes": "turbo:1,5", "frame_bits": 8}, "16"),
        ({"codes": (9, 9)}, "at most 16"),
        ({"ebn0_db": None}, "got neither"),
        ({"ebn0_db": math.nan}, "got nan"),
        ({"ebn0_db": "0:4"}, "must be a number"),
        ({"ebn0_db": None, "crossover": 0.1}, "needs the channel 'bsc'"),
        ({"ebn0_db": None, "crossover": 0.5, "channel": "bsc"}, "below 0.5"),
        ({"channel": "bsc", "decisions": "soft"}, "only hard"),
        ({"mode": "streaming"}, "mode must be one of"),
        ({"errors": 0}, "errors must be at least 1"),
        ({"max_bits": math.inf}, "whole number"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"jobs": 0}, "jobs must be at least 1"),
        ({"frame_bits": 8, "baseline": True}, "at least 36"),
        ({"codes": (1, 15), "frame_bits": 1 << 24}, "survivor"),
        ({"plot": "curves.jpg"}, "must end in"),
    ],
)
def test_bad_arguments_are_named_before_any_work(change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        pscc.simulate(**{"codes": (1, 2), "ebn0_db": 1} | change, progress=pytest.fail)


def test_a_script_needs_no_main_guard_and_importing_loads_no_heavy_library(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys\n"
        "from gnuradio import pscc\n"
        "print(sorted({'scipy', 'matplotlib', 'rich', 'distributed'} & set(sys.modules)))\n"
        "print(pscc.simulate((1, 2), 2, jobs=2).points[0].frame_errors)\n"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "[]\n100\n"
