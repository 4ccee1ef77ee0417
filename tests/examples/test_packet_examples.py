# SPDX-License-Identifier: GPL-3.0-or-later
"""pdu_link.grc and fec_api_link.grc, as shipped and after a newcomer's first edits."""

import ctypes
import re

import pytest
from companion import generate

from grc import code_presets, edited_example, load, run_script

PRESETS = code_presets()


def edited(name, folder, **edits):
    return generate(edited_example(name, folder, **edits), folder)


def test_the_pdu_link_prints_its_packets(tmp_path):
    printed = run_script(edited("pdu_link", tmp_path)).stdout
    assert printed.count(b"Hello from afar!".hex(" ")) == 3
    estimates = [float(value) for value in re.findall(r"ebn0_db \. ([\d.]+)", printed)]
    assert estimates == pytest.approx([6] * 3, abs=1.5)


@pytest.mark.parametrize(
    ("preset", "size", "count"),
    [*((preset, 64, 3) for preset in PRESETS), ("1,6", 16, 1000)],
)
def test_the_pdu_link_delivers_every_packet_and_ends(tmp_path, capfd, preset, size, count):
    script = edited(
        "pdu_link",
        tmp_path,
        code={"preset": preset},
        payload={"value": f'b"x" * {size}'},
        source={"vector": f"list(payload) * {count}"},
    )
    load(script, ebn0_db=8).run()
    ctypes.CDLL(None).fflush(None)  # Message Debug of GNU Radio 3.10.12 leaves its text buffered
    assert capfd.readouterr().out.count("distance") == count


def test_the_pdu_link_carries_a_frame_above_the_schedulers_usual_ten_million_items(tmp_path):
    edits = {"payload": {"value": 'b"x" * 20_000'}, "source": {"vector": "list(payload)"}}
    printed = run_script(edited("pdu_link", tmp_path, **edits), "--ebn0-db=8").stdout
    assert printed.count("distance") == 1


def test_the_fec_api_link_has_the_known_error_rate(tmp_path):
    printed = run_script(edited("fec_api_link", tmp_path)).stdout
    assert "1024000 bits" in printed
    assert float(re.search(r"bit error rate (\S+)", printed)[1]) == pytest.approx(1.04e-3, rel=0.3)


@pytest.mark.parametrize(
    ("preset", "frame_bits"), [*((preset, None) for preset in PRESETS), ("1,6", "100_000")]
)
def test_the_fec_api_link_decodes_every_frame_and_ends(tmp_path, preset, frame_bits):
    script = edited(
        "fec_api_link",
        tmp_path,
        code={"preset": preset},
        frame_bits={"value": frame_bits} if frame_bits else {},
        head={"num_items": "3 * frame_bits"},
    )
    link = load(script, ebn0_db=8)
    link.run()
    assert (link.counter.bits(), link.counter.errors()) == (3 * link.frame_bits, 0)
