# SPDX-License-Identifier: GPL-3.0-or-later
"""Workers on a Dask cluster. The scheduler runs again the jobs of any worker that it loses."""

import contextlib
import logging
import time
from collections.abc import Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor
from typing import Any

from .jobs import Job
from .workers import Workers

CONNECT_SECONDS = 4
SILENCE_SECONDS = 30  # after which a scheduler that once answered counts as lost

_SCHEMES = ("tcp", "tls", "ucx", "ws", "wss")
_log = logging.getLogger(__name__)


@contextlib.contextmanager
def cluster_workers(address: str) -> Iterator[Workers]:
    """Raises ConnectionError if the scheduler does not answer, now or later."""
    try:
        import distributed
    except ImportError:
        raise ImportError(
            "a scheduler needs Dask distributed: install python3-distributed, "
            "or 'distributed' with pip"
        ) from None

    _check_address(distributed, address)
    with _silenced("distributed"), _silenced("distributed.client"):
        client = _connect(distributed, address)
        try:
            executor = client.get_executor(pure=False)
            count = _ThreadCount(client, address)
            yield Workers(lambda job: executor.submit(Job.run, job), count, job_work=1 << 28)
        except distributed.KilledWorker:
            raise ConnectionError(f"workers of {address} keep dying; see their logs") from None
        except ImportError as error:
            raise ImportError(f"every worker of {address} needs gr-pscc: {error}") from None
        except Exception as error:
            if isinstance(error, CancelledError) or client.status != "running":
                raise _lost(address) from None
            raise
        finally:
            with contextlib.suppress(OSError, distributed.TimeoutError):
                client.close()


def _check_address(distributed: Any, address: str) -> None:
    """Dask takes a missing host for this machine's, and is slow to give up on other mistakes."""
    try:
        scheme, location = distributed.comm.parse_address(address)
        host, port = distributed.comm.parse_host_port(location)
    except (TypeError, ValueError):
        scheme, host, port = "", "", 0
    if scheme not in _SCHEMES or not host or not 0 < port < 1 << 16:
        raise ValueError(f"scheduler must be an address such as tcp://HOST:8786, got {address!r}")
    if scheme in ("tls", "wss") and not distributed.Security().tls_ca_file:
        raise ValueError(f"{address} needs certificates in Dask's setting distributed.comm.tls")


def _connect(distributed: Any, address: str) -> Any:
    import asyncio

    async def greet() -> None:
        settings = distributed.Security().get_connection_args("client")
        greeting = distributed.comm.connect(address, **settings)
        await (await asyncio.wait_for(greeting, CONNECT_SECONDS)).close()

    try:
        # Since 2023, Dask's own timeout does not cover a port that accepts and then says nothing.
        with ThreadPoolExecutor(1) as thread:  # the caller's may have an event loop, as in Jupyter
            thread.submit(asyncio.run, greet()).result()
        return distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, asyncio.TimeoutError):
        raise ConnectionError(
            f"no Dask scheduler answered at {address} within {CONNECT_SECONDS} s"
        ) from None


def _lost(address: str) -> ConnectionError:
    return ConnectionError(f"lost the scheduler at {address}")


class _ThreadCount:
    """The cluster's threads, asked for at most once a second, as workers come and go."""

    def __init__(self, client: Any, address: str) -> None:
        self._client = client
        self._address = address
        self._count: int | None = None
        self._answered = time.monotonic()

    def __call__(self) -> int:
        if self._count is None or time.monotonic() >= self._answered + 1:
            self._ask()
        return self._count or 1

    def _ask(self) -> None:
        import asyncio

        asked = time.monotonic()
        while True:
            try:
                count = sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
                break
            except (OSError, asyncio.TimeoutError):
                if time.monotonic() > asked + SILENCE_SECONDS or self._client.status != "running":
                    raise _lost(self._address) from None
        if count == 0 and self._count != 0:
            _log.warning("waiting for workers: the scheduler at %s has none", self._address)
        self._count, self._answered = count, time.monotonic()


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
