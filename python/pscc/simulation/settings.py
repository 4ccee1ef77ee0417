# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that the counts of a simulation depend on, validated once."""

import dataclasses
import numbers
from collections.abc import Iterable
from typing import Any

from .._codec import code as Code
from ..turbo import AnyCode, turbo_code
from .codes import as_code, is_papers

CHANNELS = ("awgn", "bsc", "rayleigh")
DECISIONS = ("soft", "int8", "hard")
MODES = ("terminated", "truncated", "tailbiting")

MAX_EBN0_DB = 100
MAX_POINTS = 1000
MAX_FRAME_BITS = 1 << 24
BASELINE_MEMORY = 6
BASELINE_MIN_FRAME_BITS = 6 * BASELINE_MEMORY  # its tail-biting decoder reads this far into a frame


@dataclasses.dataclass(frozen=True)
class Framing:
    """The size of one code's frames. A code of None is the baseline, K=7 at rate 1/2."""

    code: AnyCode | None
    mode: str
    requested_bits: int

    @property
    def label(self) -> str:
        return f"({self.code})" if is_papers(self.code) else str(self.code or "K=7")

    @property
    def steps(self) -> int:
        """Trellis steps that carry the message."""
        return -(-self.requested_bits // self.code.k) if self.code else self.requested_bits

    @property
    def bits(self) -> int:
        """Message bits: those requested, rounded up to whole steps."""
        return self.steps * (self.code.k if self.code else 1)

    @property
    def tail_steps(self) -> int:
        if isinstance(self.code, turbo_code):
            return 0
        memory = self.code.memory if self.code else BASELINE_MEMORY
        return memory if self.mode == "terminated" else 0

    @property
    def symbols(self) -> int:
        steps = self.steps + self.tail_steps
        if isinstance(self.code, Code):
            return self.code.symbols_in(steps)
        return steps * (self.code.n if self.code else 2)

    @property
    def rate(self) -> float:
        """Message bits a symbol. The tail counts, so its energy is part of Eb."""
        return self.bits / self.symbols


@dataclasses.dataclass(frozen=True)
class Settings:
    """The arguments of simulate() that decide its counts. Make one with checked()."""

    codes: tuple[AnyCode, ...]
    ebn0_db: tuple[float, ...]
    crossover: tuple[float, ...]
    channel: str
    decisions: str
    mode: str
    frame_bits: int
    errors: int
    max_bits: int
    seed: int
    baseline: bool

    @classmethod
    def checked(cls, **given: Any) -> "Settings":
        """Settings in their one normal form. Raises ValueError or TypeError for a bad value."""
        settings = cls(
            codes=_codes(given["codes"]),
            ebn0_db=_grid("ebn0_db", given["ebn0_db"], -MAX_EBN0_DB, MAX_EBN0_DB),
            crossover=_grid("crossover", given["crossover"], 0, 0.5),
            channel=given["channel"],
            decisions=decisions_for(given["channel"], given["decisions"]),
            mode=one_of("mode", given["mode"], MODES),
            frame_bits=whole("frame_bits", given["frame_bits"], 1, MAX_FRAME_BITS),
            errors=whole("errors", given["errors"], 1),
            max_bits=whole("max_bits", given["max_bits"], 1),
            seed=whole("seed", given["seed"], 0, 2**64 - 1),
            baseline=bool(given["baseline"]),
        )
        if bool(settings.ebn0_db) == bool(settings.crossover):
            count = "both" if settings.ebn0_db else "neither"
            raise ValueError(f"give values of either ebn0_db or crossover, got {count}")
        if settings.crossover and settings.channel != "bsc":
            raise ValueError(f"crossover needs the channel 'bsc', got {settings.channel!r}")
        if settings.baseline and settings.frame_bits < BASELINE_MIN_FRAME_BITS:
            raise ValueError(
                f"the baseline needs frame_bits of at least {BASELINE_MIN_FRAME_BITS}, "
                f"got {settings.frame_bits}"
            )
        return settings

    @property
    def frames(self) -> str:
        """The frames in words. A turbo code's have no mode."""
        turbo = all(isinstance(framing.code, turbo_code) for framing in self.framings())
        return f"{'' if turbo else self.mode} frames of {self.frame_bits} bits".lstrip()

    def as_dict(self) -> dict[str, Any]:
        """Plain values that JSON can hold and checked() takes back."""
        values = {field.name: getattr(self, field.name) for field in dataclasses.fields(self)}
        return values | {
            "codes": [[c.k, c.delta] if is_papers(c) else str(c) for c in self.codes],
            "ebn0_db": list(self.ebn0_db),
            "crossover": list(self.crossover),
        }

    def framings(self) -> list[Framing]:
        """One for each curve: the codes in order, then the baseline."""
        codes = [*self.codes, None] if self.baseline else self.codes
        return [Framing(code, self.mode, self.frame_bits) for code in codes]

    def differences(self, other: "Settings") -> list[str]:
        """The names of the settings that differ."""
        theirs = other.as_dict()
        return [name for name, value in self.as_dict().items() if value != theirs[name]]

    def extends(self, other: "Settings") -> bool:
        """Whether these settings ask for all of the other's frames, and perhaps more."""
        grows = {
            "codes": set(self.codes) >= set(other.codes),
            "ebn0_db": set(self.ebn0_db) >= set(other.ebn0_db),
            "crossover": set(self.crossover) >= set(other.crossover),
            "errors": self.errors >= other.errors,
            "max_bits": self.max_bits >= other.max_bits,
            "baseline": self.baseline >= other.baseline,
        }
        return all(grows.get(name, False) for name in self.differences(other))


def decisions_for(channel: str, decisions: str | None) -> str:
    """The decisions to use on a channel, where None asks for the best that it offers."""
    if one_of("channel", channel, CHANNELS) != "bsc":
        return one_of("decisions", "soft" if decisions is None else decisions, DECISIONS)
    if decisions not in (None, "hard"):
        raise ValueError(f"the channel 'bsc' has only hard decisions, got {decisions!r}")
    return "hard"


def one_of(name: str, value: str, choices: tuple[str, ...]) -> str:
    if value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(choices)}, got {value!r}")
    return value


