# SPDX-License-Identifier: GPL-3.0-or-later
"""The same counts from a real Dask scheduler and worker processes, all on 127.0.0.1."""

import contextlib
import json
import os
import socket
import subprocess
import sys
import time

import pytest
from gnuradio import pscc
from gnuradio.pscc.cli.main import main

distributed = pytest.importorskip("distributed")

LOOPBACK = ["--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"]
SWEEP = {"codes": (1, 6), "ebn0_db": [1, 3.5, 9], "max_bits": 1.2e7, "baseline": True}


class Cluster:
    def __init__(self, folder, cleanup):
        self._folder, self._cleanup = folder, cleanup
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        while not file.exists() or not file.read_text().endswith("}"):
            assert self.scheduler.poll() is None
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def add_workers(self, count):
        options = ["--no-nanny", "--nthreads", "1", "--local-directory", self._folder]
        return [self._start("worker", self.address, *options) for _ in range(count)]

    def _start(self, role, *options):
        process = subprocess.Popen(
            [sys.executable, "-m", f"distributed.cli.dask_{role}", *options, *LOOPBACK],
            cwd=self._folder,
        )
        self._cleanup.callback(process.wait)
        self._cleanup.callback(process.kill)
        return process


@pytest.fixture
def cluster(tmp_path):
    with contextlib.ExitStack() as cleanup:
        yield Cluster(tmp_path, cleanup)


def test_counts_equal_a_local_runs_also_when_a_worker_is_killed(cluster, tmp_path, capsys):
    workers = cluster.add_workers(2)
    with distributed.Client(cluster.address, set_as_default=False) as client:
        client.wait_for_workers(2)
        pids = client.run(os.getpid)

        words = "ber --code 1,4 --code 2,3 --ebn0 0:4:2 --channel rayleigh --decisions int8"
        options = ["--scheduler", cluster.address, "--json", str(tmp_path / "out.json")]
        assert main(words.split() + options) == 0
        assert capsys.readouterr().err == ""
        assert pscc.load_results(tmp_path / "out.json") == pscc.simulate(
            [(1, 4), (2, 3)], [0, 2, 4], channel="rayleigh", decisions="int8"
        )

        victim = next(address for address, pid in pids.items() if pid == workers[0].pid)

        def kill_it_at_work(results):
            begun = results.points[1].frames
            if begun and workers[0].poll() is None and client.processing()[victim]:
                workers[0].kill()
                workers[0].wait()

        results = pscc.simulate(**SWEEP, scheduler=cluster.address, progress=kill_it_at_work)
    assert workers[0].poll() is not None
    assert results == pscc.simulate(**SWEEP)


def test_a_run_waits_for_workers_and_keeps_its_counts_if_the_head_dies(cluster, tmp_path, caplog):
    workers = []

    def interfere(results):
        if "waiting for workers" in caplog.text and not workers:
            workers.extend(cluster.add_workers(1))
        if results.points[0].complete:
            cluster.scheduler.kill()

    sweep = {"codes": (1, 6), "ebn0_db": [1, 9], "max_bits": 1e12, "json": tmp_path / "out.json"}
    with pytest.raises(ConnectionError, match="lost the scheduler"):
        pscc.simulate(**sweep, scheduler=cluster.address, progress=interfere)
    assert pscc.load_results(sweep["json"]).points[0] == pscc.simulate((1, 6), 1).points[0]


@pytest.mark.parametrize("listening", [False, True])
def test_a_scheduler_that_does_not_answer_gives_one_line(listening):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        if listening:
            silent.listen()
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        words = ["ber", "--code", "1,2", "--ebn0", "1", "--scheduler", address]
        done = subprocess.run(
            [sys.executable, "-m", "gnuradio.pscc", *words],
            capture_output=True,
            text=True,
            check=False,
        )
    assert done.returncode == 2
    assert done.stderr == f"pscc ber: no Dask scheduler answered at {address} within 4 s\n"


def test_without_dask_the_error_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ImportError, match="python3-distributed"):
        pscc.simulate((1, 2), 1, scheduler="tcp://127.0.0.1:1")
