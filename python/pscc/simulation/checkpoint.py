# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a simulation's files up to date, and goes on from them."""

import math
import time
from pathlib import Path

from ..output import PathLike, atomic_output, is_stream
from .results import Results
from .settings import Settings, one_of
from .storage import load_results, to_csv, to_json

EXISTING = ("resume", "extend", "overwrite")

_SAVE_SECONDS = 0.5
_MOST_TIME_SAVING = 0.02


class ExistingResultsError(ValueError):
    """An output file holds something that may not be replaced without being asked."""

    def __init__(self, problem: str, *, extendable: bool = False) -> None:
        self.problem = problem
        self.choices = EXISTING[1 if extendable else 2 :]
        remedies = " or ".join(f"existing={choice!r}" for choice in self.choices)
        super().__init__(f"{problem}; choose another file, or pass {remedies}")


class Checkpoint:
    """The JSON and CSV files of one run."""

    def __init__(self, json: PathLike | None, csv: PathLike | None) -> None:
        outputs = [(p, render) for p, render in ((json, to_json), (csv, to_csv)) if p is not None]
        self._files = [output for output in outputs if not is_stream(output[0])]
        self._streams = [output for output in outputs if is_stream(output[0])]
        self._saved: Results | None = None
        self._saved_at = -math.inf
        self._saving_took = 0.0

    def restore(self, settings: Settings, existing: str) -> Results:
        """What the files already hold of these settings' results."""
        results = Results.planned(settings)
        if one_of("existing", existing, EXISTING) == "overwrite":
            return results
        for path, _ in self._files:
            if Path(path).exists() and Path(path).stat().st_size:
                results = results.merged(_load_matching(path, settings, existing))
        return results

    def update(self, results: Results) -> None:
        """Save if a point has ended or a moment has passed, unless that would slow the run."""
        waited = time.monotonic() - self._saved_at
        due = waited >= _SAVE_SECONDS or _points_complete(results) > _points_complete(self._saved)
        if due and waited * _MOST_TIME_SAVING >= self._saving_took:
            self.save(results)

    def save(self, results: Results) -> None:
        if results == self._saved:
            return
        start = time.thread_time()
        for path, render in self._files:
            _write(path, render(results))
        if self._saved:  # the first time also pays for importing SciPy
            self._saving_took = time.thread_time() - start
        self._saved, self._saved_at = results, time.monotonic()

    def finish(self, results: Results) -> None:
        """Write to pipes and devices, which cannot take one version after another."""
        for path, render in self._streams:
            _write(path, render(results))


def _load_matching(path: PathLike, settings: Settings, existing: str) -> Results:
    try:
        earlier = load_results(path)
    except ValueError as error:
        raise ExistingResultsError(str(error)) from None
    differences = settings.differences(earlier.settings)
    extendable = settings.extends(earlier.settings)
    if differences and not (extendable and existing == "extend"):
        theirs, ours = earlier.settings.as_dict(), settings.as_dict()
        details = "; ".join(f"{name} {theirs[name]}, not {ours[name]}" for name in differences)
        problem = f"{path} holds results of other settings ({details})"
        raise ExistingResultsError(problem, extendable=extendable)
    return earlier


def _points_complete(results: Results | None) -> int:
    return sum(point.complete for point in results.points) if results else 0


def _write(path: PathLike, text: str) -> None:
    with atomic_output(path) as file:
        file.write(text.encode())