def whole(name: str, value: Any, least: int, most: int | None = None) -> int:
    """An integer within limits. A float such as 1e9 will do."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, got {value!r}")
    if not isinstance(value, numbers.Integral) and not float(value).is_integer():
        raise ValueError(f"{name} must be a whole number, got {value}")
    number = int(value) if isinstance(value, numbers.Integral) else int(float(value))
    if number < least:
        raise ValueError(f"{name} must be at least {least}, got {number}")
    if most is not None and number > most:
        raise ValueError(f"{name} must be at most {most}, got {number}")
    return number


def _codes(given: Any) -> tuple[AnyCode, ...]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items = list(given) if several else [given]
    if len(items) == 2 and all(isinstance(item, numbers.Integral) for item in items):
        items = [items]
    if not items:
        raise ValueError("codes must hold at least one code, got none")
    return tuple(dict.fromkeys(as_code(item) for item in items))


def _grid(name: str, given: Any, above: float, below: float) -> tuple[float, ...]:
    """Distinct values in rising order."""
    if given is None:
        return ()
    if hasattr(given, "tolist"):
        given = given.tolist()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    values = set()
    for value in given if several else [given]:
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            raise TypeError(f"{name} must be a number or a sequence of numbers, got {value!r}")
        # A value seeds its point, so 3 * 0.1 must be 0.3 and -0.0 must be 0.0.
        number = round(float(value), 12) + 0.0
        if not above < number < below:
            raise ValueError(f"{name} must be above {above} and below {below}, got {value}")
        values.add(number)
        if len(values) > MAX_POINTS:
            raise ValueError(f"{name} must hold at most {MAX_POINTS} values, got more")
    return tuple(sorted(values))
