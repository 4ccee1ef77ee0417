# SPDX-License-Identifier: GPL-3.0-or-later
"""The unit of work that a thread or a remote worker takes: a run of one point's frames."""

import dataclasses
import hashlib

from .._channel import ChannelSetup, SimulatedLink, StopFlag, noise_sigma
from .._version import __version__
from ..turbo import turbo_code
from .baseline import BaselineLink
from .results import Point
from .settings import Framing

# Work is measured in a unit of about a nanosecond or two: one branch of one step.
SLICE_WORK = 1 << 22  # between two looks at whether to stop
_STEP_WORK = 16
_FRAME_WORK = 1024
_TURBO_PASSES = 32  # what a turbo frame costs, in Viterbi passes over one copy


def frame_work(framing: Framing) -> int:
    code = framing.code
    if isinstance(code, turbo_code):
        branches = _TURBO_PASSES * code.component.branches
    else:
        branches = code.branches if code else 128
    return (framing.steps + framing.tail_steps) * (branches // 2 + _STEP_WORK) + _FRAME_WORK


@dataclasses.dataclass(frozen=True)
class Outcome:
    """What happened in frames `first` to `end` - 1."""

    first: int
    end: int
    wrong: list[tuple[int, int]]  # the number and the bit errors of each wrong frame, in order


@dataclasses.dataclass(frozen=True)
class Job:
    """Frames `first` to `end` - 1 of a point. Whoever runs it, and however often, it ends alike."""

    framing: Framing
    sigma: float
    fading: bool
    decisions: str
    seed: int
    stream: int
    first: int
    end: int
    enough_errors: int  # with this many wrong frames the point is complete, so the job may stop
    version: str

    @classmethod
    def of(cls, point: Point, first: int, end: int) -> "Job":
        settings = point.settings
        return cls(
            framing=point.framing,
            sigma=noise_sigma(point.ebn0_db, point.framing.rate),
            fading=settings.channel == "rayleigh",
            decisions=settings.decisions,
            seed=settings.seed,
            stream=_stream(point),
            first=first,
            end=end,
            enough_errors=settings.errors - point.frame_errors,
            version=__version__,
        )

    def link(self) -> SimulatedLink | BaselineLink:
        """Raises ValueError for a frame that the decoder cannot hold."""
        code = self.framing.code
        # The baseline's decoder takes bytes, which it makes from floats in its own way.
        input_types = {"soft": "float", "int8": "int8" if code else "float", "hard": "bits"}
        setup = ChannelSetup(
            self.sigma, self.fading, input_types[self.decisions], self.seed, self.stream
        )
        if code is None:
            return BaselineLink(self.framing, setup)
        return SimulatedLink(code, self.framing.mode, self.framing.bits, setup)

    def run(self, abandon: StopFlag | None = None) -> Outcome:
        if self.version != __version__:
            raise ValueError(
                f"every worker must run gr-pscc {self.version}, but one has {__version__}"
            )
        link = self.link()
        frames_a_slice = max(SLICE_WORK // frame_work(self.framing), 1)
        wrong: list[tuple[int, int]] = []
        frame = self.first
        while frame < self.end and len(wrong) < self.enough_errors:
            if abandon and abandon.is_set():
                break
            errors = link.bit_errors(frame, min(frames_a_slice, self.end - frame), abandon)
            wrong += [(frame + int(i), int(errors[i])) for i in errors.nonzero()[0]]
            frame += len(errors)
        return Outcome(self.first, frame, wrong)


def _stream(point: Point) -> int:
    """A point's own random stream, which stays the same whatever else is simulated beside it."""
    name = point.framing.code or "baseline"
    digest = hashlib.sha256(f"{name} at {point.ebn0_db:.9f}".encode()).digest()
    return int.from_bytes(digest[:8], "big") >> 2
