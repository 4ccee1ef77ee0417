# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulation has counted so far. All of it is immutable."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Sequence

from .._codec import code as Code
from ..turbo import AnyCode
from . import theory
from .intervals import bit_error_interval, frame_error_interval
from .settings import BASELINE_MEMORY, Framing, Settings

TARGET_RATES = (1e-3, 1e-5)


@dataclasses.dataclass(frozen=True)
class Point:
    """The counts of one code at one Eb/N0, over its frames 0 to `frames` - 1.

    Rates are NaN until there is a frame. Intervals are at 95 %.
    """

    settings: Settings = dataclasses.field(repr=False, compare=False)
    framing: Framing = dataclasses.field(repr=False)
    ebn0_db: float
    crossover: float | None = None  # on a binary symmetric channel
    frames: int = 0
    frame_errors: int = 0
    bit_errors: int = 0
    squared_errors: int = 0  # the sum over frames of the square of each one's bit errors

    @property
    def bits(self) -> int:
        return self.frames * self.framing.bits

    @property
    def ber(self) -> float:
        return self.bit_errors / self.bits if self.frames else math.nan

    @property
    def ber_low(self) -> float:
        return self._ber_interval[0]

    @property
    def ber_high(self) -> float:
        """The interval's upper end, which is all that a point without errors can say."""
        return self._ber_interval[1]

    @property
    def fer(self) -> float:
        return self.frame_errors / self.frames if self.frames else math.nan

    @property
    def fer_low(self) -> float:
        return frame_error_interval(self.frames, self.frame_errors)[0]

    @property
    def fer_high(self) -> float:
        return frame_error_interval(self.frames, self.frame_errors)[1]

    @property
    def uncoded_ber(self) -> float:
        return float(theory.uncoded_ber(self.ebn0_db, self.settings.channel))

    @functools.cached_property
    def union_bound(self) -> float:
        """NaN where the bound says nothing, and for turbo codes and the baseline."""
        return float(bound_for(self.settings, self.framing, [self.ebn0_db])[0])

    @property
    def max_frames(self) -> int:
        return -(-self.settings.max_bits // self.framing.bits)

    @property
    def progress(self) -> float:
        """How far it is, from 0 to 1, toward the nearer of its two limits."""
        return max(self.frame_errors / self.settings.errors, self.frames / self.max_frames)

    @property
    def complete(self) -> bool:
        return self.frame_errors >= self.settings.errors or self.frames >= self.max_frames

    @functools.cached_property
    def _ber_interval(self) -> tuple[float, float]:
        if not self.frames:
            return 0.0, 1.0
        return bit_error_interval(
            frames=self.frames,
            frame_bits=self.framing.bits,
            frame_errors=self.frame_errors,
            bit_errors=self.bit_errors,
            squared_errors=self.squared_errors,
            burst=_longest_mean_burst(self.framing),
        )


@dataclasses.dataclass(frozen=True)
class Curve:
    """The points of one code, in rising Eb/N0."""

    framing: Framing
    points: tuple[Point, ...]

    @property
    def code(self) -> AnyCode | None:
        """None for the baseline."""
        return self.framing.code

    def required_ebn0_db(self, ber: float) -> float | None:
        """The Eb/N0 at which the curve falls through this bit error rate for the last time.

        It is interpolated between two neighbouring complete points with errors, on a logarithmic
        scale. None means that no such pair lies on both sides of the rate.
        """
        measured = [point for point in self.points if point.complete and point.bit_errors]
        for left, right in reversed(list(itertools.pairwise(measured))):
            if left.ber >= ber >= right.ber and left.ber > right.ber:
                share = math.log(left.ber / ber) / math.log(left.ber / right.ber)
                return left.ebn0_db + share * (right.ebn0_db - left.ebn0_db)
        return None


@dataclasses.dataclass(frozen=True)
class Results:
    """Every point that the settings ask for, whether begun or not."""

    settings: Settings
    points: tuple[Point, ...]  # curve after curve

    @classmethod
    def planned(cls, settings: Settings) -> "Results":
        """The results before the first frame."""
        points = []
        for framing in settings.framings():
            for crossover in reversed(settings.crossover):
                ebn0_db = theory.ebn0_db_at(crossover, framing.rate)
                points.append(Point(settings, framing, ebn0_db, crossover))
            for ebn0_db in settings.ebn0_db:
                binary = settings.channel == "bsc"
                flips = theory.crossover_at(ebn0_db, framing.rate) if binary else None
                points.append(Point(settings, framing, ebn0_db, flips))
        return cls(settings, tuple(points))

    @property
    def all_curves(self) -> list[Curve]:
        """The codes' curves, then the baseline's if there is one."""
        groups = itertools.groupby(self.points, lambda point: point.framing)
        return [Curve(framing, tuple(points)) for framing, points in groups]

    @property
    def curves(self) -> list[Curve]:
        """One for each code."""
        return self.all_curves[: len(self.settings.codes)]

    @property
    def baseline(self) -> Curve | None:
        return self.all_curves[-1] if self.settings.baseline else None

    @property
    def complete(self) -> bool:
        return all(point.complete for point in self.points)

    def merged(self, earlier: "Results") -> "Results":
        """These results, with each point that has gone further in `earlier` taken from there."""
        known = {(point.framing, point.ebn0_db): point for point in earlier.points}
        points = []
        for point in self.points:
            other = known.get((point.framing, point.ebn0_db), point)
            further = other.frames > point.frames
            points.append(dataclasses.replace(other, settings=self.settings) if further else point)
        return Results(self.settings, tuple(points))


def bound_for(settings: Settings, framing: Framing, ebn0_db: Sequence[float]) -> list[float]:
    """The union bound of one of a simulation's curves."""
    if not isinstance(framing.code, Code):
        return [math.nan] * len(ebn0_db)
    return list(
        theory.union_bound(
            framing.code,
            ebn0_db,
            channel=settings.channel,
            decisions=settings.decisions,
            mode=framing.mode,
            frame_bits=framing.bits,
        )
    )


def _longest_mean_burst(framing: Framing) -> int:
    """More bit errors than a wrong frame has on average, wherever wrong frames are rare."""
    code = framing.code
    if code is None:
        return 2 * (1 + BASELINE_MEMORY)
    if isinstance(code, Code) and not code.catastrophic:
        return 2 * (code.k + code.delta) * code.period
    return -(-framing.bits // 2)  # errors can spread over the whole frame
