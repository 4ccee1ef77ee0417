# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples in every module's docstrings."""

import doctest
import importlib
import pkgutil

import numpy as np
import pytest
from gnuradio import pscc

MODULES = [module.name for module in pkgutil.walk_packages(pscc.__path__, "gnuradio.pscc.")]


@pytest.mark.parametrize("name", ["gnuradio.pscc", *MODULES])
def test_the_examples_give_what_they_show(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    results = doctest.testmod(importlib.import_module(name), extraglobs={"pscc": pscc, "np": np})
    assert results.failed == 0


def test_the_search_reaches_the_subpackages():
    assert {"gnuradio.pscc._codec", "gnuradio.pscc.simulation.sweep"} <= set(MODULES)
