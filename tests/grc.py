# SPDX-License-Identifier: GPL-3.0-or-later
"""Compiles Companion flowgraphs with grcc and runs what it generates.

grcc passes a flowgraph whose imports fail, so a test should always go on to run the script.
"""

import contextlib
import os
import runpy
import subprocess
import sys
import time
from pathlib import Path

import yaml

ROOT = Path(__file__).resolve().parent.parent
EXAMPLES = ROOT / "examples"


class CompileError(Exception):
    """grcc refused a flowgraph. The text is all that it printed."""


def write_flowgraph(path, blocks, connections=(), **options):
    """Writes a windowless flowgraph that runs to completion, and returns `path`.

    `blocks` maps a name to (block id, parameters). A connection is (source, sink) for the first
    stream ports, or (source, port, sink, port).
    """
    state = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    options = {"id": path.stem, "generate_options": "no_gui", "run_options": "run", **options}
    wires = [wire if len(wire) == 4 else (wire[0], 0, wire[1], 0) for wire in connections]
    flowgraph = {
        "options": {"parameters": options, "states": dict(state)},
        "blocks": [
            {
                "name": name,
                "id": block_id,
                "parameters": {key: str(value) for key, value in parameters.items()},
                "states": dict(state),
            }
            for name, (block_id, parameters) in blocks.items()
        ],
        "connections": [[str(end) for end in wire] for wire in wires],
        "metadata": {"file_format": 1},
    }
    path.write_text(yaml.safe_dump(flowgraph))
    return path


def edited_example(name, folder, **edits):
    """Copies an example into `folder`, with new values for the parameters of the named blocks."""
    flowgraph = yaml.safe_load((EXAMPLES / f"{name}.grc").read_text())
    blocks = {block["name"]: block["parameters"] for block in flowgraph["blocks"]}
    for block, parameters in edits.items():
        blocks[block].update(parameters)
    (folder / "edited.grc").write_text(yaml.safe_dump(flowgraph))
    return folder / "edited.grc"


def code_presets():
    """The text of each code that Companion's code block offers."""
    definition = yaml.safe_load((ROOT / "grc/variable_pscc_code.block.yml").read_text())
    options = definition["parameters"][0]["options"]
    return [option for option in options if option not in {"custom", "polynomials", "text"}]


def compile_flowgraph(flowgraph, folder):
    """Compiles a .grc file into `folder`, and returns the path of the script."""
    done = subprocess.run(
        ["grcc", "--output", folder, flowgraph], capture_output=True, text=True, check=False
    )
    name = yaml.safe_load(flowgraph.read_text())["options"]["parameters"]["id"]
    script = folder / f"{name}.py"
    if done.returncode != 0 or not script.exists():
        raise CompileError(done.stdout + done.stderr)
    return script


def run_script(script, *arguments, timeout=120):
    """Runs a script that ends by itself, in its own folder, and returns the CompletedProcess."""
    done = subprocess.run(
        [sys.executable, script, *map(str, arguments)],
        cwd=script.parent,
        env={**os.environ, "QT_QPA_PLATFORM": "offscreen"},
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        timeout=timeout,
        check=False,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def run_cpp(folder, name):
    """Builds the C++ flowgraph that Companion wrote to `folder / name` against an install of this
    build, runs it in `folder`, and returns what it prints."""
    from gnuradio import pscc

    build = next(path for path in Path(pscc.__file__).parents if (path / "CMakeCache.txt").exists())
    for command in (
        ["cmake", "--install", build, "--prefix", "prefix"],
        ["cmake", "-GNinja", "-S", name, "-B", "built", f"-DCMAKE_PREFIX_PATH={folder / 'prefix'}"],
        ["cmake", "--build", "built"],
        [f"built/{name}"],
    ):
        done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


_qt_applications = []  # Qt needs its one application to outlive every window


def load(script, **parameters):
    """Builds a script's top block, with values for its Parameter blocks. Windows stay offscreen."""
    if "PyQt5" in script.read_text() and not _qt_applications:
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
        from PyQt5.QtWidgets import QApplication

        _qt_applications.append(QApplication.instance() or QApplication([]))
    sys.path.insert(0, str(script.parent))  # for its embedded Python modules
    try:
        return runpy.run_path(str(script))[script.stem](**parameters)
    finally:
        sys.path.remove(str(script.parent))


@contextlib.contextmanager
def running(top_block):
    """Runs a top block, with its window shown if it has one, until the `with` statement ends."""
    top_block.start()
    try:
        if hasattr(top_block, "show"):
            top_block.show()
        yield top_block
    finally:
        top_block.stop()
        top_block.wait()


def wait_until(condition, timeout=60):
    """Serves any Qt windows until `condition()` is true, and fails after `timeout` seconds."""
    deadline = time.monotonic() + timeout
    while not condition():
        assert time.monotonic() < deadline, f"the condition did not hold within {timeout} s"
        for application in _qt_applications:
            application.processEvents()
        time.sleep(0.005)
