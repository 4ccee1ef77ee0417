# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples on a page of the manual. As a script, runs them in the current folder."""

import re
import subprocess
import sys
import textwrap
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
PAGES = [*ROOT.glob("README.md"), *sorted(ROOT.glob("docs/*.md"))]

FENCE = re.compile(
    r"^(?P<excuse> *<!-- not run: \S.* -->\n+)?"
    r"(?P<indent> *)```(?P<language>.*)\n(?P<text>(?:.*\n)*?)(?P=indent)```$",
    re.MULTILINE,
)


class Sample(NamedTuple):
    line: int  # of the opening fence
    language: str
    text: str
    excused: bool

    @property
    def runs(self):
        return self.language in ("sh", "python") and not self.excused


def samples(page):
    source = page.read_text(encoding="utf-8")
    return [
        Sample(
            source.count("\n", 0, match.start("language")) + 1,
            match["language"],
            textwrap.dedent(match["text"]),
            bool(match["excuse"]),
        )
        for match in FENCE.finditer(source)
    ]


def run(page):
    namespace = {"__name__": "__main__"}
    for sample in samples(page):
        if not sample.runs:
            continue
        print(f"--- {page.name}, line {sample.line}", flush=True)
        if sample.language == "sh":
            subprocess.run(["bash", "-euo", "pipefail", "-c", sample.text], check=True)
        else:  # padded, so that a traceback shows the page's own lines
            exec(compile("\n" * sample.line + sample.text, page, "exec"), namespace)


if __name__ == "__main__":
    run(Path(sys.argv[1]))
