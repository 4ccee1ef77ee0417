# SPDX-License-Identifier: GPL-3.0-or-later
"""The PDU blocks and the FEC definitions in Companion flowgraphs, in Python and in C++."""

import pytest
from companion import errors, generate, platform
from gnuradio import fec, pscc

from grc import load, run_cpp, write_flowgraph

# Each link is a code, the settings of both blocks, and those of the decoder alone.
CPP_LINKS = [
    ({"preset": "1,6"}, {"crc": "crc16"}, {}),
    ({"preset": "turbo:1,5"}, {"crc": "crc32"}, {"input_type": "bits"}),
    ({}, {"code": "pscc.code('802.11-3/4')", "mode": "tailbiting", "crc": "crc16"}, {"paths": 8}),
]
# No stock block that makes PDUs has a C++ form, so the test posts one, and then the end.
POST = """
    {0}->_post(pmt::mp("in"), pmt::cons(pmt::PMT_NIL, pmt::make_u8vector(4, 0x5a)));
    {0}->_post(pmt::mp("system"), pmt::cons(pmt::mp("done"), pmt::from_long(1)));
"""


def test_companion_generates_cpp_for_the_pdu_blocks_that_builds_and_runs(tmp_path):
    blocks, wires = {}, []
    for i, (code, both, decoder) in enumerate(CPP_LINKS):
        blocks[f"code{i}"] = ("variable_pscc_code", code)
        blocks[f"encoder{i}"] = ("pscc_pdu_encoder", {"code": f"code{i}", **both})
        blocks[f"decoder{i}"] = ("pscc_pdu_decoder", {"code": f"code{i}", **both, **decoder})
        blocks[f"show{i}"] = ("blocks_message_debug", {})
        wires += [(f"encoder{i}", "out", f"decoder{i}", "in")]
        wires += [(f"decoder{i}", "out", f"show{i}", "print")]
        wires += [(f"decoder{i}", "fail", f"encoder{i}", "in")]  # Companion wants it connected
    generate(
        write_flowgraph(tmp_path / "links.grc", blocks, wires, output_language="cpp"), tmp_path
    )
    source = tmp_path / "links/links.cpp"
    posts = "".join(POST.format(f"encoder{i}") for i in range(len(CPP_LINKS)))
    source.write_text(source.read_text().replace("// Connections:", posts))

    printed = run_cpp(tmp_path, "links")
    assert printed.count("5a 5a 5a 5a") == len(CPP_LINKS)
    assert printed.count("rounds") == printed.count("proven") == 1


@pytest.mark.parametrize("preset", ["802.11-3/4", "turbo:1,5"])
def test_the_definitions_make_objects_of_any_code_and_input_type(preset, tmp_path):
    blocks = {
        "code": ("variable_pscc_code", {"preset": preset}),
        "encoders": ("variable_pscc_fec_encoder", {"ndim": 1, "dim1": 2}),
        "decoder": ("variable_pscc_fec_decoder", {"input_type": "uint8"}),
    }
    made = load(generate(write_flowgraph(tmp_path / "made.grc", blocks), tmp_path))
    symbols = pscc.encode(preset, [0] * 128).size
    assert [coder.get_output_size() for coder in made.encoders] == [symbols] * 2
    assert made.decoder.get_input_size() == symbols
    assert fec.get_decoder_input_conversion(made.decoder) == "uchar"


def test_companion_marks_a_turbo_code_with_tailbiting(tmp_path):
    settings = {"code": "pscc.turbo_code('turbo:1,5')", "mode": "tailbiting"}
    blocks = {"a": ("pscc_pdu_encoder", settings), "b": ("pscc_pdu_decoder", settings)}
    wires = [("a", "out", "b", "in"), ("b", "out", "a", "in")]
    path = write_flowgraph(tmp_path / "wrong.grc", blocks, wires)
    found = errors(platform().make_flow_graph(str(path)))
    assert ["tailbiting" in error for error in found] == [True, True]
