# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture as bits: row after row, with 3 bits of red, 3 of green and 2 of blue to a pixel."""

import numpy as np
from numpy.typing import NDArray

WIDTH, HEIGHT = 160, 120
BITS = 8 * WIDTH * HEIGHT

_LEVELS = np.array([7, 7, 3])
_SHIFTS = np.array([5, 2, 0])


def picture_bits() -> NDArray[np.uint8]:
    """A beacon on a mountain at night, in flat colours on which a wrong bit stands out."""
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    ridge = np.minimum(62 + 0.9 * abs(x - 52), 76 + 0.7 * abs(x - 122))
    reach = np.hypot(x - 52, y - 34)
    waves = (reach > 8) & (reach < 38) & (reach % 10 < 2.5) & (abs(y - 34) < 0.75 * abs(x - 52))
    layers = [  # from back to front
        (y >= 0, (0, 1, 1)),
        (y > 52, (1, 2, 2)),
        (y > 78, (3, 3, 2)),
        ((np.hypot(x - 130, y - 26) < 14) & (np.hypot(x - 123, y - 22) > 12), (7, 7, 2)),
        (waves, (7, 5, 0)),
        ((y > 34) & (y < 68) & (abs(x - 52) < (y - 28) / 9), (6, 6, 3)),
        (reach < 4, (7, 1, 0)),
        (y > ridge, (2, 2, 1)),
        ((y > ridge) & (y < 78 + 6 * (x > 90) + abs(x % 10 - 5)), (7, 7, 3)),
        (y > 106 + 4 * np.sin(x / 17), (0, 2, 0)),
    ]
    levels = np.zeros((HEIGHT, WIDTH, 3), np.uint8)
    for area, colour in layers:
        levels[area] = colour
    return np.unpackbits((levels << _SHIFTS).sum(axis=-1).astype(np.uint8))


def to_rgb(bits: NDArray[np.uint8]) -> NDArray[np.uint8]:
    """The pixels of a picture's bits, with the shape (HEIGHT, WIDTH, 3)."""
    pixels = np.packbits(bits).reshape(HEIGHT, WIDTH, 1)
    rgb: NDArray[np.uint8] = ((pixels >> _SHIFTS & _LEVELS) * 255 // _LEVELS).astype(np.uint8)
    return rgb
