# SPDX-License-Identifier: GPL-3.0-or-later
"""Hands out frames to workers and adds up what comes back.

A point's counts always cover its frames 0 to N - 1, and it stops at the very frame that brings the
last error wanted. Frames run beyond that are dropped. So the counts do not depend on how the frames
were cut into jobs, on the order in which those ended, or on where a run was interrupted.
"""

import dataclasses
from collections.abc import Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait

from .jobs import SLICE_WORK, Job, Outcome, frame_work
from .results import Point, Results
from .workers import Workers

_HEARTBEAT_SECONDS = 0.25
_JOBS_A_WORKER = 2  # one running and one waiting, so that no worker idles between jobs


class _Tally:
    """One point, the frames handed out for it, and outcomes that came ahead of their turn."""

    def __init__(self, point: Point) -> None:
        self.point = point
        self._handed_out = point.frames
        self._early: dict[int, Outcome] = {}

    def next_job(self, workers: int, job_work: int) -> Job | None:
        """None once the frames handed out are likely to be enough."""
        point = self.point
        if point.complete:
            return None
        missing = point.settings.errors - point.frame_errors
        likely = missing * (point.frames + 1) // (point.frame_errors + 1)
        likely = min(likely, point.max_frames - point.frames)
        if self._handed_out >= point.frames + likely:
            return None

        work = frame_work(point.framing)
        share = min(likely // (_JOBS_A_WORKER * workers), job_work // work)
        size = max(share, min(SLICE_WORK // work, likely), 1)
        first = self._handed_out
        self._handed_out = min(first + size, point.max_frames)
        return Job.of(point, first, self._handed_out)

    def add(self, outcome: Outcome) -> None:
        self._early[outcome.first] = outcome
        while not self.point.complete and self.point.frames in self._early:
            self.point = _advanced(self.point, self._early.pop(self.point.frames))


def _advanced(point: Point, outcome: Outcome) -> Point:
    missing = point.settings.errors - point.frame_errors
    wrong = outcome.wrong[:missing]
    return dataclasses.replace(
        point,
        frames=wrong[-1][0] + 1 if len(wrong) == missing else outcome.end,
        frame_errors=point.frame_errors + len(wrong),
        bit_errors=point.bit_errors + sum(errors for _, errors in wrong),
        squared_errors=point.squared_errors + sum(errors**2 for _, errors in wrong),
    )


def advance(results: Results, workers: Workers) -> Iterator[Results]:
    """Yield the results as they grow, several times a second, until they are complete."""
    tallies = [_Tally(point) for point in results.points]
    running: dict[Future[Outcome], _Tally] = {}

    def hand_out() -> None:
        count = workers.count()
        for tally in tallies:
            while len(running) < _JOBS_A_WORKER * count and (
                job := tally.next_job(count, workers.job_work)
            ):
                running[workers.submit(job)] = tally

    hand_out()
    while not results.complete:
        done, _ = wait(running, _HEARTBEAT_SECONDS, FIRST_COMPLETED)
        for future in done:
            running.pop(future).add(future.result())
        hand_out()  # before yielding, so that the workers go on while the caller saves or draws
        results = Results(results.settings, tuple(tally.point for tally in tallies))
        yield results
