# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a flowgraph in the real GNU Radio Companion, on a virtual screen, and saves a picture.

    ./run exec python3 docs/pictures/canvas.py FLOWGRAPH.grc OUT.png [MORE.grc MORE.png ...]

It also lists what would put a user off, and then exits with 1: a red block, blocks or comments that
overlap, and a PSCC block without a help text.
"""

import argparse
import itertools
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

TREE_WIDTH = 270
ON_VIRTUAL_SCREEN = "PSCC_ON_VIRTUAL_SCREEN"


def faults(flowgraph: Any) -> Iterator[str]:
    """What is wrong with a flowgraph that has been drawn."""
    for element, message in flowgraph.iter_error_messages():
        yield f"{element}: {' '.join(message.split())}"
    areas = []
    for block in flowgraph.blocks:
        if block.is_dummy_block:
            yield f"{block.name}: Companion does not know the block {block.key}"
        elif "pscc" in block.key and not block.documentation.get("", "").strip():
            yield f"{block.key} has no help text"
        areas.append((block.name, block.get_extents()))
        if block.comment and block.enabled:
            areas.append((f"the comment of {block.name}", block.get_extents_comment()))
    for (first, a), (second, b) in itertools.combinations(areas, 2):
        if a[0] < b[2] and b[0] < a[2] and a[1] < b[3] and b[1] < a[3]:
            yield f"{first} overlaps {second}"


def start_companion(flowgraph: Path) -> Any:
    """Show Companion's main window, and return it."""
    import gi

    gi.require_version("Gtk", "3.0")
    gi.require_version("PangoCairo", "1.0")
    from gnuradio import gr
    from gnuradio.grc.gui.Platform import Platform

    platform = Platform(
        version=gr.version(),
        version_parts=(gr.major_version(), gr.api_version(), gr.minor_version()),
        prefs=gr.prefs(),
        install_prefix=gr.prefix(),
    )
    platform.build_library()

    # Companion's modules import each other in a ring, which holds only if Platform comes first.
    from gnuradio.grc.gui.Application import Application

    application = Application([str(flowgraph)], platform)
    application.register()
    application.activate()
    return application.main_window


def settle() -> None:
    """Let the window lay itself out and draw."""
    from gi.repository import GLib

    loop = GLib.MainLoop()
    GLib.timeout_add(1500, loop.quit, priority=GLib.PRIORITY_LOW)
    loop.run()


def save_window(window: Any, picture: Path) -> None:
    """Save the whole window, with the PSCC blocks unfolded in the tree."""
    from gi.repository import Gdk
    from gnuradio.grc.gui import Actions

    _, _, right, bottom = window.current_page.flow_graph.get_extents()
    window.resize(right + TREE_WIDTH + 40, bottom + 120)
    window.left_subpanel.hide()  # the console, which shows this machine's paths
    window.right.show_all()
    window.btwin.search_entry.hide()
    Actions.PAGE_CHANGE()  # brings the toolbar up to date
    settle()
    window.main.set_position(right + 40)
    tree = window.btwin.treeview
    tree.collapse_all()
    for row in tree.get_model():
        if row[0] == "PSCC":
            tree.expand_row(row.path, True)
    settle()
    pixels = Gdk.pixbuf_get_from_window(window.get_window(), 0, 0, *window.get_size())
    pixels.savev(str(picture), "png", [], [])


def draw(pairs: list[tuple[Path, Path]], whole_window: bool) -> int:
    window = start_companion(pairs[0][0])
    from gnuradio.grc.gui import Utils

    found: list[str] = []
    for source, picture in pairs:
        window.new_page(str(source.resolve()), show=True)
        if window.current_page.file_path != str(source.resolve()):
            found.append(f"{source}: Companion cannot open it")
            continue
        flowgraph = window.current_page.flow_graph
        flowgraph.update()
        Utils.make_screenshot(flowgraph, str(picture))
        found += (f"{source}: {fault}" for fault in faults(flowgraph))
        if whole_window:
            save_window(window, picture)
    print(*found, sep="\n", end="\n" if found else "", file=sys.stderr)
    return int(bool(found))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("paths", type=Path, nargs="+", metavar="FLOWGRAPH.grc OUT.png")
    parser.add_argument("--window", action="store_true", help="show the menus and block tree too")
    args = parser.parse_args()
    if len(args.paths) % 2 or any(path.suffix != ".png" for path in args.paths[1::2]):
        parser.error("give a .png after each flowgraph")
    if ON_VIRTUAL_SCREEN in os.environ:
        return draw(list(zip(args.paths[::2], args.paths[1::2], strict=True)), args.window)

    with tempfile.TemporaryDirectory() as folder:
        settings = {
            ON_VIRTUAL_SCREEN: "1",
            "GRC_PREFS_PATH": f"{folder}/grc.conf",  # the default look, whoever runs this
            "GDK_BACKEND": "x11",
            "NO_AT_BRIDGE": "1",
        }
        screen = ["xvfb-run", "--auto-servernum", "--server-args=-screen 0 1920x1200x24"]
        command = [*screen, sys.executable, *sys.argv]
        return subprocess.run(
            command, env=os.environ | settings, stdout=subprocess.DEVNULL
        ).returncode


if __name__ == "__main__":
    sys.exit(main())
