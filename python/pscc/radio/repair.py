# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes repair pieces and rebuilds lost ones, with the Reed-Solomon code of zfec.

That code has at most 256 shares, so the pieces are dealt in turn into groups, the repair pieces
straight after the file's. A run of losses then costs every group alike. A group of k file pieces
is rebuilt from any k of its pieces.
"""

import functools
import math
from collections.abc import Callable, Mapping
from typing import Any

MAX_LOSS = 0.3

_SHARES = 256
_MOST_IN_GROUP = 128  # of the file's pieces
_RISK = 1e-4  # that a file is not whole after independent losses at the stated rate


def require_library() -> Any:
    try:
        import zfec
    except ImportError as error:
        raise ImportError("repair needs zfec: install python3-zfec, or zfec with pip") from error
    return zfec


class Groups:
    """The groups of a file of `count` pieces. Pieces are named by their numbers, from 1."""

    def __init__(self, count: int) -> None:
        self._count = count
        self._groups = -(-count // _MOST_IN_GROUP)
        self.most_pieces = _SHARES * self._groups

    def members(self, number: int) -> range:
        """Every piece that this one's group can have, in the order of their shares."""
        return range((number - 1) % self._groups + 1, self.most_pieces + 1, self._groups)

    def originals(self, number: int) -> range:
        """The file's pieces in this one's group."""
        return range(self.members(number).start, self._count + 1, self._groups)

    def pieces_to_survive(self, loss: float) -> int:
        """How many to send in all, if this share of them may be lost at random or in one run."""
        k = len(self.originals(1))
        for sent in range(k + 1, _SHARES + 1):
            too_few = sum(
                math.comb(sent, kept) * (1 - loss) ** kept * loss ** (sent - kept)
                for kept in range(k)
            )
            if self._groups * too_few <= _RISK:
                break
        return self._count + self._groups * (sent - k)

    def make(self, number: int, read: Callable[[int], bytes]) -> bytes:
        """A repair piece. `read` gives the file's pieces, all of one size."""
        originals = [read(each) for each in self.originals(number)]
        share = self.members(number).index(number)
        return bytes(_coder("Encoder", len(originals)).encode(originals, [share])[0])

    def rebuild(self, pieces: Mapping[int, bytes]) -> dict[int, bytes]:
        """The missing file pieces of a group, from just as many pieces as it has file pieces."""
        first = next(iter(pieces))
        shares = [self.members(first).index(number) for number in pieces]
        data = _coder("Decoder", len(pieces)).decode(list(pieces.values()), shares)
        whole = zip(self.originals(first), data, strict=True)
        return {number: bytes(piece) for number, piece in whole if number not in pieces}


@functools.lru_cache(maxsize=8)
def _coder(kind: str, k: int) -> Any:
    return getattr(require_library(), kind)(k, _SHARES)
