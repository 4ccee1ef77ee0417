# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion side of the code, FEC API, PDU and channel blocks."""

import pytest
import yaml
from companion import errors, generate, platform
from gnuradio import pscc

from grc import ROOT, code_presets, load, running, wait_until, write_flowgraph


def build(folder, blocks, connections=()):
    flowgraph = write_flowgraph(folder / "trial.grc", blocks, connections)
    return load(generate(flowgraph, folder))


def test_each_preset_and_a_custom_code_have_their_value_in_companion_and_in_the_script(tmp_path):
    definition = yaml.safe_load((ROOT / "grc/variable_pscc_code.block.yml").read_text())
    preset = definition["parameters"][0]
    labels = dict(zip(preset["options"], preset["option_labels"], strict=True))
    assert set(pscc.code.names()) <= set(labels)
    blocks = {
        "delta": ("variable", {"value": 5}),
        "code": ("variable_pscc_code", {"k": 2, "delta": "delta"}),
        "k": ("variable", {"value": "code.k"}),
    }
    for i, option in enumerate(code_presets()):
        blocks[f"code{i}"] = ("variable_pscc_code", {"preset": option, "k": 99})
        # Companion itself evaluates this, and refuses the flowgraph if it divides by zero.
        blocks[f"check{i}"] = (
            "variable",
            {"value": f"1 / (code{i} == pscc.turbo.any_code('{option}'))"},
        )
    flowgraph = build(tmp_path, blocks)
    assert (flowgraph.code, flowgraph.k) == (pscc.code(2, 5), 2)
    for i, option in enumerate(code_presets()):
        code = getattr(flowgraph, f"code{i}")
        bits, symbols = map(int, labels[option].split(", rate ")[1].split("/"))
        assert (code, code.rate) == (pscc.turbo.any_code(option), pytest.approx(bits / symbols))


@pytest.mark.parametrize(
    ("parameters", "text"),
    [
        ({"preset": "polynomials"}, "dvb-s"),
        ({"preset": "polynomials", "invert": "[False, True]", "feedback": ""}, "ccsds"),
        (
            {"preset": "polynomials", "feedback": "0o171", "puncture": "0111"},
            "poly:7:171,133:feedback=171:puncture=0111",
        ),
        ({"preset": "text", "value": "2,5"}, "2,5"),
        ({"preset": "text", "value": "turbo:1,6"}, "turbo:1,6"),
    ],
)
def test_a_code_can_be_given_by_polynomials_or_as_text(tmp_path, parameters, text):
    blocks = {
        "code": ("variable_pscc_code", parameters),
        "check": ("variable", {"value": f"1 / (code == pscc.turbo.any_code('{text}'))"}),
    }
    assert build(tmp_path, blocks).code == pscc.turbo.any_code(text)


def test_companion_refuses_bad_values(tmp_path):
    blocks = {
        "large": ("variable_pscc_code", {"k": 4, "delta": 16}),
        "typo": ("variable_pscc_code", {"preset": "text", "value": "cssds"}),
        "code": ("variable_pscc_code", {"k": 9, "delta": 1}),
        "coder": ("variable_pscc_fec_decoder", {"frame_bits": 10}),
        "packets": ("pscc_pdu_encoder", {}),
        "channel": ("pscc_awgn_channel", {"rate": 64}),
    }
    path = write_flowgraph(tmp_path / "trial.grc", blocks)
    refusal = "\n".join(errors(platform().make_flow_graph(str(path))))
    for rule in (
        "k + delta <= 16",
        "frame_bits % code.k",
        "code.k <= 8",
        "rate <= 1",
        "mean ccsds",
    ):
        assert rule in refusal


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
