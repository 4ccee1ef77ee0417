# SPDX-License-Identifier: GPL-3.0-or-later
"""The example that needs no radio, and the link's block in Companion."""

import companion
import pmt
import pytest
import yaml
from gnuradio import blocks

import grc

EXAMPLE = grc.EXAMPLES / "burst_loopback.grc"
LINK_BLOCK = yaml.safe_load((grc.ROOT / "grc" / "variable_pscc_link.block.yml").read_text())


def with_code(code, folder):
    """The example's file with another code in its link."""
    flowgraph = yaml.safe_load(EXAMPLE.read_text())
    (link,) = (block for block in flowgraph["blocks"] if block["name"] == "link")
    link["parameters"]["code"] = code
    path = folder / EXAMPLE.name
    path.write_text(yaml.safe_dump(flowgraph))
    return path


def listening_to(source, folder):
    """The flowgraph, and a function that gives the metadata of the packets so far."""
    flowgraph = grc.load(companion.generate(source, folder))
    store = blocks.message_debug()
    flowgraph.msg_connect(flowgraph.receiver, "out", store, "store")

    def packets():
        pdus = [pmt.to_python(store.get_message(i)) for i in range(store.num_messages())]
        assert all(bytes(payload) == flowgraph.payload for _, payload in pdus)
        return [meta for meta, _ in pdus]

    return flowgraph, packets


def test_the_receiver_measures_what_the_sliders_set(tmp_path):
    flowgraph, packets = listening_to(EXAMPLE, tmp_path)

    def after(offset_hz):
        """The second packet at a new offset, which so began after the sliders had moved."""
        flowgraph.set_offset_hz(offset_hz)

        def there():
            return [meta for meta in packets() if abs(meta["offset_hz"] - offset_hz) < 100]

        grc.wait_until(lambda: len(there()) > 1)
        return there()[1]

    with grc.running(flowgraph):
        grc.wait_until(packets)
        assert packets()[0]["ebn0_db"] == pytest.approx(6, abs=0.7)
        assert packets()[0]["offset_hz"] == pytest.approx(2000, abs=1)
        flowgraph.set_ebn0_db(15)
        flowgraph.set_clock_ppm(-20)
        flowgraph.set_jammer_db(30)
        jammed = after(-4000)
        assert jammed["ebn0_db"] == pytest.approx(13.8, abs=0.7)  # it takes a fifth of the time
        assert jammed["offset_hz"] == pytest.approx(-4000, abs=0.3)
        flowgraph.set_doppler_hz(40)
        faded = after(1000)
        assert faded["ebn0_db"] == pytest.approx(14, abs=5)
        assert abs(faded["offset_hz"] - 1000) + abs(faded["drift_hz_per_s"]) > 3


@pytest.mark.parametrize("code", LINK_BLOCK["parameters"][0]["options"][1:])
def test_every_preset_delivers(code, tmp_path):
    flowgraph, packets = listening_to(with_code(code, tmp_path), tmp_path)
    with grc.running(flowgraph):
        grc.wait_until(packets)
    assert f'"{flowgraph.link.code}"' == code


@pytest.mark.parametrize("code", ['"ccsds"', '"turbo:1,8"'])
def test_companion_refuses_a_code_that_no_link_takes(code, tmp_path):
    flowgraph = companion.platform().make_flow_graph(str(with_code(code, tmp_path)))
    assert "a link needs a turbo code" in "\n".join(companion.errors(flowgraph))
