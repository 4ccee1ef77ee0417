# SPDX-License-Identifier: GPL-3.0-or-later
"""The shipped flowgraphs open cleanly in later Companions too. CI runs this in 3.10.12's."""

import pytest
from companion import errors, platform

from grc import ROOT, write_flowgraph

FLOWGRAPHS = sorted([*ROOT.glob("examples/*.grc"), *ROOT.glob("apps/*.grc")])

# Deprecated after 3.10.5, so that Debian 12's Companion would not tell.
DEPRECATED_LATER = {"blocks_throttle", "digital_additive_scrambler_bb"}


def complaints(path):
    flowgraph = platform().make_flow_graph(str(path))
    # After 3.10.12, expressions no longer see what the Options block imports, such as gr.
    imports = flowgraph.imports()
    imports.remove(flowgraph.options_block.templates.render("imports"))
    flowgraph.imports = lambda: imports
    return errors(flowgraph) + [
        f"{block.key} is deprecated"
        for block in flowgraph.blocks
        if block.key in DEPRECATED_LATER or block.is_deprecated()
    ]


@pytest.mark.parametrize("path", FLOWGRAPHS, ids=lambda path: path.stem)
def test_a_flowgraph_imports_what_it_uses_and_has_no_deprecated_block(path):
    assert complaints(path) == []


def test_both_faults_are_noticed(tmp_path):
    blocks = {
        "size": ("variable", {"value": "gr.sizeof_float"}),
        "slow": ("blocks_throttle", {"samples_per_second": 1}),
    }
    found = "\n".join(complaints(write_flowgraph(tmp_path / "faulty.grc", blocks)))
    assert "name 'gr' is not defined" in found
    assert "blocks_throttle is deprecated" in found
