"""Many whole numbers as short text, for the page. `unpack` in assets/series.js reads it back.

It is the scheme of encoded polylines. Each number is stored as its difference from the one above it
in its column, with the sign as the lowest bit, five bits to a character.
"""

import numpy as np
from numpy.typing import NDArray

from stsafe_ros.geometry import Points

_MORE, _FIRST_CHARACTER = 32, 63  # the flag for a further character, and `?`


def pack(table: NDArray[np.int64]) -> str:
    """A table of whole numbers, row by row."""
    if not table.size:
        return ""
    steps = np.diff(table, axis=0, prepend=0).reshape(-1, 1)
    signless = steps << 1 ^ steps >> 63
    rest = signless >> np.arange(0, int(signless.max()).bit_length() + 1, 5)
    needed = rest > 0
    needed[:, 0] = True
    characters = rest % _MORE + _MORE * (rest >= _MORE) + _FIRST_CHARACTER
    return str(characters[needed].astype(np.uint8).tobytes(), "ascii")


def in_steps(points: Points, step: float) -> NDArray[np.int64]:
    """A row of x and y for each finite point, as whole multiples of `step`."""
    points = points[np.abs(points) < 1e9]
    return np.asarray((points.view(float) / step).round().reshape(-1, 2), np.int64)
