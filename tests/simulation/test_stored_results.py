# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files of the latest release, and files that a spreadsheet has saved again."""

import csv
import io
import json
import re
import shutil

import pytest
from gnuradio import pscc

SWEEP = {"codes": [(1, 2), "802.11"], "ebn0_db": [-0.5, 9], "errors": 5, "max_bits": 2e6}


@pytest.mark.parametrize("kind", ["json", "csv"])
def test_a_released_file_opens_whole_and_extends(samples, tmp_path, kind):
    released = samples / "released/f438d8b"
    path = shutil.copyfile(released / f"results.{kind}", tmp_path / "results")
    before = pscc.load_results(path)
    document = json.loads((released / "results.json").read_text())
    records = [p for curve in [*document["curves"], document["baseline"]] for p in curve["points"]]
    for point, record in zip(before.points, records, strict=True):
        stored = {name: value for name, value in record.items() if value is not None}
        assert {name: getattr(point, name) for name in stored} == pytest.approx(stored)

    sweep = {"codes": [(1, 4), (2, 3), "ccsds"], "ebn0_db": [1, 2], "baseline": True, "errors": 120}
    seen = []
    after = pscc.simulate(**sweep, **{kind: path}, existing="extend", progress=seen.append)
    assert [point for point in seen[0].points if point.frames] == list(before.points)
    assert after == pscc.load_results(path)
    # The baseline is left out, because gr-fec's decoder makes other errors with another VOLK.
    assert after.curves == pscc.simulate(**sweep).curves
    assert min(point.frame_errors for point in after.baseline.points) >= sweep["errors"]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("saved") / "results.csv"
    return pscc.simulate(**SWEEP, frame_bits=1000, baseline=True, csv=path), path.read_text()


def rewritten(text, cell=str, **dialect):
    out = io.StringIO()
    csv.writer(out, **dialect).writerows(map(cell, row) for row in csv.reader(io.StringIO(text)))
    return out.getvalue()


def in_german(cell):
    return f"{int(cell):,}".replace(",", ".") if cell.isdigit() else cell.replace(".", ",")


@pytest.mark.parametrize(
    "resave",
    [
        lambda text: rewritten(text, quoting=csv.QUOTE_ALL).encode("utf-8-sig"),
        lambda text: rewritten(text, delimiter="\t").encode("utf-16"),
        lambda text: ("sep=;\n" + rewritten(text, in_german, delimiter=";")).encode(),
        lambda text: rewritten(text, lambda c: f"{int(c):,}" if c.isdigit() else c).encode(),
        lambda text: re.sub(r"(?<=,)(\d+)(?=,)", r"\1.0", text).encode(),
        lambda text: text.replace(",2000000,", ",2E+06,").replace("True", "TRUE").encode(),
        lambda text: ("Résultats,,\n\n" + text + ",,,\n").replace("\n", "\r").encode("cp1252"),
    ],
)
def test_a_file_that_a_spreadsheet_saved_again_holds_the_same(saved, tmp_path, resave):
    results, text = saved
    (tmp_path / "again.csv").write_bytes(resave(text))
    assert pscc.load_results(tmp_path / "again.csv") == results


def test_a_rounded_ebn0_does_not_matter_where_the_crossover_was_swept(tmp_path):
    path = tmp_path / "results.csv"
    results = pscc.simulate((1, 2), crossover=[0.1, 0.2], channel="bsc", errors=3, csv=path)
    path.write_text(re.sub(r"(\.\d{5})\d+", r"\1", path.read_text()))
    assert pscc.load_results(path) == results


@pytest.mark.parametrize(
    ("cell", "problem"), [("2E+03", "has lost digits"), ("####", "not a number")]
)
def test_a_count_that_was_lost_is_named(saved, tmp_path, cell, problem):
    (tmp_path / "lost.csv").write_text(saved[1].replace(",2000,", f",{cell},"))
    with pytest.raises(ValueError, match=rf"lost\.csv .*: line \d: frames .* {problem}"):
        pscc.load_results(tmp_path / "lost.csv")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda text: text + "Total,,,,123\n", r"line 8: frame_bits '' is not a number"),
        (lambda text: text.replace("soft", "hard", 1), "line 3: decisions 'soft' differs"),
        (lambda text: text.replace("squared_errors", "squared"), "heading with 'squared_errors'"),
    ],
)
def test_an_edited_table_is_refused_with_the_cause(saved, tmp_path, damage, cause):
    (tmp_path / "edited.csv").write_text(damage(saved[1]))
    with pytest.raises(ValueError, match=cause):
        pscc.load_results(tmp_path / "edited.csv")
