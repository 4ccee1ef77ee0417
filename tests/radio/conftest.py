# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder to work in, and a radio that is only a file."""

import os
import subprocess
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def driver_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("soapy")
    source = Path(__file__).with_name("file_driver.cc")
    compiler = [os.environ.get("CXX", "c++"), "-std=c++17", "-shared", "-fPIC"]
    subprocess.run([*compiler, source, "-lSoapySDR", "-o", folder / "file.so"], check=True)
    return folder


@pytest.fixture
def file_radio(driver_folder, monkeypatch):
    """Makes "driver=pscc_file" the only SoapySDR module, so no real driver looks for devices."""
    monkeypatch.setenv("SOAPY_SDR_ROOT", str(driver_folder))
    monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(driver_folder))
