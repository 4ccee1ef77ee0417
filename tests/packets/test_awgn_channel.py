# SPDX-License-Identifier: GPL-3.0-or-later
import math

import numpy as np
import pytest
from gnuradio import blocks, gr, pscc
from scipy import stats

from grc import running, wait_until

UNIT_NOISE = {"ebn0_db": 0, "rate": 0.5}


def transmit(channel, bits, most_items=10_000_000):
    flowgraph, sink = gr.top_block(), blocks.vector_sink_f()
    flowgraph.connect(blocks.vector_source_b(bits), channel, sink)
    flowgraph.run(most_items)
    return np.array(sink.data())


@pytest.mark.parametrize(("ebn0_db", "rate"), [(3, 1 / 64), (-2, 3 / 112), (10, 1)])
def test_adds_white_noise_of_the_right_power_to_plus_and_minus_one(ebn0_db, rate):
    bits = np.random.default_rng(1).integers(0, 2, 200_000)
    sigma = math.sqrt(1 / (2 * rate * 10 ** (ebn0_db / 10)))
    noise = (transmit(pscc.awgn_channel(ebn0_db, rate), bits) - (2 * bits - 1)) / sigma
    assert noise.std() == pytest.approx(1, abs=0.007)
    assert stats.kstest(noise, "norm").pvalue > 1e-4
    correlation = np.fft.irfft(np.abs(np.fft.rfft(noise)) ** 2) / noise.size
    assert np.abs(correlation[1:]).max() < 6 / math.sqrt(noise.size)


def test_the_seed_alone_decides_the_noise_however_the_scheduler_slices():
    bits = [0, 1, 1] * 3000
    whole = transmit(pscc.awgn_channel(**UNIT_NOISE, seed=7), bits)
    assert whole.size == len(bits)
    for most_items in (1, 7, 1001):
        sliced = transmit(pscc.awgn_channel(**UNIT_NOISE, seed=7), bits, most_items)
        np.testing.assert_array_equal(sliced, whole)
    for seed in (0, 8, -7):
        other = transmit(pscc.awgn_channel(**UNIT_NOISE, seed=seed), bits)
        assert np.mean(other == whole) < 0.01


def test_a_second_run_gets_fresh_noise():
    channel = pscc.awgn_channel(**UNIT_NOISE)
    first, second = transmit(channel, [0] * 1000), transmit(channel, [0] * 1000)
    both = transmit(pscc.awgn_channel(**UNIT_NOISE), [0] * 2000)
    np.testing.assert_array_equal(np.concatenate([first, second]), both)


def test_both_tails_are_gaussian_out_to_five_sigma():
    sigmas = np.array([3, 4, 4.5, 5])

    class TailCounter(gr.sync_block):
        def __init__(self):
            super().__init__("tails", [np.float32], None)
            self.far = []

        def work(self, inputs, _outputs):
            noise = inputs[0] + 1
            self.far.append(noise[np.abs(noise) > sigmas[0]])
            return noise.size

    samples = 300_000_000  # 86 are expected beyond 5 sigma on each side
    flowgraph, counter = gr.top_block(), TailCounter()
    head, channel = blocks.head(gr.sizeof_char, samples), pscc.awgn_channel(**UNIT_NOISE)
    for block in (head, channel):
        block.set_min_output_buffer(1 << 18)
    flowgraph.connect(blocks.null_source(gr.sizeof_char), head, channel, counter)
    flowgraph.run()

    far = np.concatenate(counter.far)
    low, high = stats.poisson.interval(0.9999, samples * stats.norm.sf(sigmas))
    for side in (far, -far):
        counts = (side[:, None] > sigmas).sum(axis=0)
        assert np.all((low <= counts) & (counts <= high)), counts


def test_ebn0_changes_while_running():
    flowgraph, probe = gr.top_block(), blocks.probe_signal_vf(4096)
    channel = pscc.awgn_channel(**UNIT_NOISE)
    vectors = blocks.stream_to_vector(gr.sizeof_float, 4096)
    flowgraph.connect(blocks.null_source(gr.sizeof_char), channel, vectors, probe)
    with running(flowgraph):
        wait_until(lambda: np.std(probe.level()) == pytest.approx(1, rel=0.05))
        channel.set_ebn0_db(20)
        wait_until(lambda: np.std(probe.level()) == pytest.approx(0.1, rel=0.05))
        channel.set_rate(1 / 8)
        wait_until(lambda: np.std(probe.level()) == pytest.approx(0.2, rel=0.05))
    assert (channel.ebn0_db(), channel.rate()) == (20, 1 / 8)


@pytest.mark.parametrize(
    ("ebn0_db", "rate", "named"),
    [(3, 0, "rate"), (3, 64, "rate.*64"), (3, math.nan, "rate"), (math.nan, 1, "nan")],
)
def test_refuses_a_bad_setting(ebn0_db, rate, named):
    with pytest.raises(ValueError, match=named):
        pscc.awgn_channel(ebn0_db, rate)


def test_a_refused_setting_changes_nothing():
    channel = pscc.awgn_channel(**UNIT_NOISE)
    with pytest.raises(ValueError, match="nan"):
        channel.set_ebn0_db(math.nan)
    assert (channel.ebn0_db(), channel.sigma()) == (0, 1)
