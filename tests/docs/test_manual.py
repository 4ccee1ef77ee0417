# SPDX-License-Identifier: GPL-3.0-or-later
"""The README and the manual: their samples run, and their links lead somewhere."""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from urllib.parse import unquote

import pytest
import samples
import yaml
from gnuradio import pscc
from released import unpack
from samples import FENCE, PAGES, ROOT

LINK = re.compile(r"\]\(([^)\s]+)\)")
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_samples(page, tmp_path):
    """Runs a page in an empty folder; one that uses ./run finds enough of the checkout there."""
    folder = tmp_path / "work"
    folder.mkdir()
    if "./run " in page.read_text():
        for name in ("run", "benchmarks"):
            (folder / name).symlink_to(ROOT / name)
        for name in ("apps", "docs", "examples"):
            shutil.copytree(ROOT / name, folder / name)

    # Companion would wait for a user. Here it opens each flowgraph, draws it and quits.
    companion = tmp_path / "gnuradio-companion"
    canvas = shlex.join([sys.executable, str(ROOT / "docs/pictures/canvas.py")])
    companion.write_text(f'#!/bin/sh\nfor file; do {canvas} "$file" "$0.png" || exit; done\n')
    companion.chmod(0o755)

    settings = {
        "PATH": f"{tmp_path}:{os.environ['PATH']}",
        "PYTEST_ADDOPTS": "--collect-only --quiet",  # or `./run test` would run this test again
        "QT_QPA_PLATFORM": "offscreen",
        "MPLBACKEND": "agg",
    }
    return subprocess.run(
        [sys.executable, samples.__file__, page],
        cwd=folder,
        env=os.environ | settings,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
    )


def prose(page):
    return FENCE.sub("", page.read_text(encoding="utf-8"))


def links(page):
    """(file, anchor) for each link that stays in the project."""
    for target in LINK.findall(re.sub(r"`[^`]*`", "", prose(page))):
        if not re.match(r"[a-z]+:", target):
            path, _, anchor = unquote(target).partition("#")
            yield ((page.parent / path).resolve() if path else page), anchor


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if any(sample.runs for sample in samples.samples(page))],
    ids=lambda page: page.name,
)
def test_samples_run(page, tmp_path):
    result = run_samples(page, tmp_path)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    "name",
    [
        *("blocks", "burst-format", "command", "files", "first-flowgraph", "install"),
        *("on-the-air", "packets", "python", "receiver", "streams"),
    ],
)
def test_the_latest_releases_samples_still_run(name, tmp_path):
    """All but those that run the checkout's own scripts. What they print may have changed."""
    page = unpack(tmp_path, f"docs/{name}.md") / f"docs/{name}.md"
    kept = [s for s in samples.samples(page) if s.runs and "./run " not in s.text]
    assert kept
    page.write_text("".join(f"```{s.language}\n{s.text}```\n" for s in kept))
    result = run_samples(page, tmp_path)
    assert result.returncode == 0, result.stdout


@pytest.mark.parametrize(
    ("text", "passes"),
    [
        ("```sh\nfalse | true\ntrue\n```\n", False),
        ("1. A list:\n\n   ```python\n   1 / 0\n   ```\n", False),
        ("<!-- not run: needs a radio -->\n```sh\nfalse\n```\n", True),
        ("```python\nx = 1\n```\n```sh\ntouch f\n```\n```python\nx, open('f')\n```\n", True),
        ("```sh\necho 1 ms\n```\n\n```text\n2 ms\n```\n", False),
        ("```python\nprint(1)\n```\n```text\n2\n```\n", False),
        ("```sh\necho 1 ms; seq 9\n```\n<!-- varies: \\d ms -->\n```text\n2 ms\n...\n```\n", True),
    ],
)
def test_a_broken_sample_fails_its_page(text, passes, tmp_path):
    page = tmp_path / "page.md"
    page.write_text(text)
    assert (run_samples(page, tmp_path).returncode == 0) == passes


@each_page
def test_no_sample_escapes_under_another_language_name(page):
    found = samples.samples(page)
    assert {sample.language for sample in found} <= {
        "sh",
        "python",
        "text",
        "json",
        "yaml",
        "cpp",
        "cmake",
    }
    assert "```" not in prose(page)


@each_page
def test_links_resolve(page):
    broken = [
        f"{path.name}#{anchor}"
        for path, anchor in links(page)
        if not path.exists() or (anchor and anchor not in anchors(path))
    ]
    assert not broken


def test_the_readme_leads_to_every_page_within_two_clicks():
    near = {path for path, _ in links(ROOT / "README.md")} & set(PAGES)
    assert set(PAGES[1:]) <= near | {path for page in near for path, _ in links(page)}


def test_every_picture_is_shown_and_can_be_made_again():
    pictures = set(ROOT.glob("docs/images/*"))
    assert pictures <= {path for page in PAGES for path, _ in links(page)}
    recipes = runpy.run_path(str(ROOT / "docs/pictures/regenerate.py"))["RECIPES"]
    assert {picture.name for picture in pictures} == set(recipes)


def test_the_citation_names_this_release():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == pscc.__version__
