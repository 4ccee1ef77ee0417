# SPDX-License-Identifier: GPL-3.0-or-later
"""The latest release's flowgraphs and C++ programs, unchanged, on today's build."""

import re
import subprocess
from pathlib import Path

import pytest
import yaml
from companion import generate
from gnuradio import pscc
from released import unpack

from grc import ROOT, load, run_script, running, wait_until


@pytest.fixture(scope="module")
def release(tmp_path_factory):
    return unpack(tmp_path_factory.mktemp("release"), "apps", "examples", "grc", "include")


@pytest.fixture
def script(release, tmp_path):
    return lambda name: generate(release / f"{name}.grc", tmp_path)


def test_every_block_keeps_its_parameters_and_their_choices(release):
    """Companion would drop a stored value that it does not know, and say nothing."""

    def choices(path):
        parameters = yaml.safe_load(path.read_text())["parameters"]
        return {
            (p["id"], str(choice)) for p in parameters for choice in ["", *p.get("options", [])]
        }

    for path in release.glob("grc/*.yml"):
        assert choices(path) <= choices(ROOT / "grc" / path.name), path.name


@pytest.mark.parametrize(("name", "rate"), [("stock_modem_link", 1.39e-2), ("fec_api_link", 1e-3)])
def test_a_link_has_its_known_error_rate(script, name, rate):
    printed = run_script(script(f"examples/{name}")).stdout
    assert float(re.search(r"bit error rate (\S+)", printed)[1]) == pytest.approx(rate, rel=0.3)


def test_the_file_link_returns_its_file(script, tmp_path):
    run_script(script("examples/file_link"), "--input-file", __file__)
    assert (tmp_path / "received.bin").read_bytes() == Path(__file__).read_bytes()


@pytest.mark.parametrize(
    ("name", "text"),
    [("pdu_link", b"Hello from afar!".hex(" ")), ("tagged_stream_link", "Each line is one frame")],
)
def test_a_packet_link_prints_its_packets(script, name, text):
    assert text in run_script(script(f"examples/{name}")).stdout


def test_the_live_link_counts_its_errors(script):
    window = load(script("examples/live_link"))
    window.set_symbol_rate(64e6)
    with running(window):
        wait_until(lambda: window.decoded_counter.bits() > 300_000)
        assert window.decoded_counter.rate() == pytest.approx(1.04e-3, rel=0.6)


@pytest.mark.parametrize("name", ["sync_link", "burst_loopback"])
def test_a_window_passes_symbols_to_its_last_pscc_block(script, name):
    window = load(script(f"examples/{name}"))
    (block,) = [b for b in vars(window).values() if isinstance(b, pscc.decoder | pscc.burst_rx)]
    with running(window):
        wait_until(lambda: block.nitems_read(0) > 10_000)


@pytest.mark.parametrize("name", ["soapy_rx", "soapy_tx", "uhd_rx", "uhd_tx"])
def test_a_radio_flowgraph_compiles(script, name):
    assert "pscc.burst_" in script(f"apps/pscc_{name}").read_text()


def test_the_cpp_examples_find_the_package_build_and_run(release, tmp_path):
    build, prefix = Path(pscc.__file__).parents[3], tmp_path / "prefix"
    # Naming the component leaves install_manifest.txt alone, which `uninstall` relies on.
    for command in (
        ["cmake", "--install", build, "--prefix", prefix, "--component", "Unspecified"],
        ["cmake", "-GNinja", release / "examples/cpp", f"-DCMAKE_PREFIX_PATH={prefix}"],
        ["cmake", "--build", ".", "--parallel", "1"],
        ["./codec"],
        ["./blocks"],
    ):
        subprocess.run(command, cwd=tmp_path, check=True)
    headers = {path.relative_to(release) for path in release.glob("include/**/*.h")}
    assert headers <= {path.relative_to(prefix) for path in prefix.glob("include/**/*.h")}
