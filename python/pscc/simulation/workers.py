# SPDX-License-Identifier: GPL-3.0-or-later
"""What runs jobs, and this machine's cores as such workers."""

import contextlib
import dataclasses
import os
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor

from .._channel import StopFlag
from .jobs import Job, Outcome

MAX_JOBS = 4096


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
    abandon = StopFlag()
    pool = ThreadPoolExecutor(count, thread_name_prefix="pscc")
    try:
        yield Workers(lambda job: pool.submit(job.run, abandon), lambda: count, job_work=1 << 25)
    finally:
        abandon.set()
        pool.shutdown(cancel_futures=True)
