# SPDX-License-Identifier: GPL-3.0-or-later
"""Where jobs run: on this machine's cores, or on a Dask cluster."""

import contextlib
import dataclasses
import logging
import os
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from typing import Any

from .jobs import Job, Outcome

MAX_JOBS = 4096
CONNECT_SECONDS = 4
SILENCE_SECONDS = 30  # after which a scheduler counts as lost

_log = logging.getLogger(__name__)


@dataclasses.dataclass(frozen=True)
class Workers:
    submit: Callable[[Job], "Future[Outcome]"]
    count: Callable[[], int]  # how many jobs can run at once just now
    job_work: int  # the most that one job should hold, in the unit of jobs.frame_work


def usable_cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


@contextlib.contextmanager
def local_workers(count: int) -> Iterator[Workers]:
    """Threads, as the frames run in C++ without the GIL.

    Unlike processes they start at once, need no ``__main__`` guard, and cannot outlive a kill.
    """
    abandon = threading.Event()
    pool = ThreadPoolExecutor(count, thread_name_prefix="pscc")
    try:
        yield Workers(lambda job: pool.submit(job.run, abandon), lambda: count, job_work=1 << 25)
    finally:
        abandon.set()
        pool.shutdown(cancel_futures=True)


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """The workers of a Dask scheduler, which runs again the jobs of any that it loses."""
    try:
        import distributed
        from distributed.comm.core import CommClosedError
    except ImportError:
        raise ImportError(
            "a scheduler needs Dask distributed: install python3-distributed, "
            "or 'distributed' with pip"
        ) from None

    with _silenced("distributed"), _connect(distributed, address) as client:
        executor = client.get_executor(pure=False)
        try:
            yield Workers(
                lambda job: executor.submit(Job.run, job),
                _ThreadCount(client, address),
                job_work=1 << 28,
            )
        except distributed.KilledWorker:
            raise ConnectionError(f"workers of {address} keep dying; see their logs") from None
        except ImportError as error:
            raise ImportError(f"every worker of {address} needs gr-pscc: {error}") from None
        except Exception as error:
            lost = isinstance(error, CancelledError | distributed.TimeoutError | CommClosedError)
            if lost or client.status != "running":
                raise ConnectionError(f"lost the scheduler at {address}") from None
            raise


def _connect(distributed: Any, address: str) -> Any:
    try:
        _, location = distributed.comm.parse_address(address)
        host, port = distributed.comm.parse_host_port(location)
    except (TypeError, ValueError):
        host, port = "", 0
    if not host or not 0 < port < 1 << 16:
        raise ValueError(f"scheduler must be an address such as tcp://HOST:8786, got {address!r}")
    try:
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except OSError:
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
        ) from None


class _ThreadCount:
    """The cluster's threads, asked for at most once a second, as workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._count: int | None = None
        self._next_look = 0.0

    def __call__(self) -> int:
        if time.monotonic() >= self._next_look:
            count = sum(self._client.nthreads(callback_timeout=SILENCE_SECONDS).values())
            if count == 0 and self._count != 0:
                _log.warning("waiting for workers: the scheduler at %s has none", self._address)
            self._count = count
            self._next_look = time.monotonic() + 1
        return self._count or 1


@contextlib.contextmanager
def _silenced(name: str) -> Iterator[None]:
    """Dask logs a traceback for each failure that it also raises."""
    logger = logging.getLogger(name)
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
