# SPDX-License-Identifier: GPL-3.0-or-later
"""The distance spectrum of any convolutional code."""

import itertools

from . import simplex_events, trellis_events
from .codes import CodeLike, as_convolutional
from .settings import whole
from .simplex_events import Term


def distance_spectrum(code: CodeLike, terms: int = 8) -> list[Term]:
    """The lightest error events: paths that leave state 0 at a given step and return to it once.

    Returns `terms` tuples (distance, paths, bit_errors), from the free distance up. A punctured
    code's are summed over the steps of its period. A catastrophic code has none: ValueError.

    >>> distance_spectrum((1, 2), terms=2)
    [Term(distance=8, paths=1, bit_errors=1), Term(distance=10, paths=1, bit_errors=2)]
    >>> distance_spectrum("ccsds", terms=1)
    [Term(distance=10, paths=11, bit_errors=36)]
    """
    code = as_convolutional(code)
    count = whole("terms", terms, 1)
    if code.is_partial_simplex:
        events = (returned for returned, _ in simplex_events.departures(code))
    else:
        events = (Term(*level[:3]) for level in trellis_events.by_distance(code, int))
    return list(itertools.islice((term for term in events if term.paths), count))
