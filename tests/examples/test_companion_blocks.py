# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion side of the code, FEC API, PDU and channel blocks."""

import pytest
import yaml
from gnuradio import pscc

from grc import ROOT, CompileError, compile_flowgraph, load, running, wait_until, write_flowgraph


def build(folder, blocks, connections=()):
    flowgraph = write_flowgraph(folder / "trial.grc", blocks, connections)
    return load(compile_flowgraph(flowgraph, folder))


def test_each_preset_and_a_custom_code_have_their_value_in_companion_and_in_the_script(tmp_path):
    definition = yaml.safe_load((ROOT / "grc/variable_pscc_code.block.yml").read_text())
    preset = definition["parameters"][0]
    labels = dict(zip(preset["options"][1:], preset["option_labels"][1:], strict=True))
    blocks = {
        "delta": ("variable", {"value": 5}),
        "code": ("variable_pscc_code", {"k": 2, "delta": "delta"}),
        "k": ("variable", {"value": "code.k"}),
    }
    for i, option in enumerate(labels):
        blocks[f"code{i}"] = ("variable_pscc_code", {"preset": option, "k": 99})
        # Companion itself evaluates this, and refuses the flowgraph if it divides by zero.
        blocks[f"check{i}"] = ("variable", {"value": f"1 / (code{i} == pscc.code({option}))"})
    flowgraph = build(tmp_path, blocks)
    assert (flowgraph.code, flowgraph.k) == (pscc.code(2, 5), 2)
    for i, label in enumerate(labels.values()):
        code = getattr(flowgraph, f"code{i}")
        shape, rate = label.split(", rate ")
        bits, symbols = map(int, rate.split("/"))
        assert (shape, bits / symbols) == (f"({code.k}, {code.delta})", code.rate)


def test_companion_refuses_bad_values(tmp_path):
    blocks = {
        "large": ("variable_pscc_code", {"k": 4, "delta": 16}),
        "code": ("variable_pscc_code", {"k": 9, "delta": 1}),
        "coder": ("variable_pscc_fec_decoder", {"frame_bits": 10}),
        "packets": ("pscc_pdu_encoder", {}),
        "channel": ("pscc_awgn_channel", {"rate": 64}),
    }
    with pytest.raises(CompileError) as refusal:
        build(tmp_path, blocks)
    for rule in ("k + delta <= 16", "frame_bits % code.k", "code.k <= 8", "rate <= 1"):
        assert rule in str(refusal.value)


@pytest.mark.parametrize("ndim", [1, 2])
def test_parallel_definitions_drive_the_ber_curve_generator(tmp_path, ndim):
    coder = {"frame_bits": 256, "mode": "tailbiting", "ndim": ndim, "dim1": 1, "dim2": 2}
    curve = {"esno": "[10]", "encoder_list": "encoders", "decoder_list": "decoders"}
    blocks = {
        "code": ("variable_pscc_code", {"preset": "2,3"}),
        "reset": ("variable", {"value": 0}),
        "encoders": ("variable_pscc_fec_encoder", coder),
        "decoders": ("variable_pscc_fec_decoder", coder),
        "curve": ("fec_bercurve_generator", curve),
        "counter": ("pscc_ber_counter", {"reset_on": "reset"}),
    }
    flowgraph = build(tmp_path, blocks, [("curve", 1, "counter", 0), ("curve", 0, "counter", 1)])
    with running(flowgraph):
        wait_until(lambda: flowgraph.counter.bits() > 1000)
    assert flowgraph.counter.errors() == 0
    flowgraph.set_reset(1)
    assert flowgraph.counter.bits() == 0
