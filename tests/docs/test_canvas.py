# SPDX-License-Identifier: GPL-3.0-or-later
"""Every shipped flowgraph, opened in the real Companion."""

import subprocess
import sys

import pytest
import yaml

from grc import ROOT, write_flowgraph


def open_in_companion(flowgraphs, folder):
    pairs = [path for source in flowgraphs for path in (source, folder / f"{source.stem}.png")]
    command = [sys.executable, ROOT / "docs/pictures/canvas.py", *pairs]
    return subprocess.run(command, capture_output=True, text=True)


def test_no_flowgraph_has_a_red_block_an_overlap_or_a_block_without_help(tmp_path):
    flowgraphs = [*ROOT.glob("examples/*.grc"), *ROOT.glob("apps/*.grc")]
    result = open_in_companion(flowgraphs, tmp_path)
    assert result.returncode == 0, result.stderr
    assert len(list(tmp_path.glob("*.png"))) == len(flowgraphs)


def test_red_and_overlapping_blocks_are_noticed(tmp_path):
    blocks = {"too_large": ("variable_pscc_code", {"k": 9, "delta": 9})}
    result = open_in_companion([write_flowgraph(tmp_path / "heap.grc", blocks)], tmp_path)
    assert result.returncode == 1
    assert "Block - too_large" in result.stderr
    assert "overlaps too_large" in result.stderr


@pytest.mark.parametrize("path", sorted(ROOT.glob("grc/*.block.yml")), ids=lambda path: path.name)
def test_each_block_has_a_help_text_and_a_place_in_the_tree(path):
    block = yaml.safe_load(path.read_text())
    assert len(block["documentation"].split()) >= 20
    assert block["category"].startswith("[PSCC]")
    # The name keeps it apart from other modules' files, and is how `pscc doctor` finds it.
    assert "pscc" in block["id"]
    assert path.name == f"{block['id']}.block.yml"
