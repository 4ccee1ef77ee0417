# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs examples/live_link.grc off screen, and reads what its window shows."""

import threading

import numpy as np
import pytest
from companion import errors, generate, platform
from gnuradio.pscc.live import picture
from gnuradio.pscc.live.curve import BackgroundCurve
from scipy import stats

from grc import code_presets, edited_example, load, running, wait_until


def open_window(folder, **edits):
    return load(generate(edited_example("live_link", folder, **edits), folder))


def marks(window):
    """(Eb/N0, rate) of the uncoded and the coded mark."""
    return [tuple(mark.get_xydata()[0]) for mark in window.view._plot._marks]


def wrong_pixels(window):
    """The share of pixels on screen that differ from those sent, uncoded and coded."""
    sent = picture.to_rgb(picture.picture_bits())
    shares = []
    for panel in window.view._panels:
        image = panel.image.pixmap().toImage()
        image = image.convertToFormat(image.Format_RGB888)
        shown = np.frombuffer(image.bits().asstring(image.byteCount()), np.uint8)
        shown = shown.reshape(image.height(), image.width(), 3)[::2, ::2]
        shares.append((shown != sent).any(axis=-1).mean())
    return shares


def run_until(window, bits):
    wait_until(lambda: window.view.counts()[0] > bits)
    window.view._refresh()


def test_pictures_and_marks_follow_the_slider(tmp_path):
    window = open_window(tmp_path, bit_rate={"value": "3e6"})
    slider = window._ebn0_db_win.d_widget.counter
    with running(window):
        run_until(window, 600_000)
        uncoded = stats.norm.sf((2 * 10**0.2) ** 0.5)
        assert marks(window) == [
            (2, pytest.approx(uncoded, rel=0.03)),
            (2, pytest.approx(1.1e-3, rel=0.4)),
        ]
        without, with_code = wrong_pixels(window)
        assert without == pytest.approx(1 - (1 - uncoded) ** 8, rel=0.1)
        assert 0 < with_code < 0.01
        wait_until(lambda: 2 in dict(window.view.curve.points))
        window.view._refresh()
        drawn = dict(window.view._plot._curve.get_xydata())
        assert drawn[2] == pytest.approx(1.1e-3, rel=0.4)

        slider.setValue(-2)
        run_until(window, 20_000)
        assert marks(window)[1][1] > 0.1

        slider.setValue(8)
        run_until(window, picture.BITS)
        assert window.view.counts()[1][1] == 0  # none from the bits that were under way
        assert marks(window)[1] == (8, 1e-6)
        assert wrong_pixels(window)[1] == 0


def test_no_preset_turns_a_block_red(tmp_path):
    flowgraph = platform().make_flow_graph(str(edited_example("live_link", tmp_path)))
    for preset in code_presets():
        flowgraph.get_block("code").params["preset"].set_value(preset)
        assert errors(flowgraph) == [], preset


@pytest.mark.parametrize("preset", ["1,10", "3,4", "turbo:1,5", "ccsds-7/8"])
def test_each_kind_of_code_carries_the_picture(tmp_path, preset):
    window = open_window(tmp_path, code={"preset": preset}, ebn0_db={"value": "8"})
    with running(window):
        run_until(window, 4096)
    sent = picture.picture_bits()
    assert np.array_equal(window.view.pictures[1, :20_000], sent[:20_000])


def test_a_pixel_is_three_bits_of_red_three_of_green_and_two_of_blue():
    bits = np.zeros(picture.BITS, np.uint8)
    bits[:24] = np.unpackbits(np.array([0b11100000, 0b00010000, 0b00000001], np.uint8))
    assert picture.to_rgb(bits)[0, :3].tolist() == [[255, 0, 0], [0, 145, 0], [0, 0, 85]]


def test_stopping_abandons_a_curve_that_would_take_minutes():
    before = set(threading.enumerate())
    curve = BackgroundCurve("1,15", 1024)
    curve.start()
    curve.stop()
    assert curve.points == []
    assert set(threading.enumerate()) <= before
