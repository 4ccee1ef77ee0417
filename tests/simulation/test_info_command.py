# SPDX-License-Identifier: GPL-3.0-or-later
"""pscc info, and its export to gr-trellis."""

import numpy as np
import pytest
from gnuradio import blocks, digital, gr, pscc, trellis
from gnuradio.pscc._codec import vector_target
from gnuradio.pscc.cli.main import main


def info(capsys, *words):
    assert main(["info", *map(str, words)]) == 0
    return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]


def test_it_describes_the_papers_code(capsys):
    lines = info(capsys, "--code", "1,2", "--terms", 2)
    assert {
        "rate 1/4 (k = 1 in, n = 4 out, each step)",
        "memory 2",
        "column distances 4, 6, 8",
        "free distance 8",
        "asymptotic gain 3.01 dB over uncoded BPSK, with soft decisions",
        "0: 1, 1+z, 1+z^2, 1+z+z^2",
    } <= set(lines)
    assert lines[-3:] == ["distance paths bit errors", "8 1 1", "10 1 2"]


def test_each_input_has_its_row_of_polynomials(capsys):
    assert {"0: 1, 1, 1+z, 1+z, 0, z", "1: 0, 1, 0, 1, 1, 1"} <= set(info(capsys, "--code", "2,1"))


@pytest.mark.parametrize("code", ["1,15", "8,8", "15,1"])
def test_the_largest_codes_are_described_briefly(capsys, code):
    assert len(info(capsys, "--code", code)) < 120


def test_all_shows_every_polynomial(capsys):
    assert "1+z+z^2+z^3+z^4+z^5+z^6+z^7" in " ".join(info(capsys, "--code", "1,7", "--all"))


def test_without_a_code_it_lists_codes_the_version_and_the_target(capsys):
    lines = info(capsys)
    assert lines[0] == f"gr-pscc {pscc.__version__}, vector target {vector_target()}"
    assert "1,6 1/64 64 6 64 256 6.02 dB" in lines
    assert "ccsds-3/4 3/4 2 6 64 5 5.74 dB" in lines


@pytest.mark.parametrize(
    ("code", "facts"),
    [
        ("ccsds", {"inverted output 2 of 2", "0: 1+z+z^2+z^3+z^6, 1+z^2+z^3+z^5+z^6", "10 11 36"}),
        ("802.11-3/4", {"puncturing 111001, where 1 keeps a symbol", "free distance 5", "5 8 42"}),
        ("poly:4:13,15:feedback=13", {"feedback 1+z^2+z^3", "free distance 6"}),
        ("poly:3:6,5", {"no distance spectrum, because it is catastrophic"}),
        ("turbo:1,5", {"rate 1/64, with no tail", "frames 16 to 65536 bits"}),
    ],
)
def test_it_describes_any_code(capsys, code, facts):
    assert facts <= set(info(capsys, "--code", code))


def through(source, *chain):
    graph, sink = gr.top_block(), blocks.vector_sink_s()
    graph.connect(source, *chain, sink)
    graph.run()
    return np.array(sink.data())


@pytest.mark.parametrize("text", ["1,2", "1,6", "2,3", "3,1", "ccsds", "poly:4:13,15:feedback=13"])
def test_gr_trellis_encodes_and_decodes_alike_with_the_exported_files(capsys, tmp_path, text):
    code, steps = pscc.code(text), 200
    k = code.k
    info(capsys, "--code", text, "--fsm", tmp_path / "a", "--fsm-table", tmp_path / "b")
    fsm, table = trellis.fsm(str(tmp_path / "a")), np.loadtxt(tmp_path / "b")

    rng = np.random.default_rng(k)
    bits = rng.integers(0, 2, steps * k)
    place_values = 1 << np.arange(k)
    inputs = bits.reshape(steps, k) @ place_values
    outputs = through(blocks.vector_source_s(inputs.tolist()), trellis.encoder_ss(fsm, 0))
    sent = table[outputs].ravel()
    np.testing.assert_array_equal(sent > 0, pscc.encode(code, bits, mode="truncated"))

    received = (sent + rng.normal(0, np.sqrt(1 / code.rate), sent.size)).astype(np.float32)
    viterbi = trellis.viterbi_combined_fs(
        fsm, steps, 0, -1, code.n, table.ravel().tolist(), digital.TRELLIS_EUCLIDEAN
    )
    theirs = through(blocks.vector_source_f(received), viterbi)
    ours = pscc.decode(code, received, mode="truncated").bits.reshape(steps, k) @ place_values
    assert (ours != inputs).any()
    np.testing.assert_array_equal(theirs, ours)
