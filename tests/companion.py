# SPDX-License-Identifier: GPL-3.0-or-later
"""Companion's model of a flowgraph, in this process and with no window."""

import functools

from gnuradio import gr

# Imported early, because Companion keeps the stdout that it finds, and a test's own gets closed.
from gnuradio.grc.core.platform import Platform


@functools.cache
def platform():
    parts = (gr.major_version(), gr.api_version(), gr.minor_version())
    loaded = Platform(version=gr.version(), version_parts=parts, prefs=gr.prefs())
    loaded.build_library()
    return loaded


def errors(flowgraph):
    """What Companion would show in red."""
    flowgraph.rewrite()
    flowgraph.validate()
    found = [f"{element}: {message}" for element, message in flowgraph.iter_error_messages()]
    return found + [f"no block {block.key}" for block in flowgraph.blocks if block.is_dummy_block]


def generate(source, folder):
    """Writes a flowgraph's script into `folder`, as grcc does, and returns its path."""
    flowgraph = platform().make_flow_graph(str(source))
    assert not errors(flowgraph)
    platform().Generator(flowgraph, str(folder)).write()
    return folder / f"{flowgraph.get_option('id')}.py"
