# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and decoder in Companion flowgraphs, in Python and in C++."""

import itertools

import numpy as np
import pytest
from companion import errors, generate, platform
from stream_tools import random_bits

import grc


def write_link(folder, bits, settings, decoder_settings):
    blocks = {
        "code": ("variable_pscc_code", {"preset": "2,3"}),
        "source": ("blocks_vector_source_x", {"type": "byte", "vector": bits, "repeat": False}),
        "encoder": ("pscc_encoder", {"code": "code", **settings}),
        "decoder": (
            "pscc_decoder",
            {"code": "code", "input_type": "bits", **settings, **decoder_settings},
        ),
        "sink": ("blocks_vector_sink_x", {"type": "byte"}),
    }
    wires = [("source", "encoder"), ("encoder", "decoder"), ("decoder", "sink")]
    return grc.write_flowgraph(folder / "link.grc", blocks, wires)


@pytest.mark.parametrize(
    ("settings", "decoder_settings", "traceback"),
    [
        (
            {"frame_bits": 7, "length_tag": "len"},
            {"traceback": 20, "sync": True, "start_tag": "asm", "max_rounds": 3},
            20,
        ),
        (
            {"mode": "terminated", "frame_bits": 100},
            {"traceback": 20, "sync": True, "qpsk": True},
            0,
        ),
    ],
    ids=["streaming", "terminated"],
)
def test_fields_that_a_mode_hides_are_ignored(tmp_path, settings, decoder_settings, traceback):
    bits = random_bits(400).tolist()
    top = grc.load(generate(write_link(tmp_path, bits, settings, decoder_settings), tmp_path))
    top.run()
    np.testing.assert_array_equal(top.sink.data(), bits)
    assert top.decoder.traceback() == traceback


@pytest.mark.parametrize(
    ("settings", "decoder_settings", "message"),
    [
        ({"mode": "truncated", "frame_bits": 7}, {}, "frame_bits % code.k"),
        ({}, {"code": "pscc.code(1, 11)", "sync": True}, "code.n <= 1024"),
        ({}, {"code": "pscc.turbo_code('turbo:1,5')"}, "mode in ('terminated', 'truncated')"),
    ],
)
def test_companion_refuses_bad_settings(tmp_path, settings, decoder_settings, message):
    path = write_link(tmp_path, [0], settings, decoder_settings)
    assert message in "\n".join(errors(platform().make_flow_graph(str(path))))


# Each link is a code, the settings of both blocks, and those of the decoder alone.
CPP_LINKS = [
    ({"preset": "custom", "k": 1, "delta": 4}, {}, {"sync": True, "qpsk": True}),
    ({"preset": "polynomials", "puncture": "1110"}, {"mode": "tailbiting", "frame_bits": 100}, {}),
    ({"preset": "turbo:1,3"}, {"mode": "terminated", "frame_bits": 200}, {"max_rounds": 9}),
    ({"preset": "text", "value": "ccsds"}, {}, {"output": "soft"}),
    ({}, {"code": "pscc.code(2, 3)", "mode": "truncated", "frame_bits": 400}, {}),
]


def test_companion_generates_cpp_that_builds_and_runs(tmp_path):
    bits = random_bits(400)
    bits.tofile(tmp_path / "sent")
    blocks = {
        "level": ("variable", {"value": 9.0}),
        "source": ("blocks_file_source", {"type": "byte", "file": '"sent"', "repeat": False}),
        "counter": ("pscc_ber_counter", {"reset_on": "level"}),
    }
    wires = [("source", 0, "counter", 0), ("decoder1", 0, "counter", 1)]
    for i, (code, both, decoder) in enumerate(CPP_LINKS):
        port = "float" if "output" in decoder else "byte"
        blocks[f"code{i}"] = ("variable_pscc_code", code)
        blocks[f"encoder{i}"] = ("pscc_encoder", {"code": f"code{i}", **both})
        blocks[f"channel{i}"] = ("pscc_awgn_channel", {"ebn0_db": "level", "rate": f"code{i}.rate"})
        blocks[f"decoder{i}"] = ("pscc_decoder", {"code": f"code{i}", **both, **decoder})
        blocks[f"sink{i}"] = (
            "blocks_file_sink",
            {"type": port, "file": f'"{i}"', "unbuffered": True},
        )
        chain = ["source", *(f"{part}{i}" for part in ("encoder", "channel", "decoder", "sink"))]
        wires += itertools.pairwise(chain)
    blocks["channel4"][1]["rate"] = "1.0 / 12"
    generate(
        grc.write_flowgraph(tmp_path / "links.grc", blocks, wires, output_language="cpp"), tmp_path
    )

    grc.run_cpp(tmp_path, "links")
    for i, (_, _, decoder) in enumerate(CPP_LINKS):
        received = np.fromfile(tmp_path / str(i), np.float32 if "output" in decoder else np.uint8)
        np.testing.assert_array_equal(received > 0, bits)
