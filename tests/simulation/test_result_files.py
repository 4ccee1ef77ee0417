# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: what they hold, going on from them, and leaving others alone."""

import csv
import json

import numpy as np
import pytest
from gnuradio import pscc
from matplotlib.image import imread

SWEEP = {"codes": [(1, 3), (3, 2)], "ebn0_db": [1, 4, 12], "errors": 20, "max_bits": 2e5}


@pytest.fixture(params=["json", "csv"])
def output(request, tmp_path):
    return {request.param: tmp_path / "results"}


def the(output):
    return next(iter(output.values()))


def test_json_and_csv_hold_every_points_counts_and_rates(tmp_path):
    results = pscc.simulate(**SWEEP, baseline=True, json=tmp_path / "a", csv=tmp_path / "b")
    document = json.loads((tmp_path / "a").read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["settings"]["frame_bits"]) == (1, 1024)
    assert [(curve["k"], curve["delta"]) for curve in document["curves"]] == SWEEP["codes"]

    records = [p for curve in [*document["curves"], document["baseline"]] for p in curve["points"]]
    rows = list(csv.DictReader((tmp_path / "b").read_text().splitlines()))
    names = ["ebn0_db", "bits", "bit_errors", "frames", "frame_errors", "ber", "ber_low"]
    for point, record, row in zip(results.points, records, rows, strict=True):
        for name in [*names, "ber_high", "fer"]:
            assert record[name] == float(row[name]) == getattr(point, name)
        assert record["ber_low"] <= record["bit_errors"] / record["bits"] < record["ber_high"]


@pytest.mark.parametrize(
    "change",
    [
        {"baseline": True},
        {"channel": "bsc", "ebn0_db": None, "crossover": [0.1, 0.3]},
        {"codes": ["1,2", "ccsds-3/4", "poly:3:7,-5:feedback=7", "turbo:1,2"], "baseline": True},
    ],
)
def test_a_file_loads_as_what_was_saved(output, change):
    assert pscc.simulate(**SWEEP | change, **output) == pscc.load_results(the(output))


def test_an_interrupted_run_goes_on_to_the_same_counts(output):
    sweep = {"codes": (1, 4), "ebn0_db": [1, 5], "errors": 40, "jobs": 1}

    def interrupt(results):
        if results.points[1].frame_errors:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        pscc.simulate(**sweep, **output, progress=interrupt)
    part = pscc.load_results(the(output))
    assert 0 < part.points[1].frame_errors < 40

    seen = []
    assert pscc.simulate(**sweep, **output, progress=seen.append) == pscc.simulate(**sweep)
    assert seen[0] == part


@pytest.mark.parametrize(
    "change",
    [{"seed": 1}, {"errors": 21}, {"codes": (1, 3)}, {"ebn0_db": 2}, {"mode": "truncated"}],
)
def test_other_settings_replace_a_file_only_when_asked(output, change):
    pscc.simulate(**SWEEP, **output)
    before = the(output).read_bytes()
    with pytest.raises(ValueError, match=rf"other settings \({next(iter(change))} "):
        pscc.simulate(**SWEEP | change, **output)
    assert the(output).read_bytes() == before
    pscc.simulate(**SWEEP | change, **output, existing="overwrite")
    assert pscc.load_results(the(output)) == pscc.simulate(**SWEEP | change)


def test_extending_keeps_the_work_done_and_ends_as_a_fresh_run(output):
    first = pscc.simulate((1, 3), [4, 12], errors=5, max_bits=1e5, **output)
    seen = []
    extended = pscc.simulate(**SWEEP, **output, existing="extend", progress=seen.append)
    assert seen[0].curves[0].points[1:] == first.points
    assert extended == pscc.simulate(**SWEEP)
    for change in ({"seed": 1}, {"errors": 19}, {"ebn0_db": [1, 4]}):
        with pytest.raises(ValueError, match="other settings"):
            pscc.simulate(**SWEEP | change, **output, existing="extend")


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: text[: len(text) // 2],
        lambda text: text.replace('"format": 1', '"format": 3'),
        lambda text: text.replace('"frame_errors": 20', '"frame_errors": 21'),
        lambda text: text.replace('"frames": ', '"frames": -'),
        lambda text: text.replace('"ebn0_db": 4.0', '"ebn0_db": 5.0'),
        lambda _: "my notes\n",
        lambda _: "[1, 2]",
        lambda _: "{}",
    ],
)
def test_a_damaged_or_foreign_file_is_left_alone(tmp_path, damage):
    path = tmp_path / "results.json"
    pscc.simulate(**SWEEP, json=path)
    path.write_text(text := damage(path.read_text()))
    with pytest.raises(ValueError, match=r"results\.json (is not a result file|has format 3)"):
        pscc.simulate(**SWEEP, json=path)
    assert path.read_text() == text


@pytest.mark.parametrize("kind", ["json", "csv", "plot"])
def test_a_path_that_cannot_be_written_fails_before_the_work(tmp_path, kind):
    with pytest.raises(FileNotFoundError, match="cannot write"):
        pscc.simulate(**SWEEP, **{kind: tmp_path / "missing/out.png"}, progress=pytest.fail)


def test_two_outputs_cannot_share_a_file(tmp_path):
    with pytest.raises(ValueError, match="a file of its own"):
        pscc.simulate(**SWEEP, json=tmp_path / "out", csv=tmp_path / "out")


def test_a_plot_shows_each_curve_and_comes_in_three_formats(tmp_path):
    results = pscc.simulate(**SWEEP, baseline=True, plot=tmp_path / "a.png")
    assert imread(tmp_path / "a.png").shape[1] >= 2000
    pscc.plot_results(results, tmp_path / "a.PDF")
    axes = pscc.plot_results(results, tmp_path / "a.svg").axes[0]
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    assert "<svg" in (tmp_path / "a.svg").read_text()

    assert len(axes.get_legend().get_texts()) == 3 + 3
    for drawn, curve in zip(axes.containers, results.all_curves, strict=True):
        assert list(drawn.lines[0].get_ydata()) == [p.ber for p in curve.points if p.bit_errors]
    bottom, top = axes.get_ylim()
    assert all(bottom < (point.ber or point.ber_high) < top for point in results.points)


@pytest.mark.parametrize("ebn0_db", [-20, 25, 90])
def test_a_single_extreme_point_plots(ebn0_db):
    results = pscc.simulate((1, 2), ebn0_db, max_bits=1)
    bottom, top = pscc.plot_results(results).axes[0].get_ylim()
    assert 1e-5 < bottom < (results.points[0].ber or results.points[0].ber_high) <= top


def test_a_plot_of_frames_has_each_curve_to_the_right_of_its_limit(tmp_path):
    link = {"frame_bits": 128, "errors": 30, "fer_plot": tmp_path / "frames.svg"}
    results = pscc.simulate(["turbo:1,3", "ccsds"], [1, 1.5], **link)
    assert "Frame error rate" in (tmp_path / "frames.svg").read_text()
    axes = pscc.plot_results(results, rate="fer").axes[0]
    limits = [line for line in axes.lines if line.get_linestyle() == "--" and len(line.get_xdata())]
    for drawn, limit, curve in zip(axes.containers, limits, results.curves, strict=True):
        assert list(drawn.lines[0].get_ydata()) == [point.fer for point in curve.points]
        assert all(0 < np.interp(p.ebn0_db, *limit.get_data()) < p.fer for p in curve.points)
    assert limits[0].get_ydata()[0] > 0.3
