# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and decoder in Companion flowgraphs, and their examples."""

import numpy as np
import pytest
from stream_tools import random_bits

import grc


def compile_link(folder, bits, settings, decoder_settings):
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
    return grc.compile_flowgraph(grc.write_flowgraph(folder / "link.grc", blocks, wires), folder)


@pytest.mark.parametrize(
    ("settings", "decoder_settings", "traceback"),
    [
        ({"frame_bits": 7, "length_tag": "len"}, {"traceback": 20, "sync": True}, 20),
        ({"mode": "terminated", "frame_bits": 100}, {"traceback": 20, "sync": True}, 0),
    ],
    ids=["streaming", "terminated"],
)
def test_fields_that_a_mode_hides_are_ignored(tmp_path, settings, decoder_settings, traceback):
    bits = random_bits(400).tolist()
    top = grc.load(compile_link(tmp_path, bits, settings, decoder_settings))
    top.run()
    np.testing.assert_array_equal(top.sink.data(), bits)
    assert top.decoder.traceback() == traceback


@pytest.mark.parametrize(
    ("settings", "decoder_settings", "message"),
    [
        ({"mode": "truncated", "frame_bits": 7}, {}, "frame_bits % code.k"),
        ({}, {"code": "pscc.code(1, 11)", "sync": True}, "code.n <= 1024"),
    ],
)
def test_companion_refuses_bad_settings(tmp_path, settings, decoder_settings, message):
    with pytest.raises(grc.CompileError, match=message):
        compile_link(tmp_path, [0], settings, decoder_settings)


def test_the_tagged_stream_example_prints_its_lines(tmp_path):
    script = grc.compile_flowgraph(grc.EXAMPLES / "tagged_stream_link.grc", tmp_path)
    printed = grc.run_script(script).stdout
    assert printed == "Hi.\nEach line is one frame,\nas long or as short as it needs to be.\n"


def test_the_sync_example_shows_its_quality_and_locks_again(tmp_path, capfd):
    top = grc.load(grc.compile_flowgraph(grc.EXAMPLES / "sync_link.grc", tmp_path))
    from PyQt5.QtWidgets import QLineEdit

    console = []

    def has_printed(text):
        console.append(capfd.readouterr().out)
        return text in "".join(console)

    def shows(box, value, tolerance):
        text = box.findChildren(QLineEdit)[0].text()
        return text != "" and abs(float(text) - value) < tolerance

    with grc.running(top):
        grc.wait_until(lambda: has_printed("(inverted . #f)"))
        grc.wait_until(lambda: shows(top._ebn0_box_win, 4, 0.5))
        grc.wait_until(lambda: shows(top._error_rate_box_win, 0.39, 0.01))
        grc.wait_until(lambda: top.lock_light.numberControl.curState)
        top.set_polarity(-1)
        grc.wait_until(lambda: has_printed("(inverted . #t)"))
        top.set_ebn0_db(-20)
        grc.wait_until(lambda: not top.lock_light.numberControl.curState)
