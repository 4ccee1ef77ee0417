# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the samples on a page of the manual. As a script, runs them in the current folder.

A `text` block straight after a sample is what that sample prints.
"""

import contextlib
import doctest
import io
import os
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
    r"(?: *<!-- varies: (?P<varies>\S.*) -->\n+)?"
    r"(?P<indent> *)```(?P<language>.*)\n(?P<text>(?:.*\n)*?)(?P=indent)```$",
    re.MULTILINE,
)


class Sample(NamedTuple):
    line: int  # of the opening fence
    language: str
    text: str
    excused: bool
    output: str | None = None
    varies: str | None = None  # a regular expression for the parts of the output that may differ

    @property
    def runs(self):
        return self.language in ("sh", "python") and not self.excused


def samples(page):
    source = page.read_text(encoding="utf-8")
    found, end = [], None
    for match in FENCE.finditer(source):
        text = textwrap.dedent(match["text"])
        if found and match["language"] == "text" and not source[end : match.start()].strip():
            found[-1] = found[-1]._replace(output=text, varies=match["varies"])
        line = source.count("\n", 0, match.start("language")) + 1
        found.append(Sample(line, match["language"], text, bool(match["excuse"])))
        end = match.end()
    return found


def printed_by(sample, page, namespace):
    """Runs a sample, and returns what a terminal would show."""
    if sample.language == "sh":
        done = subprocess.run(
            ["bash", "-euo", "pipefail", "-c", sample.text],
            env=os.environ | {"PYTHONUNBUFFERED": "1"},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
        )
        if done.returncode:
            sys.exit(f"{done.stdout}exit status {done.returncode}")
        return done.stdout
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        # Padded, so that a traceback shows the page's own lines.
        exec(compile("\n" * sample.line + sample.text, page, "exec"), namespace)
    return printed.getvalue()


def shows(sample, printed):
    """Whether the page shows this output, but for spacing, `...` and the parts that vary."""
    texts = [sample.output, printed]
    if sample.varies:
        texts = [re.sub(sample.varies, "?", text) for text in texts]
    leeway = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    return doctest.OutputChecker().check_output(*texts, leeway)


def run(page):
    namespace = {"__name__": "__main__"}
    for sample in samples(page):
        if sample.runs:
            print(f"--- {page.name}, line {sample.line}", flush=True)
            printed = printed_by(sample, page, namespace)
            if sample.output is not None and not shows(sample, printed):
                sys.exit(f"the page shows:\n{sample.output}\nbut the sample prints:\n{printed}")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
