# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder to work in, and radios that are only files.

Each radio is the only SoapySDR module in sight, because others search the network.
"""

import functools
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

DRIVERS = Path(__file__).with_name("drivers")
MODULES = {"rtlsdr": "librtlsdrSupport.so", "hackrf": "libHackRFSupport.so"}


@pytest.fixture(autouse=True)
def _in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def compile_library(source, target, *options):
    cache = ["ccache"] if shutil.which("ccache") else []
    compiler = os.environ.get("CXX", "c++")
    unlinked = target.with_suffix(".o")
    compile_only = ["-std=c++17", "-fPIC", "-c", DRIVERS / source, "-o", unlinked]
    subprocess.run([*cache, compiler, *compile_only], check=True)
    subprocess.run([compiler, "-shared", unlinked, *options, "-o", target], check=True)


@pytest.fixture(scope="session")
def driver_folder(tmp_path_factory):
    """Gives the folder with one SoapySDR module, and the stand-in beneath it in lib/."""

    @functools.cache
    def make(name):
        folder = tmp_path_factory.mktemp(name)
        if name not in MODULES:
            compile_library("file_driver.cc", folder / "file.so", "-lSoapySDR")
            return folder
        module = next(Path("/usr/lib").glob(f"*/SoapySDR/modules*/{MODULES[name]}"), None)
        if module is None:
            pytest.skip(f"needs soapysdr-module-{name}")
        (folder / module.name).symlink_to(module)
        needed = re.search(rb"lib%b\.so\.\d+" % name.encode(), module.read_bytes())[0].decode()
        (folder / "lib").mkdir()
        compile_library(f"{name}.cc", folder / "lib" / needed, "-pthread")
        return folder

    return make


@pytest.fixture
def plug_in(driver_folder, monkeypatch, tmp_path):
    """Attaches a radio for the processes that start from now on. See drivers/bench.h."""
    libraries = os.environ.get("LD_LIBRARY_PATH")

    def attach(name, **variables):
        folder = driver_folder(name)
        monkeypatch.setenv("SOAPY_SDR_ROOT", str(folder))
        monkeypatch.setenv("SOAPY_SDR_PLUGIN_PATH", str(folder))
        monkeypatch.setenv("LD_LIBRARY_PATH", ":".join(filter(None, [f"{folder}/lib", libraries])))
        (tmp_path / "log").write_text("")
        for key, value in ({"air": tmp_path / "air", "log": tmp_path / "log"} | variables).items():
            monkeypatch.setenv(f"RADIO_{key.upper()}", str(value))

    return attach


@pytest.fixture
def file_radio(plug_in):
    """Attaches "driver=pscc_file", which can refuse what the real modules accept."""
    plug_in("file")
