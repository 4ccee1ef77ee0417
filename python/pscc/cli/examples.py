# SPDX-License-Identifier: GPL-3.0-or-later
"""List the example flowgraphs, print where one is, or copy them to a folder of your own."""

import argparse
import errno
import shutil
from pathlib import Path

import yaml

from ..installation import EXAMPLE_FOLDERS, example_flowgraphs

EXAMPLES = """
pscc examples
gnuradio-companion "$(pscc examples live_link)"
pscc examples --copy my-flowgraphs
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this example's path")
    parser.add_argument(
        "--copy", type=Path, metavar="FOLDER", help="copy that example, or all, into FOLDER"
    )


def run(args: argparse.Namespace) -> int:
    flowgraphs = example_flowgraphs()
    if args.name is not None:
        name = args.name.removesuffix(".grc")
        if name not in flowgraphs:
            raise ValueError(f"no example {args.name!r}; the examples are {', '.join(flowgraphs)}")
        flowgraphs = {name: flowgraphs[name]}

    if args.copy:
        print(*_copy(list(flowgraphs.values()), args.copy), sep="\n")
    elif args.name:
        print(*flowgraphs.values())
    else:
        _list(flowgraphs)
    return 0


def _copy(sources: list[Path], folder: Path) -> list[Path]:
    copies = {source: folder / source.name for source in sources}
    for source, copy in copies.items():
        if copy.exists() and copy.read_bytes() != source.read_bytes():
            raise FileExistsError(errno.EEXIST, "exists and differs, so nothing was copied", copy)
    folder.mkdir(parents=True, exist_ok=True)
    for source, copy in copies.items():
        if not copy.exists():
            shutil.copyfile(source, copy)
    return list(copies.values())


def _list(flowgraphs: dict[str, Path]) -> None:
    width = max(map(len, flowgraphs), default=0)
    for folder in EXAMPLE_FOLDERS:
        print(f"In {folder}:")
        for name, path in flowgraphs.items():
            if path.parent == folder:
                print(f"  {name:{width}}  {_description(path)}")
    print('Open one with: gnuradio-companion "$(pscc examples NAME)"')


def _description(flowgraph: Path) -> str:
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)  # ten times as fast, where it exists
    options = yaml.load(flowgraph.read_bytes(), loader)["options"]["parameters"]
    return str(options.get("description", ""))
